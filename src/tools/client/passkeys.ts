import type { Connection } from './connection.js';
import { path } from './encoding.js';
import { AuthClientError } from './errors.js';
import { type Abortable, platform } from './platform.js';
import type { Id, Remember, Reply, Time } from './replies.js';
import { type CreationOptions, type RequestOptions, askBrowser } from './webauthn.js';

export interface Passkey {
  id: number;
  name: string;
  synced: boolean;
  createdAt: Time;
  lastUsedAt: Time | null;
}

type Passkeys = { passkeys: Passkey[] };

const cancelled = (cause?: unknown) => new AuthClientError('passkey_cancelled', 'No passkey was chosen.', { cause });

function errorFor(cause: unknown, isNew: boolean): AuthClientError {
  const name = (cause as Partial<Error> | undefined)?.name;
  if (name === 'NotAllowedError' || name === 'AbortError') return cancelled(cause);
  return isNew && name === 'InvalidStateError'
    ? new AuthClientError('passkey_taken', 'This device has a passkey for this account already.', { cause })
    : new AuthClientError('passkey_failed', 'The device could not use a passkey.', { cause });
}

export function passkeyMethods<Profile>(api: Connection<Profile>) {
  const { webauthn } = api.options;
  let running: Abortable | undefined;

  function cancel(): void {
    running?.abort();
    running = undefined;
  }

  async function isSupported({ autofill = false } = {}): Promise<boolean> {
    const browser = platform.PublicKeyCredential;
    return Boolean(
      autofill ? !webauthn && (await browser?.isConditionalMediationAvailable?.()) : (webauthn ?? browser),
    );
  }

  function askDevice(options: CreationOptions | RequestOptions, { signal }: Abortable, autofill: boolean) {
    if (!webauthn) return askBrowser(options, { signal, ...(autofill && { mediation: 'conditional' }) });
    const ended = new Promise<null>((resolve) => signal.addEventListener('abort', () => resolve(null)));
    return Promise.race(['user' in options ? webauthn.create(options) : webauthn.get(options), ended]);
  }

  /** It ends the one before it, since a browser runs only one. */
  async function ceremony(route: string, autofill = false): Promise<object> {
    cancel();
    const own = (running = new platform.AbortController());
    if (!(await isSupported({ autofill })))
      throw new AuthClientError('passkey_unsupported', 'Passkeys cannot be used here.');
    const { options } = await api.send<{ options: CreationOptions | RequestOptions }>('POST', route);
    // Autofill waits for as long as the page is open, and a challenge does not last that long.
    const timer = autofill ? platform.setTimeout(() => own.abort(), 0.8 * options.timeout) : undefined;
    try {
      const response = running === own && (await askDevice(options, own, autofill));
      if (response && running === own) return response;
    } catch (cause) {
      if (!own.signal.aborted) throw errorFor(cause, 'user' in options);
    } finally {
      platform.clearTimeout(timer);
    }
    // Nobody is waiting any more once the user has logged in some other way.
    if (running === own && own.signal.aborted && !api.current.state.user) return ceremony(route, autofill);
    throw cancelled();
  }

  return {
    isSupported,
    /** Ends a ceremony that is under way, whose promise rejects with `passkey_cancelled`. */
    cancel,
    /** With `autofill`, it waits until one is picked in a field with `autocomplete="username webauthn"`. */
    login: async ({ autofill, ...input }: Remember & { autofill?: boolean } = {}) =>
      api.logIn('passkeys/login', { ...input, response: await ceremony('passkeys/login/options', autofill) }),
    add: async (input: { name?: string } = {}) =>
      api.send<Reply<'passkey_added'> & { passkey: Passkey }>('POST', 'passkeys', {
        ...input,
        response: await ceremony('passkeys/options'),
      }),
    list: () => api.send<Passkeys>('GET', 'passkeys'),
    rename: (id: Id, input: { name: string }) =>
      api.send<Reply<'passkey_renamed'> & Passkeys>('PATCH', path`passkeys/${id}`, input),
    remove: (id: Id) => api.send<Reply<'passkey_removed'> & Passkeys>('DELETE', path`passkeys/${id}`),
  };
}
