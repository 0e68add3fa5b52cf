import { Inject, Injectable, Logger, type OnApplicationShutdown, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '../../base/database/database';
import { AuthError, fieldError, invalidField, unavailable } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { isRecord } from '../../base/options/rules';
import { UserStore } from '../users/user.store';
import { Hasher, type Verification } from './hasher';
import { type WrapReport, wrapAll } from './legacy-wrapping';
import { type PasswordContext, PasswordPolicy, type PasswordRefusal } from './password-policy';
import { composed, isHashable } from './password-text';
import { LONGEST_STORED_HASH, writeForeign } from './stored-hash';
import { PasswordUnavailableError } from './unavailable.error';

function asAuthError(error: unknown): never {
  throw error instanceof PasswordUnavailableError ? unavailable(error.message, error.retryAfter) : error;
}

/** Checks an argument whose fields are all optional against the `typeof` of each. */
function checked<T extends object>(argument: T | null, name: string, types: { [K in keyof T]?: string }): Partial<T> {
  if (argument === null) return {};
  if (!isRecord(argument)) throw invalidField(name);
  for (const [field, type] of Object.entries(types)) {
    if (argument[field] != null && typeof argument[field] !== type) throw invalidField(field);
  }
  return argument;
}

/** Hashes, checks and judges passwords under the `password` options. */
@Injectable()
export class PasswordService implements OnModuleDestroy, OnApplicationShutdown {
  private readonly logger = new Logger(PasswordService.name);
  private readonly hasher: Hasher;
  private readonly policy: PasswordPolicy;
  private readonly faultsLogged = new Set<string>();
  private closing = false;

  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) { password, site }: AuthConfig,
    private readonly database: Database,
    private readonly users: UserStore,
  ) {
    this.hasher = new Hasher(password);
    this.policy = new PasswordPolicy(password, [site.name, site.url.hostname], (message) => this.logger.warn(message));
  }

  /** Applies no policy: see `assertAcceptable`. */
  async hash(password: string): Promise<string> {
    if (!isHashable(password)) throw fieldError('password', 'password_notvalid');
    return this.hasher.hash(password).catch(asAuthError);
  }

  /** Call it for an unknown user too, with no hash: it then takes as long, so the reply's time reveals no account. */
  async verify(
    password: unknown,
    storedHash: string | null | undefined,
    options: { upgrade?: boolean } = {},
  ): Promise<Verification> {
    const { upgrade = true } = checked(options, 'options', { upgrade: 'boolean' });
    const result = await this.hasher.verify(password, storedHash, upgrade).catch(asAuthError);
    if (!result.valid && storedHash) this.logFault(this.hasher.faultIn(storedHash));
    return result;
  }

  /**
   * As `verify`, for exactly the work of `hash`: it tries only the spelling that we hash ourselves.
   * @internal
   */
  async verifyOnce(password: string, storedHash: string | null): Promise<boolean> {
    return (await this.hasher.verify(password, storedHash, false, (text) => [composed(text)]).catch(asAuthError)).valid;
  }

  /** Why a password may not be chosen, or `undefined` if it may. Throws `system_error` if that cannot be told now. */
  async check(password: unknown, context: PasswordContext = {}): Promise<PasswordRefusal | undefined> {
    const { email, ip } = checked(context, 'context', { email: 'string', ip: 'string' });
    return this.policy.check(password, { email, ip }).catch(asAuthError);
  }

  /** As `check`, but throws the refusal, with its code and its advice listed under `field`. */
  async assertAcceptable(password: unknown, context: PasswordContext & { field?: string } = {}): Promise<void> {
    const field = checked(context, 'context', { field: 'string' }).field ?? 'password';
    const refusal = await this.check(password, context);
    if (!refusal) return;
    const { code, params, message, advice = [] } = refusal;
    const fields = [{ field, code, params, message }, ...advice.map((code) => ({ field, code }))];
    throw new AuthError(code, { params, message, fields });
  }

  /** What to store for a hash that was made elsewhere. Without a salt, that is the hash itself. */
  importHash(hash: string, salt?: string): string {
    if (!isHashable(hash) || !hash || hash.length > LONGEST_STORED_HASH) throw invalidField('passwordHash');
    if (salt != null && (typeof salt !== 'string' || !salt.isWellFormed())) throw invalidField('passwordSalt');
    const stored = writeForeign({ hash, salt });
    if (stored.length > LONGEST_STORED_HASH) throw invalidField('passwordSalt');
    return stored;
  }

  /** Puts every legacy hash inside a modern one. Safe on a live site, and safe to stop and call again. */
  async wrapLegacyHashes(options: { signal?: AbortSignal } = {}): Promise<WrapReport> {
    const { signal } = checked(options, 'options', {});
    // An AbortController in its signal's place would never stop the run.
    if (signal != null && typeof signal.aborted !== 'boolean') throw invalidField('signal');
    const stopped = () => this.closing || signal?.aborted === true;
    return wrapAll(this.database, this.users, this.hasher, stopped).catch(asAuthError);
  }

  onModuleDestroy(): void {
    this.closing = true;
  }

  /** The last hook, so that requests still being answered can have their passwords scored. */
  onApplicationShutdown(): Promise<void> {
    return this.policy.close();
  }

  /** A lost pepper looks like a wrong password to the user, so the operator must hear of it. Once is enough. */
  private logFault(fault: string | undefined): void {
    if (!fault || this.faultsLogged.has(fault)) return;
    this.faultsLogged.add(fault);
    this.logger.warn(`A stored password hash cannot be checked: ${fault}`);
  }
}
