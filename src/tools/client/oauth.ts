import type { Connection } from './connection.js';
import { path, withQuery } from './encoding.js';
import { AuthClientError } from './errors.js';
import type { Captcha, Details, Id, LoginOutcome, Remember, Reply, Time } from './replies.js';
import { Trip } from './trip.js';

export interface Identity {
  id: number;
  provider: string;
  issuer: string;
  subject: string;
  name: string | null;
  createdAt: Time;
  lastUsedAt: Time | null;
}

type Identities = { identities: Identity[] };

interface Departure {
  /** Where the user comes back to: a path of this page's site, or a URL. */
  next: string;
}

type Newcomer<Profile> = { email?: string; emailCode?: string } & Details<Profile> & Remember & Captcha;

export function oauthMethods<Profile>(api: Connection<Profile>) {
  const login = new Trip('login', api.storage, api.options.crypto);
  const link = new Trip('link', api.storage, api.options.crypto);
  const providers = () => api.send<{ providers: { name: string; label: string; url: string }[] }>('GET', 'oauth');

  return {
    oauth: {
      providers,
      /** Answers the address to open. `confirm` makes a stale session fresh, by a new login of the same user. */
      start: async (provider: string, { next, remember, confirm }: Departure & Remember & { confirm?: boolean }) => {
        // The server knows the address: it has no version, and must be on the host of `site.url`.
        const found = (await providers()).providers.find(({ name }) => name === provider);
        if (!found) throw new AuthClientError('oauth_provider_not_found', 'There is no such provider.');
        return { url: withQuery(found.url, { ...(await login.begin(next)), remember, confirm }) };
      },
      /** Logs in with the address that the user came back to. Default: this page's. */
      finish: (url?: string) => login.arrive(url, (ticket) => api.logIn('oauth/exchange', ticket)),
      /** After `finish` has failed with `oauth_details_required`; and after `oauth_email_sent`, with `emailCode`. */
      register: (input: Newcomer<Profile>) =>
        login.resume((ticket) =>
          api.logIn<LoginOutcome<Profile> | (Reply<'oauth_email_sent'> & { expiresAt: Time })>('oauth/register', {
            ...input,
            ...ticket,
          }),
        ),
    },
    identities: {
      /** Answers the address to open. */
      startLink: async (provider: string, { next }: Departure) =>
        api.send<{ url: string }>('POST', path`oauth/${provider}/link`, await link.begin(next)),
      /** As `oauth.finish`. */
      finishLink: (url?: string) =>
        link.arrive(url, (ticket) =>
          api.send<Reply<'identity_linked'> & { identity: Identity }>('POST', 'identities', ticket),
        ),
      list: () => api.send<Identities>('GET', 'identities'),
      unlink: (id: Id) => api.send<Reply<'identity_unlinked'> & Identities>('DELETE', path`identities/${id}`),
    },
  };
}
