export const codes = ({ warnings }) => warnings.map(({ code }) => code);
export const warning = ({ warnings }, code) => warnings.find((notice) => notice.code === code)?.message;

export const results = ({ pages }) =>
  Object.fromEntries(pages.map((page) => [page.path, `${page.status} ${page.comparison?.result}`]));

export const paths = ({ pages }) => pages.map(({ path }) => path);
