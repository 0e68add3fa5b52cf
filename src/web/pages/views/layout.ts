import { type Html, html } from '../../../base/html/html';
import type { PageContext } from '../../../base/options/pages.options';
import { phrase } from '../../../core/messages/phrase';
import type { AssetName } from '../assets/asset.store';
import type { Visit } from '../visit';
import { attributes } from './field.view';
import type { View } from './view';

export function headOf(visit: Visit, { title, widget, meter, refresh, styles = [] }: View): Html {
  const { site, pages, password, routes } = visit.config;
  const url = visit.asset;
  const style = (href: string) => html`<link rel="stylesheet" href="${href}" />`;
  const script = (src: string, data = {}) => html`<script defer src="${src}" ${attributes(data)}></script>`;
  const load = (name: AssetName) => {
    if (name.endsWith('.css')) return style(url(name));
    // A script is told where its worker is, so that the worker is fetched only when it has work.
    const worker = name === 'meter.js' ? 'zxcvbn-worker.js' : name === 'altcha.js' ? 'altcha-worker.js' : undefined;
    return script(url(name), { 'data-worker': worker && url(worker) });
  };
  // With no minimum score there is nothing to measure a password against.
  const meters: AssetName[] = meter && password.minScore > 0 ? ['meter.js'] : [];
  // A route that browsers navigate to answers with a page even when the pages, and so their files, are off.
  const names: AssetName[] = routes.pages
    ? ['pages.css', ...styles, 'forms.js', ...meters, ...(widget?.assets ?? [])]
    : [];
  return html`<meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <meta name="robots" content="noindex" />
    ${refresh && html`<meta http-equiv="refresh" content="0; url=${refresh}" />`}
    <title>${phrase(`${title} · {site}`, { site: site.name }).text}</title>
    ${names.map(load)} ${pages.stylesheet && style(pages.stylesheet)} ${widget?.script && script(widget.script)}`;
}

export function contentOf({ name, title, nav, notice, alert, body }: View): Html {
  return html`<div class="gh-card${(name === 'account' || nav) && ' gh-wide'}">
    ${nav}
    <h1>${title}</h1>
    ${notice && html`<p class="gh-notice" role="status">${notice}</p>`}
    ${alert && html`<div class="gh-alert" role="alert">${alert.map((line) => html`<p>${line}</p>`)}</div>`} ${body}
  </div>`;
}

export function standardLayout(page: PageContext, parts: { head: Html; content: Html }, logo?: string): Html {
  const { language, direction, site } = page;
  return html`<!doctype html>
    <html class="gh-page" lang="${language}" dir="${direction}">
      <head>
        ${parts.head}
      </head>
      <body>
        <header class="gh-brand">
          <a href="${site.url}" dir="auto">${logo ? html`<img src="${logo}" alt="${site.name}" />` : site.name}</a>
        </header>
        <main>${parts.content}</main>
      </body>
    </html>`;
}
