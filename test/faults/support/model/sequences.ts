import fc from 'fast-check';
import { DAY, MINUTE, NEW_PASSWORD, PASSWORD } from '../../../support/app';

const PASSWORDS = [PASSWORD, NEW_PASSWORD, 'quince harbour velvet 2'];

// Capitals, or capitals and back, change each of the good ones by more than its case.
const [FIRST, SECOND, THIRD] = ['Straße', 'zoé', 'Οδός'].map((stem) => ({ stem }));
const RESERVED = { typed: 'Ad.min', refusal: '400 username_reserved' };
const MIXED = { typed: 'p\u0430ypal', refusal: '400 username_invalid' };

const mostly = (usual, rare) => fc.oneof({ arbitrary: fc.constant(usual), weight: 5 }, rare);

export const DETAILS = {
  password: fc.constantFrom(...PASSWORDS),
  right: mostly(true, fc.constant(false)),
  shouted: fc.boolean(),
  keyAge: mostly('newest', fc.nat(5)),
  delay: fc.constantFrom(MINUTE, 16 * MINUTE, 30 * MINUTE, DAY),
};

export const LOGIN_DETAILS = {
  ...DETAILS,
  choice: fc.constantFrom(undefined, undefined, FIRST, FIRST, SECOND, SECOND, THIRD, THIRD, RESERVED, MIXED),
  counts: fc.boolean(),
};

const PLAIN = { password: PASSWORD, right: true, shouted: false, keyAge: 'newest', choice: FIRST, counts: false };

/** What a word after a colon changes in a step. A number is the minutes to wait. */
const WORDS = {
  elsewhere: ({ browser }) => ({ browser: 1 - browser }),
  other: ({ browser, address }) => ({ browser: 1 - browser, address: address + 1 }),
  wrong: () => ({ right: false }),
  earlier: () => ({ keyAge: 1 }),
  anew: () => ({ password: NEW_PASSWORD }),
  shouted: () => ({ shouted: true }),
  counting: () => ({ counts: true }),
  second: () => ({ choice: SECOND }),
  unnamed: () => ({ choice: undefined }),
  reserved: () => ({ choice: RESERVED }),
  mixed: () => ({ choice: MIXED }),
};

function stepsOf(run, address, browser, detailsAt) {
  return run.split(' ').map((text, index) => {
    const [action, ...words] = text.split(':');
    const step = { action, browser, address: action === 'changeEmail' ? address + 1 : address, ...detailsAt(index) };
    const changes = words.map((word) => (Number(word) ? { delay: word * MINUTE } : WORDS[word](step)));
    return Object.assign(step, ...changes);
  });
}

/** A run with nothing left to chance. */
export const asWritten = (run) => stepsOf(run, 0, 0, () => PLAIN);

/** Up to `most` runs, each by a random user and browser, with random details for each step. */
export function sequencesOf(runs, details, most) {
  const longest = Math.max(...runs.map((run) => run.split(' ').length));
  const each = fc.array(fc.record(details), { minLength: longest, maxLength: longest });
  const steps = fc
    .tuple(fc.constantFrom(...runs), fc.nat(2), fc.nat(1), each)
    .map(([run, address, browser, drawn]) => stepsOf(run, address, browser, (index) => drawn[index]));
  return fc.array(steps, { maxLength: most, size: 'max' }).map((all) => all.flat());
}
