/**
 * The addresses of all of a page's links to its own origin, shown or not. It opens each closed menu, which may render
 * its links only then. It presses no button that could submit a form, and leaves out the links that sign out or act.
 */
export async function collectLinks(): Promise<string[]> {
  const MAX_MENUS = 8;
  const MENU_MS = 100;
  const SIGN_OUT = /\b(log|sign)[-_ ]?(out|off)\b|abmelden|d[ée]connexion|cerrar[-_ ]sesi[óo]n/i;
  const all = (selector: string, root: Document | ShadowRoot = document): Element[] => [
    ...root.querySelectorAll(selector),
    ...[...root.querySelectorAll('*')].flatMap(({ shadowRoot }) =>
      shadowRoot ? all(selector, shadowRoot) : [],
    ),
  ];
  const signsOut = (element: Element): boolean =>
    [element.getAttribute('href'), element.ariaLabel, element.textContent].some((text) =>
      SIGN_OUT.test(text ?? ''),
    );

  const found = new Set<string>();
  const refused = new Set<string>();
  const collect = (): void => {
    for (const link of all('a[href]')) {
      if (!(link instanceof HTMLAnchorElement) || link.origin !== location.origin) continue;
      const acts = signsOut(link) || link.matches('[download], [data-method], [data-turbo-method]');
      (acts ? refused : found).add(link.href);
    }
  };
  collect();
  const menus = all('button, [role=button]').filter(
    (button) =>
      button.matches(
        '[aria-expanded=false], [aria-label*=menu i], [class*=burger i], [class*=menu-toggle i]',
      ) &&
      !button.closest('form, a, [form]') &&
      !signsOut(button),
  );
  for (const button of menus.slice(0, MAX_MENUS)) {
    if (button instanceof HTMLElement) button.click();
    await new Promise((resolve) => setTimeout(resolve, MENU_MS));
    collect();
  }
  return [...found].filter((address) => !refused.has(address));
}
