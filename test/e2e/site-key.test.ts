import { expect, it } from 'vitest';
import { Keyring } from '../../src/base/crypto/keyring';
import { Database } from '../../src/base/database/database';
import { CheckValues } from '../../src/core/site-key/check-values';
import { SITE, startApp, tally, times } from '../support/app';

it('records one of the keys that race to be first, and each new key once', async () => {
  const site = await startApp();
  const values = new CheckValues(site.get(Database));
  const keyring = (key, previousKeys = []) => new Keyring({ site: { key, previousKeys } });
  expect(await values.standingOf(keyring(SITE.key))).toBe('current');

  await values.forget();
  const firsts = await times(6, (index) => values.record(keyring(`key ${index}`), 'forgotten'));
  expect(tally(firsts)).toEqual({ current: 1, wrong: 5 });
  const rotated = keyring('new key', [`key ${firsts.indexOf('current')}`]);
  expect(tally(await times(6, () => values.record(rotated, 'next')))).toEqual({ current: 6 });
});
