import { subtle } from 'node:crypto';
import type * as OpenId from 'openid-client';
import { loadLazily } from '../../../base/package/package-files';
import type { ProviderConfig } from '../oauth.options';

export const LIBRARY = 'openid-client';

/** It is an ES module, which Jest cannot load into a CommonJS host. So nothing may need it before the first login. */
export const openId = () => loadLazily(LIBRARY) as typeof OpenId;

const APPLE_SECRET_SECONDS = 300;

/** Apple's secret is the standard's signed assertion, with the team as its issuer and under another name. */
function appleSecret({ teamId, keyId, privateKey }: NonNullable<ProviderConfig['signing']>): OpenId.ClientAuth {
  const signInto = async (...[server, client, body, headers]: Parameters<OpenId.ClientAuth>) => {
    const der = privateKey.export({ type: 'pkcs8', format: 'der' });
    const key = await subtle.importKey('pkcs8', der, { name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);
    const sign: (...parts: Parameters<OpenId.ClientAuth>) => unknown = openId().PrivateKeyJwt(
      { key, kid: keyId },
      {
        [openId().modifyAssertion](_, claims) {
          Object.assign(claims, { iss: teamId, exp: Number(claims.iat) + APPLE_SECRET_SECONDS });
          delete claims.nbf;
        },
      },
    );
    const signed = new URLSearchParams();
    await sign(server, client, signed, headers);
    body.set('client_id', client.client_id);
    body.set('client_secret', signed.get('client_assertion') ?? '');
  };
  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the library awaits it, though its type does not say so
  return signInto;
}

/** How we prove who we are at the token endpoint. */
export function clientAuth(provider: ProviderConfig, server: OpenId.ServerMetadata): OpenId.ClientAuth {
  const { clientSecret, signing, authMethod, preset } = provider;
  if (signing) return appleSecret(signing);
  // The body is preferred, since many providers do not undo the escapes that the header needs.
  const takesBody = preset.plain ?? server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
  const inBody = authMethod ? authMethod === 'client_secret_post' : takesBody;
  return inBody ? openId().ClientSecretPost(clientSecret) : openId().ClientSecretBasic(clientSecret);
}
