import { expect, it } from 'vitest';
import { html } from '../../src';
import { PASSWORD } from '../support/app';
import { screenshot, startSite } from './support';

const ALI = '123.ali@example.org';

/** A text's characters in the order that they are drawn, from the left. */
const asDrawn = (page, wanted) =>
  page.evaluate((wanted) => {
    const { document, NodeFilter } = globalThis;
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode() && !walker.currentNode.data.includes(wanted));
    const node = walker.currentNode;
    const placed = [...wanted].map((character, index) => {
      const range = document.createRange();
      range.setStart(node, node.data.indexOf(wanted) + index);
      range.setEnd(node, range.startOffset + 1);
      return { character, ...range.getBoundingClientRect().toJSON() };
    });
    placed.sort((a, b) => a.top - b.top || a.left - b.left);
    return placed.map(({ character }) => character).join('');
  }, wanted);

it('draws values in their own order, on an Arabic page and in Arabic mail', async () => {
  const site = await startSite(
    { site: { name: '24 Shop!', language: 'ar' }, mail: { showKey: true } },
    { locale: 'ar' },
  );
  const { page } = site;
  await page.goto('/account/register');
  await page.fill('[name=email]', ALI);
  for (const name of ['password', 'repeatPassword']) await page.fill(`[name=${name}]`, PASSWORD);
  await Promise.all([page.waitForEvent('load'), page.click('.gh-button')]);
  await screenshot(page, 'rtl-check-email');
  for (const value of [ALI, '24 Shop!']) expect(await asDrawn(page, value)).toBe(value);

  const { id } = await site.createUser();
  await site.accounts.update(id, { email: `4${ALI}` });
  const [activation, changed] = await site.mails();
  await page.goto('about:blank');
  for (const [mail, value] of [
    [activation, activation.key],
    [changed, ALI],
  ]) {
    const plain = html`<pre dir="rtl" style="white-space: pre-wrap">
${mail.subject}

${mail.text}</pre>`;
    for (const [part, markup] of Object.entries({ html: mail.html, text: String(plain) })) {
      await page.setContent(markup);
      await screenshot(page, `rtl-${mail.kind}-${part}`);
      for (const drawn of [value, '24 Shop!']) expect(await asDrawn(page, drawn)).toBe(drawn);
    }
  }
});
