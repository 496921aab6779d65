/** A change to a site's root component. */
export interface Plant {
  imports?: string;
  /** It runs once the root has mounted. */
  onMount?: string;
  mountsTwice?: true;
  /** What a right cause names. null for a harmless change. */
  blames: RegExp | null;
}

const formatters = (count: number): string =>
  `for (let day = 0; day < ${count}; day++) window.date = new Intl.DateTimeFormat('en').format(day * 864e5);`;

export const PLANTS: Record<string, Plant> = {
  base: { blames: null },
  harmless: { onMount: `window.release = '2.1';`, blames: null },
  'intl-200': { onMount: formatters(200), blames: /root\.js/i },
  'intl-730': { onMount: formatters(730), blames: /root\.js/i },
  'mounts-twice': { mountsTwice: true, blames: /root\.js|react-dom|@vue\/runtime/i },
  'core-js': { imports: `import 'all-of-core-js/full/index.js';`, blames: /core-js/ },
  'moment-timezone': {
    imports: `import moment from 'moment-timezone';`,
    onMount: `window.zone = moment.tz.guess();`,
    blames: /moment/,
  },
};

/** The alias keeps it apart from the copy that a generator takes its own polyfills from. */
export const PLANTED_PACKAGES = { 'all-of-core-js': 'npm:core-js@3.46.0', 'moment-timezone': '0.6.0' };

export function reactRoot({ imports = '', onMount = '', mountsTwice }: Plant): string {
  return `'use client';
import React from 'react';
${imports}
export default function Root({ children }) {
  const [key, setKey] = React.useState(0);
  React.useLayoutEffect(() => {
    ${onMount}
    ${mountsTwice ? 'setKey(1);' : ''}
  }, []);
  return React.createElement(React.Fragment, { key }, children);
}`;
}

export function vueRoot({ imports = '', onMount = '', mountsTwice }: Plant): string {
  return `import { h, onMounted, ref } from 'vue';
${imports}
export default (Layout) => ({
  setup() {
    const key = ref(0);
    onMounted(() => {
      ${onMount}
      ${mountsTwice ? 'key.value = 1;' : ''}
    });
    return () => h(Layout, { key: key.value });
  },
});`;
}
