import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';

const read = (path) => readFileSync(path, 'utf8');
const [page, security] = [read('docs/asvs.md'), read('docs/security.md')];

/** How many requirements of levels 1 and 2 each section of ASVS 5.0.0 has. They are always its first ones. */
const SECTIONS = {
  ...{ 6.1: 3, 6.2: 12, 6.3: 4, 6.4: 4, 6.5: 5, 6.6: 3, 6.8: 4 },
  ...{ 7.1: 3, 7.2: 4, 7.3: 2, 7.4: 5, 7.5: 2, 7.6: 2 },
};

const rows = [...page.matchAll(/^\| \d\.\d\.\d+ .*/gm)].map(([line]) => {
  const [, id, , , status, evidence] = line.split('|').map((cell) => cell.trim());
  return { id, status, evidence };
});

describe('the ASVS table', () => {
  it('has each of the 53 requirements once', () => {
    const ids = Object.entries(SECTIONS).flatMap(([section, count]) =>
      Array.from({ length: count }, (_, index) => `${section}.${index + 1}`),
    );
    expect(ids).toHaveLength(53);
    expect(rows.map(({ id }) => id)).toEqual(ids);
  });

  it('counts its statuses rightly', () => {
    const stated = [...page.matchAll(/^\| ([A-Z][^|]*?) +\| (\d+) /gm)].map(([, status, count]) => [status, +count]);
    const counted = {};
    for (const { status } of rows) counted[status] = (counted[status] ?? 0) + 1;
    expect(counted).toEqual(Object.fromEntries(stated));
  });

  it('cites only tests that exist', () => {
    const cited = [...page.matchAll(/`(test\/[^`]+)`(?:: “([^”]+)”)?/g)];
    expect(cited.length).toBeGreaterThan(40);
    const titlesIn = (file) => [...read(file).matchAll(/(?:\bit|\))\(\s*(['"])(.+?)\1,/g)].map(([, , title]) => title);
    expect(cited.filter(([, file, title]) => !titlesIn(file).includes(title)).map(([whole]) => whole)).toEqual([]);
  });

  it('backs each requirement that is met with a test, or for documentation with a section that exists', () => {
    const anchors = [...security.matchAll(/^#+ (.+)/gm)].map(([, title]) => title.toLowerCase().replaceAll(' ', '-'));
    for (const { id, evidence } of rows.filter(({ status }) => status.startsWith('Met'))) {
      if (/^\d\.1\./.test(id)) expect(anchors, id).toContain(/security\.md#([\w-]+)/.exec(evidence)?.[1]);
      else expect(evidence, id).toContain('`test/');
    }
  });
});

it('the security page shows the Redis storage that the tests run', () => {
  expect(security).toContain(read('test/faults/support/redis-throttle.mjs'));
});
