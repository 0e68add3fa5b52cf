import { canonicalTag } from '../../base/package/language-tag';

const MOST_RANGES = 16;

/** The tags of an Accept-Language header, most wanted first. Those with `q=0` and what is not a tag are left out. */
export function acceptedLanguages(header: string): string[] {
  return header
    .split(',', MOST_RANGES)
    .flatMap((range) => {
      const [name = '', ...parameters] = range.split(';');
      const weight = parameters.map((text) => /^\s*q\s*=(.*)$/i.exec(text)?.[1]).find((text) => text !== undefined);
      const quality = weight === undefined ? 1 : Number(weight);
      const tag = canonicalTag(name);
      return tag && quality > 0 ? [{ tag, quality }] : [];
    })
    .sort((a, b) => b.quality - a.quality)
    .map(({ tag }) => tag);
}
