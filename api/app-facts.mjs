// The routes and defaults of an app that gives only the required options, as one line for each fact.
import { DataSource } from 'typeorm';
import { createHost, eventually } from './host.mjs';

const ADA = { email: 'ada@example.org', password: 'tomato trellis sunrise 4' };
const MOST_TRIES = 200;

/** In whole minutes, or in days for a time so far off that a month's length matters more than a minute. */
function timeUntil(time) {
  const minutes = Math.round((new Date(time) - Date.now()) / 60_000);
  return minutes > 48 * 60 ? `${Math.round(minutes / 24 / 60)} days` : `${minutes} minutes`;
}

/** How often a step can be taken before it answers `true`. */
async function triesBefore(step) {
  let tries = 0;
  while (tries < MOST_TRIES && !(await step())) tries++;
  return tries;
}

async function* defaults(app, { AccountService, BlockService, SessionService }, nextMail) {
  const accounts = app.get(AccountService);
  const post = (route, payload) => app.inject({ method: 'POST', url: `/auth/${route}`, payload });
  async function* keyMail(purpose, route, body) {
    yield `${route} answers ${(await post(route, body)).json().code}`;
    const { key, link, language } = await nextMail();
    yield `the ${purpose} mail is in ${language}, and links to ${link.replace(key, 'KEY')}`;
    yield `the ${purpose} key lasts ${timeUntil((await accounts.checkKey(key, purpose)).expiresAt)}`;
  }

  yield* keyMail('activation', 'register', ADA);
  const { id } = await accounts.findByEmail(ADA.email);
  await accounts.enable(id);
  yield* keyMail('reset', 'request-reset', { email: ADA.email });

  for (const remember of [false, true]) {
    const reply = await post('login', { ...ADA, remember });
    const login = `a login with remember: ${remember}`;
    yield `${login} lasts ${timeUntil(reply.json().expiresAt)}`;
    for (const { name, path, domain, sameSite, httpOnly, secure, maxAge, expires } of reply.cookies) {
      const persistent = Boolean(maxAge ?? expires);
      yield `${login} sets ${name} ${JSON.stringify({ path, domain, sameSite, httpOnly, secure, persistent })}`;
    }
  }
  yield `two logins leave ${(await app.get(SessionService).list(id)).length} session(s)`;
  yield `a bearer login answers ${(await post('login', { ...ADA, bearer: true })).json().code}`;
  yield `a disposable address is banned: ${accounts.isEmailBanned('ada@mailinator.com')}`;
  const { password } = (await app.inject({ url: '/auth/status' })).json();
  yield `a password needs ${password.minLength} characters and a score of ${password.minScore}`;

  const dataSource = app.get(DataSource);
  const [{ password_hash: hash }] = await dataSource.query('SELECT password_hash FROM auth_users');
  yield `a hash begins ${hash.slice(0, 7)}`;
  const tables = await dataSource.query("SELECT name FROM sqlite_master WHERE type = 'table' AND name LIKE 'auth%'");
  for (const { name } of tables) yield `there is a table ${name}`;

  const [blocks, ip] = [app.get(BlockService), '203.0.113.7'];
  const isBannedByOneMore = () => blocks.recordFailure(ip).then(async () => (await blocks.state(ip)) === 'block');
  yield `an address may fail ${await triesBefore(isBannedByOneMore)} times without a ban`;
  const isThrottled = async () => (await post('activate', {})).statusCode === 429;
  yield `a route takes ${await triesBefore(isThrottled)} requests before it is throttled`;
}

export async function appFacts(gatehouse) {
  const inbox = [];
  const mail = { send: (message) => inbox.push(message) };
  const app = await createHost(gatehouse, { type: 'better-sqlite3', database: ':memory:' }, { mail });
  const facts = [];
  const fastify = app.getHttpAdapter().getInstance();
  // A parameter's name is not part of a path.
  fastify.addHook('onRoute', ({ method, url }) => void facts.push(`route ${method} ${url.replace(/:\w+/g, ':')}`));
  await app.init();
  try {
    const nextMail = () => eventually(() => inbox.shift(), 'a mail');
    for await (const fact of defaults(app, gatehouse, nextMail)) facts.push(`by default, ${fact}`);
  } finally {
    await app.close();
  }
  return facts;
}
