// MD5-crypt, SHA-crypt and phpass over Node's digests, for src/core/password/formats/crypt.ts. Their rounds would stall the event loop.
const { hash } = require('node:crypto');
const { parentPort } = require('node:worker_threads');

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const NOTHING = Buffer.alloc(0);

/** The order in which each scheme writes out the bytes of its last digest. */
const BYTE_ORDER = {
  phpass: [2, 1, 0, 5, 4, 3, 8, 7, 6, 11, 10, 9, 14, 13, 12, 15],
  md5: [0, 6, 12, 1, 7, 13, 2, 8, 14, 3, 9, 15, 4, 10, 5, 11],
  sha256: [
    0, 10, 20, 21, 1, 11, 12, 22, 2, 3, 13, 23, 24, 4, 14, 15, 25, 5, 6, 16, 26, 27, 7, 17, 18, 28, 8, 9, 19, 29, 31,
    30,
  ],
  sha512: [
    0, 21, 42, 22, 43, 1, 44, 2, 23, 3, 24, 45, 25, 46, 4, 47, 5, 26, 6, 27, 48, 28, 49, 7, 50, 8, 29, 9, 30, 51, 31,
    52, 10, 53, 11, 32, 12, 33, 54, 34, 55, 13, 56, 14, 35, 15, 36, 57, 37, 58, 16, 59, 17, 38, 18, 39, 60, 40, 61, 19,
    62, 20, 41, 63,
  ],
};

/** Each three bytes are a big-endian number, written six bits at a time from its low end. */
function encode(bytes) {
  let text = '';
  for (let at = 0; at < bytes.length; at += 3) {
    const size = Math.min(3, bytes.length - at);
    const group = bytes.readUIntBE(at, size);
    for (let digit = 0; digit <= size; digit++) text += ALPHABET[(group >> (6 * digit)) & 63];
  }
  return text;
}

const repeatedTo = (length, bytes) => Buffer.alloc(length, bytes);

/** One part for each binary digit of `number`, lowest first. */
const byBits = (number, one, zero) => (number ? [number & 1 ? one : zero, ...byBits(number >> 1, one, zero)] : []);

function md5Start(digest, password, salt) {
  const filler = repeatedTo(password.length, digest([password, salt, password]));
  const bits = byBits(password.length, Buffer.of(0), password.subarray(0, 1));
  return [digest([password, Buffer.from('$1$'), salt, filler, ...bits]), password, salt];
}

function shaStart(digest, password, salt) {
  const inner = digest([password, salt, password]);
  const first = digest([
    password,
    salt,
    repeatedTo(password.length, inner),
    ...byBits(password.length, inner, password),
  ]);
  const standIn = (bytes, times) => repeatedTo(bytes.length, digest(Array(times).fill(bytes)));
  return [first, standIn(password, password.length), standIn(salt, 16 + first[0])];
}

function crypt({ algorithm, rounds, ...given }) {
  const digest = (parts) => hash(algorithm, Buffer.concat(parts), 'buffer');
  const [first, password, salt] = (algorithm === 'md5' ? md5Start : shaStart)(digest, given.password, given.salt);
  let last = first;
  for (let round = 0; round < rounds; round++) {
    const middle = [round % 3 ? salt : NOTHING, round % 7 ? password : NOTHING];
    last = digest(round % 2 ? [password, ...middle, last] : [last, ...middle, password]);
  }
  return last;
}

function phpass({ rounds, salt, password }) {
  let last = salt;
  for (let round = 0; round <= rounds; round++) last = hash('md5', Buffer.concat([last, password]), 'buffer');
  return last;
}

// It answers the part of the hash after its salt.
parentPort.on('message', (job) => {
  const last = (job.algorithm === 'phpass' ? phpass : crypt)(job);
  parentPort.postMessage(encode(Buffer.from(BYTE_ORDER[job.algorithm].map((index) => last[index]))));
});
