import type { Pattern } from './strength.scorer';

export type AdviceCode =
  | 'advice_common'
  | 'advice_similar_to_common'
  | 'advice_single_word'
  | 'advice_names'
  | 'advice_personal'
  | 'advice_keyboard'
  | 'advice_repeats'
  | 'advice_sequence'
  | 'advice_dates'
  | 'advice_capitals'
  | 'advice_reversed'
  | 'advice_substitutions'
  | 'advice_more_words'
  | 'advice_too_intricate';

const MOST_REASONS = 3;

const BY_PATTERN: Partial<Record<Pattern['pattern'], AdviceCode>> = {
  spatial: 'advice_keyboard',
  repeat: 'advice_repeats',
  sequence: 'advice_sequence',
  date: 'advice_dates',
  // zxcvbn's only regular expression finds years.
  regex: 'advice_dates',
};

function aboutWord({ dictionary_name: list, l33t, reversed }: Pattern, alone: boolean): AdviceCode | undefined {
  if (list === 'user_inputs') return 'advice_personal';
  if (list === 'passwords') return alone && !l33t && !reversed ? 'advice_common' : 'advice_similar_to_common';
  if (list?.endsWith('names')) return 'advice_names';
  return alone ? 'advice_single_word' : undefined;
}

function aboutDisguises({ token, l33t, reversed }: Pattern): (AdviceCode | undefined)[] {
  return [
    l33t ? 'advice_substitutions' : undefined,
    reversed ? 'advice_reversed' : undefined,
    token === token.toLowerCase() ? undefined : 'advice_capitals',
  ];
}

/** Why a password made of these patterns is weak, longest pattern first. zxcvbn's own feedback is English only. */
export function adviceFor(patterns: readonly Pattern[]): AdviceCode[] {
  const reasons = patterns
    .toSorted((a, b) => b.token.length - a.token.length)
    .flatMap((part) =>
      part.pattern === 'dictionary'
        ? [aboutWord(part, patterns.length === 1), ...aboutDisguises(part)]
        : [BY_PATTERN[part.pattern]],
    )
    .filter((code) => code !== undefined);
  return [...[...new Set(reasons)].slice(0, MOST_REASONS), 'advice_more_words'];
}
