import { equal } from 'node:assert/strict';

export const PASSWORD = 'tomato trellis sunrise ü 4';
export const NEW_PASSWORD = 'walnut harbour lantern 9';

let serial = 0;
export const newEmail = () => `user${++serial}@example.org`;
export const newUser = (app, fields = { password: PASSWORD }) =>
  app.accounts('create', { email: newEmail(), ...fields });

/** Keeps its cookies and its address, whichever instance the load balancer sends it to. */
export class Browser {
  cookies = new Map();

  constructor(headers = {}) {
    serial++;
    this.headers = { 'x-forwarded-for': `198.18.${serial >> 8}.${serial & 255}`, ...headers };
  }

  /** A GET, or with a body a POST, that must have the given outcome, such as '401 not_logged_in'. Answers its body. */
  async gets(outcome, app, route, body) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const response = await fetch(`${app.url}/auth/${route}`, {
      headers: { ...this.headers, ...(cookie && { cookie }), ...(body && { 'content-type': 'application/json' }) },
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
    });
    // A cleared cookie is kept, so that only the server can end a session.
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value) this.cookies.set(name, value);
    }
    const reply = await response.json();
    const actual = [response.status, reply.code].join(' ').trim();
    equal(actual, outcome, `${route} answered ${actual} and not ${outcome}, on ${app.build.folder}`);
    return reply;
  }

  logsIn(app, { email }, more, outcome = '200 logged_in') {
    return this.gets(outcome, app, 'login', { email, password: PASSWORD, ...more });
  }

  async is(app, { id }) {
    equal((await this.gets('200', app, 'me')).user.id, id);
  }

  isLoggedOut(app) {
    return this.gets('401 not_logged_in', app, 'me');
  }
}

export const anybody = () => new Browser();

export async function loggedIn(app, user, more, headers) {
  const browser = new Browser(headers);
  const { token } = await browser.logsIn(app, user, more);
  if (token) browser.headers.authorization = `Bearer ${token}`;
  return browser;
}
