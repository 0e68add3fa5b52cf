import { html } from '../../base/html/html';
import { type Phrase, isolatedHtml, isolatedText } from '../messages/phrase';

export interface MailParts {
  language: string;
  direction: 'ltr' | 'rtl';
  site: string;
  subject: Phrase;
  body: Phrase;
  code?: string;
  action?: { label: Phrase; link: string };
  notes: Phrase[];
}

// Mail programs drop stylesheets, so styles stand on the elements.
const STYLE = {
  body: 'margin:0;padding:24px 12px;background:#f3f4f6;color:#1f2937;font:16px/1.5 system-ui,Arial,sans-serif',
  card: 'max-width:520px;margin:0 auto;padding:28px;background:#ffffff;border-radius:10px',
  site: 'margin:0 0 8px;color:#4b5563;font-weight:600',
  title: 'margin:0 0 16px;font-size:21px;line-height:1.3',
  button:
    'display:inline-block;padding:12px 22px;background:#1d4ed8;color:#ffffff;border-radius:8px;' +
    'font-weight:600;text-decoration:none',
  code: 'margin:20px 0;font:600 30px/1.2 ui-monospace,Menlo,Consolas,monospace;letter-spacing:4px',
  link: 'color:#4b5563;font-size:13px;word-break:break-all',
  note: 'margin:12px 0 0;color:#4b5563;font-size:14px;overflow-wrap:anywhere',
};

export function textMail({ direction, body, code, action, notes, site }: MailParts): string {
  const signature = direction === 'rtl' ? isolatedText(site) : site;
  const paragraphs = [
    body.text,
    ...(code ? [code] : []),
    ...(action ? [`${action.label.text}:\n${action.link}`] : []),
    ...notes.map(({ text }) => text),
    signature,
  ];
  return `${paragraphs.join('\n\n')}\n`;
}

export function htmlMail({ language, direction, site, subject, body, code, action, notes }: MailParts): string {
  const button =
    action &&
    html`<p style="margin:24px 0"><a href="${action.link}" style="${STYLE.button}">${action.label.html}</a></p>
      <p dir="ltr" style="${STYLE.link}">${action.link}</p>`;
  return html`<!doctype html>
    <html lang="${language}" dir="${direction}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${subject.text}</title>
      </head>
      <body style="${STYLE.body}">
        <div role="main" dir="${direction}" style="${STYLE.card}">
          <p style="${STYLE.site}">${isolatedHtml(site)}</p>
          <h1 style="${STYLE.title}">${subject.html}</h1>
          <p>${body.html}</p>
          ${code && html`<p style="${STYLE.code}">${code}</p>`} ${button}
          ${notes.map((note) => html`<p style="${STYLE.note}">${note.html}</p>`)}
        </div>
      </body>
    </html>`.toString();
}
