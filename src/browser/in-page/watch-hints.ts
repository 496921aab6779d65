import type { LinkAttributes } from '../../network/hints.js';

/** Reports each `link` element that is added to the head or the body, through a binding, as JSON. */
export function watchHints(binding: string): void {
  const report = Reflect.get(globalThis, binding) as (text: string) => void;
  const reportAll = (nodes: Iterable<Node>): void => {
    for (const node of nodes) {
      if (!(node instanceof HTMLLinkElement) || !/preconnect|dns-prefetch/i.test(node.rel)) continue;
      const attributes: LinkAttributes = { rel: node.rel, href: node.href, crossorigin: node.crossOrigin };
      report(JSON.stringify([attributes, location.href]));
    }
  };
  // Watching the whole tree would slow the parser down.
  const watched = new WeakSet<Node>();
  const observer = new MutationObserver((records) => {
    for (const { addedNodes } of records) reportAll(addedNodes);
    for (const parent of [document.documentElement, document.head, document.body]) {
      if (!parent || watched.has(parent)) continue;
      watched.add(parent);
      reportAll(parent.childNodes);
      observer.observe(parent, { childList: true });
    }
  });
  observer.observe(document, { childList: true });
}
