import { unescape } from 'node:querystring';

const QUOTE = /[\p{Quotation_Mark}`]/u;
const ENDING = /[\s\p{Terminal_Punctuation}\p{Quotation_Mark}`]*$/u;
const NAMED = /^([^<>]*)[<([]([^<>()[\]]*)[>)\]]$/;
const LINK = /^mailto:([^?]*)/i;

function unlinked(text: string): string {
  const target = LINK.exec(text)?.[1];
  return target === undefined ? text : unescape(target);
}

function bare(text: string): string {
  const end = text.search(ENDING);
  const body = text.slice(0, end).trim();
  // An address may start with an apostrophe, so a quotation mark goes only if it is closed.
  return unlinked(QUOTE.test(body.charAt(0)) && QUOTE.test(text.slice(end)) ? body.slice(1).trim() : body);
}

/** An address without what comes along from a mail program, a link or a sentence: `Ada <mailto:ada@example.org>.` */
export function unwrapped(pasted: string): string {
  const text = bare(pasted.normalize('NFKC'));
  const [, name, inner] = NAMED.exec(text) ?? [];
  if (name === undefined || inner === undefined) return text;
  const address = unlinked(inner.trim());
  // With another address before the brackets, there is no telling which one is meant.
  return name.includes('@') && bare(name).toLowerCase() !== address.toLowerCase() ? text : address;
}
