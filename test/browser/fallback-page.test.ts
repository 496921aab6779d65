import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { useServices } from '../support/services.js';

needs('browser')('an image that a catch-all rule answers with a page', () => {
  const { audit } = useServices();

  it('is called missing, with the page that was served', async () => {
    const { pages } = await audit(
      { 'index.html': html('<h1>Hi</h1><img src="/gone.png">'), _redirects: '/* /index.html 200' },
      { pages: ['/'] },
    );
    expect(JSON.stringify(pages[0].warnings)).toContain(
      '/gone.png (the file is missing; index.html was served)',
    );
  });
});
