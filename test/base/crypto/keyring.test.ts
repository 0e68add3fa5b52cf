import { describe, expect, it } from 'vitest';
import { Keyring } from '../../../src/base/crypto/keyring';

const keyring = (key, ...previousKeys) =>
  new Keyring({ site: { key: key.repeat(32), previousKeys: previousKeys.map((old) => old.repeat(32)) } });

describe('the keyring', () => {
  it('opens and verifies what earlier releases stored', () => {
    expect(keyring('a').open('outbox', 'v1.fBsi_SIm4wOsKLMz.roW33Q.UCE9wOujy0_WilXgYh9DdQ')).toEqual({
      text: 'Zoë',
      stale: false,
    });
    expect(keyring('a').sign('device', 'Zoë')).toBe('9f5d721e899ba9aa3b10fe85e11f8987c64a10591c6fef5b812534b4c7e5f5d4');
  });

  it('opens nothing of another purpose or key, and nothing that was changed', () => {
    const sealed = keyring('a').seal('outbox', 'text');
    const [format, nonce, , tag] = sealed.split('.');
    expect(keyring('a').open('totp 1', sealed)).toBeUndefined();
    expect(keyring('b').open('outbox', sealed)).toBeUndefined();
    for (const changed of [`${format}.${nonce}.AAAAAA.${tag}`, sealed.slice(0, -6), '']) {
      expect(keyring('a').open('outbox', changed)).toBeUndefined();
    }
  });

  it('reads with previous keys', () => {
    expect(keyring('b', 'a').open('outbox', keyring('a').seal('outbox', 'text'))).toEqual({
      text: 'text',
      stale: true,
    });
    expect(keyring('b', 'a').verify('device', 'text', keyring('a').sign('device', 'text'))).toBe(true);
    expect(keyring('b').verify('device', 'text', keyring('a').sign('device', 'text'))).toBe(false);
  });
});
