import { gzipSync } from 'node:zlib';
import fc from 'fast-check';

/** Found as it is in a page or among a reply's headers, one of these has broken out of its place. */
export const MARKUP = '<x-injected>';
export const HEADER = 'x-injected-header';

/** What is wrong with a reply, if anything. `head` has its headers as they were sent. */
export function faultIn({ status, head, text }) {
  // Every failure on our side is answered as a 503, so that counts too.
  if (!(status < 500)) return status;
  if (head.includes(`\r\n${HEADER}`)) return 'a header was injected';
  if (/^content-type: text\/html/im.test(head) && text.includes(MARKUP)) return 'markup was injected';
  return /node_modules|\.[jt]s:\d+/.test(text) ? 'a stack trace' : undefined;
}

/** Why a provider's answer was refused is logged. Such a line has fixed words, and nothing that was sent. */
export const isProviderFault = (line) =>
  /^oauth\.providers\.\w+: [\w "'`(),.:-]{1,150}$/.test(line) && !/injected|example\.org|1=1|(.)\1{9}/.test(line);

/** JSON that is too deep for `JSON.stringify` to write. */
export class RawJson {
  constructor(readonly text) {}
}

const deep = (open, close, depth) => `${open.repeat(depth)}1${close.repeat(depth)}`;

const TEXTS = [
  '',
  'a\0b@example.org',
  'a\ud800@example.org',
  `"'></textarea>${MARKUP}{{7*7}}{site}$&`,
  `/a@example.org\r\n${HEADER}: 1`,
  "' OR 1=1; -- ? $1 \\",
  '\u{1f98a}\u202e\ufdfa'.repeat(70),
  '9'.repeat(30),
  // The first fits in Express's body limit and the second in Fastify's, so they reach the module.
  `a${' '.repeat(90_000)}@b`,
  'x'.repeat(1_000_000),
];

export const HOSTILE_VALUES = [
  ...TEXTS,
  ...[null, -1e308, true, ['a', 'b'], { $ne: null, toString: 1, length: 1e9 }],
  new RawJson(deep('[', ']', 20_000)),
  new RawJson(deep('{"a":', '}', 10_000)),
  new RawJson('{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}'),
];

const IDS = ['0', '-1', '1e3', '1.5', String(2 ** 31), String(2n ** 63n), '\u0661'];
const DAYS = ['0000-00-00', '0001-01-01', '2026-02-30', '9999-12-31', '+275760-09-13'];

/** By field: values that pass its first checks, and then grow, shrink or overflow. */
export const NEAR_MISSES = {
  username: [
    ...['\u00df', '\u0390', '\u1f82', '\u0130', '\ufb03', '\u{20000}', '\ud7a3'].map((letter) => letter.repeat(64)),
    ...['\u200b'.repeat(9), `a${'\u0301'.repeat(63)}`, `${'a\u0301\u0302'.repeat(21)}!`, '__proto__', 'constructor'],
  ],
  name: ['\u{1f98a}'.repeat(64), '\u0344'.repeat(64), '\u202e\0\r\n', `"><${MARKUP}`],
  code: ['00000000', '\uff11'.repeat(8), `12345678${MARKUP}`, `12345678\n`],
  challenge: ['0'.repeat(48)],
  id: IDS,
  passkey: IDS,
  identity: IDS,
  userId: IDS,
  user: IDS,
  limit: IDS,
  search: [...IDS, '%_\\', '\u{10ffff}', '\ufdfa'.repeat(60), 'mailto:<a@xn-->'],
  // The last are a search's own marks: the number of an index, and a key in it.
  after: [...IDS, ...['9:a', '0:a', '1:\0', `1:${MARKUP}`].map((mark) => Buffer.from(mark).toString('base64url'))],
  from: DAYS,
  to: DAYS,
  role: ['__proto__', 'ADMIN'],
  roles: [['__proto__'], [MARKUP], ['a\0'], [null], [['editor']], Array(5000).fill('editor')],
  action: ['__proto__', 'constructor'],
  provider: ['ACME', '__proto__', 'register', 'acme/callback', '..'],
  emailCode: ['00000000', '\uff11'.repeat(8), `12345678${MARKUP}`],
  error: ['access_denied', 'invalid_scope', `access_denied\n${MARKUP}`],
};

/** Whole bodies, each with the headers that go with it. */
export const HOSTILE_BODIES = [
  ['{"password": "unfinished', 'application/json'],
  ['null', 'application/json'],
  [deep('[', ']', 20_000), 'application/json'],
  [Buffer.from([0xff, 0xfe, 0x7b, 0x00, 0xc0]), 'application/json'],
  ['{}', 'application/json; charset=nonsense'],
  [`{"${MARKUP}\\u0000\\ud800":1}`, 'application/json'],
  [`__proto__[polluted]=1&email${'[a]'.repeat(100)}=1&%=%E0%A4%A`, 'application/x-www-form-urlencoded'],
  ['a=1&'.repeat(5000), 'application/x-www-form-urlencoded'],
  ['email=a', 'text/plain'],
  ['--x', 'multipart/form-data; boundary=x'],
  ['not gzip', 'application/json', 'gzip'],
  [gzipSync(' '.repeat(20_000_000)), 'application/json', 'gzip'],
].map(([body, type, encoding]) => ({
  body,
  headers: { 'content-type': type, ...(encoding && { 'content-encoding': encoding }) },
}));

const HEADERS = ['user-agent', 'accept-language', 'x-forwarded-for', 'x-device-id', 'accept-encoding'];
const HEADER_TEXTS = [
  '\u{1f98a}'.repeat(200),
  `"'>${MARKUP}%0d%0a${HEADER}:1`,
  'en-u-x-a;q=NaN,*,__proto__,zh-Hant-TW-u-nu-x,,;;',
  '[::ffff:1.2.3.4%25eth0]:99999',
  '%E0%A4%A%00',
  'a, '.repeat(400),
];

/** Sets of headers, given the cookie of a good session. Those that spoil the session or the origin stand apart. */
export const HOSTILE_HEADERS = [
  ...HEADER_TEXTS.map((text) => (cookie) => ({
    ...Object.fromEntries(HEADERS.map((name) => [name, text])),
    cookie: `gatehouse_login=${text}; ${cookie}; gatehouse_device=${text}; gatehouse_notice=${text}; =; ${text}`,
  })),
  ...[...HEADER_TEXTS.slice(0, 2), '%00%ud800', 'j:{"a":1}'].flatMap((text) => [
    () => ({ cookie: `gatehouse_session=${text}; gatehouse_login=${text}`, referer: `http://${text}` }),
    () => ({ authorization: `Bearer ${text}`, host: text }),
  ]),
  () => ({ origin: MARKUP, 'sec-fetch-site': MARKUP }),
  () => ({ 'user-agent': 'a\0b\rc' }),
  () => ({ cookie: 'x'.repeat(1_000_000) }),
];

/** Pieces that parsers trip over, glued together at random, and any JSON at all. */
export const randomValue = fc.oneof(
  fc.string({
    unit: fc.oneof(
      fc.constantFrom(
        '@',
        '.',
        'xn--',
        'example.org',
        '\0',
        '\udc00',
        '\r\n',
        '%',
        '\\',
        '/',
        MARKUP,
        '\u0130',
        '\uff20',
      ),
      fc.string({ unit: 'binary', maxLength: 3 }),
    ),
  }),
  fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }),
);
