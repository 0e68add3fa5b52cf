import fc from 'fast-check';
import { domainToASCII, domainToUnicode } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parseIp } from '../../../src/base/http/ip-address';
import { blockingRule } from '../../../src/base/options/blocking.options';
import { canonicalEmail, spellingsOf } from '../../../src/core/users/email-address';

const EMAIL = 'ada@example.org';

/** How the first release spelt the addresses that it stored. */
function firstSpelling(typed) {
  const padding = /^[\s\p{Cf}]+|[\s\p{Cf}]+$/gu;
  const text = typed.replace(padding, '').normalize('NFKC').toLowerCase().normalize('NFKC');
  const [, local, domain] = /^([^@]+)@([^@%/?#]+)$/.exec(text) ?? [];
  const ascii = local && !/[\p{Cc}\p{Cs}\s<>()[\]\\,;:"]/u.test(text) && domainToASCII(domain);
  return ascii ? `${local}@${domainToUnicode(ascii)}` : undefined;
}

describe('an email address', () => {
  it('is the same with any invisible character, anywhere in it', () => {
    const all = Array.from({ length: 0xe1000 }, (_, point) => String.fromCodePoint(point));
    const invisible = [...all.filter((character) => /\p{DI}|\p{Cf}/u.test(character)), '\u2800', '\ufffc', '\u{1d159}'];
    expect(invisible.length).toBeGreaterThan(4000);
    const spoil = (mark) => ['', 'a', 'da', '@', 'exam', 'ple', '.org', ''].join(mark);
    expect(invisible.filter((mark) => canonicalEmail(spoil(mark)) !== EMAIL)).toEqual([]);
    expect(canonicalEmail('rene\u200d\u0301@example.org')).toBe('ren\u00e9@example.org');
    expect(canonicalEmail(`ada@${domainToASCII('نامه\u200cای.example')}`)).toBe('ada@نامهای.example');
  });

  it.each([
    'Ada <ada@example.org>',
    '"Lovelace, Ada (work)" < ADA@example.org >;',
    '<ada@example.org>.',
    'Ada <ada@example.org.>',
    'Ada (ada@example.org)',
    'Ada [mailto:ada@example.org]',
    'ada@example.org<mailto:ada@example.org>',
    "'ada@example.org' <ada@example.org>",
    '"Ada <ada@example.org>"',
    'mailto:ada@example.org',
    'MAILTO:ada%E2%80%8B%40example.org?subject=Hello',
    'ada@example.org.',
    'ada@example.org, ',
    'ada@example.org。',
    'ada@example.org؟',
    '“ada@example.org.”',
    '« ada@example.org »',
    "ada@example.org'",
    'エイダ＜ａｄａ＠example.org＞',
    '\u2066ada@example.org\u2069.',
  ])('is read out of %j', (pasted) => {
    expect(canonicalEmail(pasted)).toBe(EMAIL);
  });

  it.each(["'t.hooft@example.org", "o'neil+{a}%41@example.org", 'mailto@example.org', 'علي@example.org'])(
    'stays %j, in one spelling',
    (address) => {
      expect(spellingsOf(address)).toEqual([address]);
    },
  );

  it.each([
    'Ada',
    'Ada <>',
    'ada @example.org',
    'ada@example,org',
    'Ada <ada@example.org',
    'grace@example.org <ada@example.org>',
    'grace@example.org, ada@example.org',
    'Grace <grace@example.org>, Ada <ada@example.org>',
    'mailto:grace@example.org,ada@example.org',
    'mailto:ada%0d%0a@example.org',
  ])('is not guessed from %j', (text) => {
    expect(spellingsOf(text)).toEqual([]);
  });

  it('finds what the first release stored for the same text, and a new account under its own address', () => {
    const pieces = [...'aΣİ.\'%41<>"“ \u200b\u200d\u0301\u3164\u2800\ufe0f。', 'mailto:', 'xn--', 'example.org', 'क्'];
    const half = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 4 });
    const typed = fc.sample(fc.tuple(half, half), { seed: 1, numRuns: 10_000 }).map((halves) => halves.join('@'));
    const stored = typed.filter(firstSpelling);
    expect(stored.filter((text) => firstSpelling(text) !== canonicalEmail(text)).length).toBeGreaterThan(100);
    expect(stored.filter((text) => spellingsOf(text)[0] !== firstSpelling(text))).toEqual([]);
    const clean = typed.flatMap((text) => canonicalEmail(text) ?? []);
    expect(clean.filter((address) => String(spellingsOf(address)) !== address)).toEqual([]);
  });
});

describe('an IP address', () => {
  const problemsOf = (entry) => {
    const problems = [];
    blockingRule({ allow: [entry] }, { path: 'blocking', problems });
    return problems;
  };

  it.each(['203.0.113', '203.1', '3405803777', '0xcb.0.113.1', '0313.0.113.1', '203.0.113.010', '::ffff:0xcb.0.113.1'])(
    'is not guessed from %s',
    (text) => {
      expect(parseIp(text)).toBeUndefined();
      for (const entry of [text, `${text}/24`]) expect(problemsOf(entry)).toHaveLength(1);
    },
  );

  it('is read in its usual spellings', () => {
    const spellings = [' 203.0.113.1 ', '203.0.113.1:443', '::FFFF:203.0.113.1', '[::ffff:cb00:7101]:443'];
    expect(spellings.map((text) => String(parseIp(text)))).toEqual(spellings.map(() => '203.0.113.1'));
    expect(String(parseIp('FE80:0::0001%eth0'))).toBe('fe80::1');
    expect(['203.0.113.1', '203.0.113.0/24', '2001:db8::/32', '::1'].flatMap(problemsOf)).toEqual([]);
    expect(problemsOf('203.0.113.0/33')).toHaveLength(1);
  });
});
