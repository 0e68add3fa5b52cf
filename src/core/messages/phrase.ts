import { type MessageParams, fill } from '../../base/errors/catalog';
import { type Html, html } from '../../base/html/html';

export const RIGHT_TO_LEFT_SCRIPTS = ['Arab', 'Hebr', 'Thaa', 'Nkoo', 'Syrc', 'Adlm'];

const RIGHT_TO_LEFT = new RegExp(RIGHT_TO_LEFT_SCRIPTS.map((script) => `\\p{Script=${script}}`).join('|'), 'u');
/** With these, a value could end its isolation or turn the words after it round. */
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;
/** It may be put together from several values. */
const LINK = /(?:https?:\/\/|\{link\}|\{siteUrl\})[!-~]*/;
const VALUE = new RegExp(`(${LINK.source}|\\{\\w+\\})`);
const ISOLATE = { ltr: '\u2066', rtl: '\u2067', end: '\u2069' };

/** One message, for plain text and for markup. */
export interface Phrase {
  text: string;
  html: Html;
}

/** An address runs from left to right in any script. */
const directionOf = (value: string) => (RIGHT_TO_LEFT.test(value) && !value.includes('@') ? 'rtl' : 'ltr');

export const isolatedText = (value: string): string => ISOLATE[directionOf(value)] + value + ISOLATE.end;

/** Not `<bdi>`, which is younger than some mail programs. */
export const isolatedHtml = (value: string): Html => html`<span dir="${directionOf(value)}">${value}</span>`;

/**
 * Fills a message. Where it has right-to-left text, each value is isolated, or `123.ali@example.org` would read
 * `ali@example.org.123`. In plain text that takes invisible characters, which would break a link, so links go without.
 */
export function phrase(template: string, params: MessageParams): Phrase {
  const isMixed = RIGHT_TO_LEFT.test(fill(template, params));
  const parts = template.split(VALUE).map((part, index) => {
    const isValue = index % 2 === 1;
    const text = isValue ? fill(part, params).replace(DIRECTION_CONTROLS, '') : part;
    if (!isValue || !isMixed || !text) return { text, markup: text };
    return { text: LINK.test(part) ? text : isolatedText(text), markup: isolatedHtml(text) };
  });
  return { text: parts.map(({ text }) => text).join(''), html: html`${parts.map(({ markup }) => markup)}` };
}
