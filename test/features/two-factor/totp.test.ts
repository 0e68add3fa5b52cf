import { describe, expect, it } from 'vitest';
import { stepOf } from '../../../src/features/two-factor/totp';
import { cleanCode, newRecoveryCode } from '../../../src/features/two-factor/typed-code';

// RFC 6238, appendix B: the SHA-1 rows. Six-digit codes are the last six of the RFC's eight.
const SECRET = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';
const VECTORS = [
  [59, '94287082'],
  [1111111109, '07081804'],
  [1111111111, '14050471'],
  [1234567890, '89005924'],
  [2000000000, '69279037'],
  [20000000000, '65353130'],
];

describe('TOTP', () => {
  it.each(VECTORS)("accepts RFC 6238's code for second %i, one step either way and no further", (second, code) => {
    const stepAt = (offset) => stepOf(SECRET, code.slice(2), (second + offset) * 1000);
    const step = Math.floor(second / 30);
    expect([-30, 0, 30, 60].map(stepAt)).toEqual([step, step, step, undefined]);
  });

  it('reads codes as people type them', () => {
    for (const typed of ['287 082', '287-082\n', '２８７０８２', '٢٨٧٠٨٢', '۲۸۷۰۸۲', '287o82']) {
      expect(cleanCode(typed)).toBe('287082');
    }
    const code = newRecoveryCode();
    expect(cleanCode(code.toUpperCase())).toBe(code.replaceAll('-', ''));
    expect(cleanCode(code)).toHaveLength(24);
  });
});
