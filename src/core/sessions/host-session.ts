import { reasonOf, unavailable } from '../../base/errors/auth.error';
import type { HttpRequest } from '../../base/http/exchange';
import type { Session } from './session.entity';

type Step = (done: (error?: unknown) => void) => unknown;

/** What express-session and @fastify/session have in common. */
interface ServerSession extends Record<string, unknown> {
  cookie: { maxAge?: number | null; expires?: Date | null; originalMaxAge?: number | null };
  regenerate: Step;
  save: Step;
}

type SessionRequest = HttpRequest & { session?: ServerSession | null };

/** Keeps the token in the host's server-side session. */
export class HostSession {
  private constructor(private readonly request: SessionRequest & { session: ServerSession }) {}

  static find(request: SessionRequest): HostSession | undefined {
    return request.session ? new HostSession(request as HostSession['request']) : undefined;
  }

  static of(request: SessionRequest): HostSession {
    const found = this.find(request);
    if (found) return found;
    throw unavailable(
      "session.store is 'host-session', but the request has no session. Add express-session or @fastify/session.",
    );
  }

  get(name: string): string | undefined {
    const token = this.request.session[name];
    return typeof token === 'string' ? token : undefined;
  }

  /** The session gets a new id, so that one planted before the login is worth nothing. The host's data moves along. */
  async logIn(name: string, token: string, session: Session): Promise<void> {
    const data = Object.entries(this.request.session).filter(([key]) => key !== 'cookie');
    await this.run('regenerate');
    Object.assign(this.request.session, Object.fromEntries(data), { [name]: token });
    this.keepFor(session);
    // express-session would send the headers first and save after. @fastify/session saves first by itself.
    if (!('raw' in this.request)) await this.run('save');
  }

  keepFor({ remember, expiresAt }: Session): void {
    if (!remember) return;
    const { session } = this.request;
    session.cookie.maxAge = expiresAt.getTime() - Date.now();
    // These libraries send the cookie again only when the session's data has changed.
    session.gatehouseExpiresAt = expiresAt.getTime();
  }

  /** The host's data goes too, since the next user of this browser may be somebody else. */
  async logOut(name: string): Promise<void> {
    if (this.get(name) !== undefined) await this.run('regenerate');
  }

  /** Neither library then saves it, or sends a cookie for it. */
  dropIfEmpty(): void {
    const request: SessionRequest = this.request;
    if (Object.keys(this.request.session).every((key) => key === 'cookie')) request.session = null;
  }

  private run(step: 'regenerate' | 'save'): Promise<void> {
    return new Promise((resolve, reject) => {
      this.request.session[step]((error) =>
        error ? reject(unavailable(`The host's session store failed: ${reasonOf(error)}`)) : resolve(),
      );
    });
  }
}
