import { CurrentUser, LOADING, LOGGED_OUT, SETUP_REQUIRED } from './current-user.js';
import { AuthClientError } from './errors.js';
import type { AuthClientOptions, TokenStorage } from './options.js';
import type { AuthUser, LoginOutcome } from './replies.js';
import { type Slot, memoryStorage, slotIn } from './storage.js';
import { type Method, Transport, unexpected } from './transport.js';

interface Tokens {
  code?: string;
  token?: string;
  deviceToken?: string;
}

export interface Me<Profile> {
  user: AuthUser<Profile>;
  /** While an admin is using the site as this user. */
  impersonatorId?: number;
}

/** What an error says of the session, if anything. */
function stateAfter(error: unknown) {
  if (!(error instanceof AuthClientError)) return undefined;
  if (error.code === 'not_logged_in') return LOGGED_OUT;
  return error.code === 'two_factor_setup_required' ? SETUP_REQUIRED : undefined;
}

/** What the methods are made from: it sends the session with each request, and follows what becomes of it. */
export class Connection<Profile> {
  readonly current = new CurrentUser<Profile>(() => this.load());
  readonly storage: TokenStorage;
  private readonly transport: Transport;
  private readonly token: Slot;
  private readonly device: Slot;
  /** An admin's own token, while `token` is that of an impersonation. */
  private readonly wayBack: Slot;

  constructor(readonly options: AuthClientOptions) {
    this.transport = new Transport(options);
    this.storage = options.storage ?? memoryStorage();
    // With cookies, a token that another client has left in the storage is not this one's.
    const tokens = options.bearer ? this.storage : memoryStorage();
    this.token = slotIn(tokens, 'token');
    this.device = slotIn(tokens, 'device');
    this.wayBack = slotIn(tokens, 'admin');
  }

  async headers(): Promise<Record<string, string>> {
    return this.transport.headers(await this.token.read());
  }

  async send<T>(method: Method, path: string, body?: object): Promise<T> {
    const report = this.current.observe();
    try {
      return await this.transport.send<T>(method, path, body, await this.token.read());
    } catch (error) {
      const state = stateAfter(error);
      if (state) await report(state);
      throw error;
    }
  }

  async me(): Promise<Me<Profile>> {
    const report = this.current.observe();
    const reply = await this.send<Partial<Me<Profile>>>('GET', 'me');
    const { user, impersonatorId } = reply;
    if (!user) throw unexpected('GET me', 200);
    await report({ status: 'logged_in', user, ...(impersonatorId !== undefined && { impersonatorId }) });
    return { ...reply, user };
  }

  /** For a request that may change the user, or end the session, without saying so in its reply. */
  alter<T>(method: Method, path: string, body?: object): Promise<T> {
    return this.current.change(async () => {
      const { token, ...reply } = await this.send<Tokens>(method, path, body);
      if (token) await this.token.write(token);
      await this.current.doubt();
      return reply as T;
    });
  }

  /** The tokens of the reply are kept, and left out of the result. A second step has no choice of `bearer`. */
  logIn<T = LoginOutcome<Profile>>(path: string, body: object, step: 'first' | 'second' = 'first'): Promise<T> {
    return this.current.change(async () => {
      const bearer = this.options.bearer && step === 'first' ? true : undefined;
      const sent = { ...body, bearer, deviceToken: await this.device.read() };
      const { token, deviceToken, ...reply } = await this.send<Tokens & Partial<Me<Profile>>>('POST', path, sent);
      const { code, user } = reply;
      if (!code) throw unexpected(`POST ${path}`, 200);
      if (deviceToken) await this.device.write(deviceToken);
      if (token) await this.endQuietly(await this.replaceTokens(token));
      if (user && code === 'logged_in') this.current.set({ status: 'logged_in', user });
      else if (code === 'two_factor_setup_required') this.current.set(SETUP_REQUIRED);
      else if (user) await this.loseTrack();
      // One who was logged in already may have new roles.
      else if (code === 'invitation_accepted') await this.current.doubt();
      return reply as T;
    });
  }

  /** A bearer client forgets its token even if the server cannot be told, and tells it even if the storage fails. */
  logOut<T>(): Promise<T> {
    return this.current.change(async () => {
      const [token, wayBack] = [await this.token.read(), await this.wayBack.read()];
      const forgetting = this.replaceTokens();
      await forgetting.catch(() => undefined);
      if (this.options.bearer) this.current.set(LOGGED_OUT);
      await this.endQuietly([wayBack]);
      const reply = await this.transport.send<T>('POST', 'logout', undefined, token);
      this.current.set(LOGGED_OUT);
      await forgetting;
      return reply;
    });
  }

  /** For a request that ends this session, unless `hasEnded` says otherwise. */
  leave<T>(method: Method, path: string, body?: object, hasEnded?: (reply: T) => boolean): Promise<T> {
    return this.current.change(async () => {
      const reply = await this.send<T>(method, path, body);
      if (hasEnded && !hasEnded(reply)) return reply;
      const [, wayBack] = await this.replaceTokens();
      this.current.set(LOGGED_OUT);
      await this.endQuietly([wayBack]);
      return reply;
    });
  }

  impersonate<T>(path: string): Promise<T> {
    return this.current.change(async () => {
      const { token, ...reply } = await this.send<Tokens>('POST', path);
      await this.wayBack.write(await this.token.read());
      await this.token.write(token);
      await this.loseTrack();
      return reply as T;
    });
  }

  stopImpersonating<T>(): Promise<T> {
    return this.current.change(async () => {
      const reply = await this.send<T>('POST', 'admin/stop-impersonating');
      const own = await this.wayBack.read();
      if (own) await this.replaceTokens(own);
      await this.loseTrack();
      return reply;
    });
  }

  /** If the server cannot be asked, a user who is known stays known: being offline is no logout. */
  private async load(): Promise<void> {
    const report = this.current.observe();
    await this.me().catch(async (cause: unknown) => {
      if (stateAfter(cause) || !this.current.isUnknown) return;
      const error =
        cause instanceof AuthClientError
          ? cause
          : new AuthClientError('network_error', 'GET me was not sent.', { cause });
      await report({ status: 'failed', user: null, error });
    });
  }

  /** The session is another one now, so the user before it must not be shown meanwhile. */
  private loseTrack(): Promise<void> {
    this.current.set(LOADING);
    return this.current.doubt();
  }

  /** Answers the two that it has replaced. */
  private async replaceTokens(token?: string): Promise<(string | undefined)[]> {
    const replaced = [await this.token.read(), await this.wayBack.read()];
    await this.token.write(token);
    await this.wayBack.write();
    return replaced;
  }

  /** Nobody could log these sessions out later. The server does the same for a browser's cookies. */
  private async endQuietly(tokens: (string | undefined)[]): Promise<void> {
    for (const token of tokens)
      if (token) await this.transport.send('POST', 'logout', undefined, token).catch(() => undefined);
  }
}
