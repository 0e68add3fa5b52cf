import { hash } from 'node:crypto';
import type { Configuration, ExportedJWKSCache, ServerMetadata, TokenEndpointResponse } from 'openid-client';
import { AuthError } from '../../../base/errors/auth.error';
import type { OAuthTokens, ProviderConfig } from '../oauth.options';
import { Discovery } from './discovery';
import { Refusal, faultInDiscovery, faultInLogin, faultInTokenReply } from './faults';
import { clientAuth, openId } from './library';
import { type Person, namesInUserField, personIn } from './person';
import type { Claims } from './preset';
import { Wire, parsedObject } from './wire';

/** For the provider's clock, and for the `max_age` of a preset. */
const LOGIN_TIME_MARGIN_MS = 60_000;

/** What ties a provider's answer to our request. */
export interface Secrets {
  state: string;
  nonce: string;
  verifier: string;
  /** If the provider is to log the person in anew: when it was asked to. */
  newLoginAfter?: number;
}

/** The parameters that a browser brings back. */
export type OAuthAnswer = Partial<Record<'state' | 'code' | 'iss' | 'error' | 'user', string>>;

export interface Redeemed {
  person: Person;
  tokens: OAuthTokens;
  /** Why only the ID token could be read. That is enough for an identity that is linked. */
  gap?: AuthError;
}

interface Granted {
  client: Configuration;
  tokens: TokenEndpointResponse;
  /** Those of the ID token, checked. */
  claims?: Claims;
}

export const s256 = (verifier: string): string => hash('sha256', verifier, 'base64url');

/** A token's header or its claims, unchecked. */
const partOf = (token: unknown, index: 0 | 1): Claims =>
  parsedObject(Buffer.from(String(token).split('.')[index] ?? '', 'base64url'));

/** Speaks the protocol with one provider. Its faults are `oauth_unavailable` or `oauth_failed`. */
export class Provider {
  private readonly discovery: Discovery;
  private keys?: ExportedJWKSCache;

  constructor(
    readonly options: ProviderConfig,
    private readonly newWire: () => Wire,
    readonly redirectUri: () => string,
  ) {
    this.discovery = new Discovery(options);
  }

  async authorizationUrl({ state, nonce, verifier, newLoginAfter }: Secrets): Promise<string> {
    const { preset, scopes, params } = this.options;
    const wire = this.newWire();
    const server = await this.discovery.server(wire);
    try {
      const url = openId().buildAuthorizationUrl(this.clientOf(server, wire), {
        ...preset.params,
        ...params,
        ...(newLoginAfter !== undefined && preset.reLogin),
        ...(!preset.plain && { nonce }),
        redirect_uri: this.redirectUri(),
        scope: scopes.join(' '),
        state,
        code_challenge: s256(verifier),
        code_challenge_method: 'S256',
      });
      // Apple does not read a plus as a space.
      url.search = url.search.replaceAll('+', '%20');
      return url.href;
    } catch (error) {
      throw faultInDiscovery(this.options, error);
    }
  }

  async redeem(secrets: Secrets, answer: OAuthAnswer): Promise<Redeemed> {
    const redeemed = await this.read(secrets, answer);
    const verdict: unknown = this.options.allow ? await this.options.allow(redeemed.tokens.claims) : true;
    if (verdict !== true) throw redeemed.gap ?? new AuthError('login_refused');
    return redeemed;
  }

  private async read(secrets: Secrets, answer: OAuthAnswer): Promise<Redeemed> {
    const wire = this.newWire();
    const server = await this.discovery.server(wire);
    try {
      const granted = await this.grant(server, wire, secrets, answer);
      const issuer = this.issuerOf(granted, server);
      this.requireNewLogin(granted.claims ?? {}, secrets);
      let gap: AuthError | undefined;
      const told = await this.claimsOf(granted).catch((error: unknown) => {
        if (!granted.claims) throw error;
        gap = faultInLogin(this.options, error, 'userinfo');
        return granted.claims;
      });
      const claims = { ...(this.options.preset.postsName && namesInUserField(answer.user)), ...told };
      const { access_token, refresh_token, id_token, expires_in, scope } = granted.tokens;
      const expiresAt = expires_in === undefined ? undefined : new Date(Date.now() + expires_in * 1000);
      return {
        person: personIn(claims, issuer, this.options),
        tokens: { accessToken: access_token, refreshToken: refresh_token, idToken: id_token, expiresAt, scope, claims },
        gap,
      };
    } catch (error) {
      const { error: tokenError } = await wire.tokenReply();
      throw tokenError === undefined ? faultInLogin(this.options, error) : faultInTokenReply(this.options, tokenError);
    }
  }

  /**
   * The library must be told the issuer and the keys before it has the token. So a token that it refuses is judged once
   * more, in full: with the issuer of its tenant, and with the keys fetched anew if it names one that we have not seen.
   */
  private async grant(server: ServerMetadata, wire: Wire, secrets: Secrets, answer: OAuthAnswer): Promise<Granted> {
    try {
      return await this.judge(this.clientOf(server, wire, this.keys), secrets, answer);
    } catch (error) {
      const { id_token } = await wire.tokenReply();
      if (id_token === undefined) throw error;
      const issuer = this.options.preset.issuerOf?.(partOf(id_token, 1), server.issuer) ?? server.issuer;
      const client = this.clientOf({ ...server, issuer }, wire, this.keyOf(id_token) && this.keys);
      // The answer's own `iss` has passed, or no token would have been asked for.
      return this.judge(client, secrets, { ...answer, iss: issuer });
    }
  }

  private async judge(client: Configuration, secrets: Secrets, { state, code, iss }: OAuthAnswer): Promise<Granted> {
    const callback = new URL(this.redirectUri());
    for (const [name, value] of Object.entries({ state, code, iss })) if (value) callback.searchParams.set(name, value);
    const tokens = await openId().authorizationCodeGrant(client, callback, {
      expectedState: secrets.state,
      pkceCodeVerifier: secrets.verifier,
      ...(!this.options.preset.plain && { expectedNonce: secrets.nonce, idTokenExpected: true }),
    });
    this.keys = openId().getJwksCache(client);
    return { client, tokens, claims: tokens.claims() };
  }

  private issuerOf({ claims, tokens }: Granted, server: ServerMetadata): string {
    if (!claims || !this.options.preset.hasTenants) return server.issuer;
    // The tenants share a list of keys, and each key says whose tokens it may sign.
    const signsFor = this.keyOf(tokens.id_token)?.issuer;
    const issuer = String(claims.iss);
    const isOwnKey = typeof signsFor !== 'string' || this.options.preset.issuerOf?.(claims, signsFor) === issuer;
    if (issuer.includes('{') || !isOwnKey)
      throw new Refusal("the ID token's tenant does not fit its issuer or its key");
    return issuer;
  }

  private async claimsOf({ client, tokens, claims = {} }: Granted): Promise<Claims> {
    const { preset, issuer } = this.options;
    const read = async (url: string): Promise<unknown> => {
      const reply = await openId().fetchProtectedResource(client, tokens.access_token, new URL(url), 'GET');
      return reply.ok ? reply.json() : undefined;
    };
    if (preset.plain) return preset.plain.claims(read, issuer.origin);
    const isWhole = claims.email !== undefined && claims.email_verified !== undefined;
    if (isWhole || preset.hasTenants || !client.serverMetadata().userinfo_endpoint) return claims;
    const more = await openId().fetchUserInfo(client, tokens.access_token, String(claims.sub));
    // The flag must be about the address that it came with.
    const { email, email_verified } = more.email === undefined ? claims : more;
    return { ...more, ...claims, email, email_verified };
  }

  /** The browser could have taken our request for a new login off the address. */
  private requireNewLogin({ auth_time }: Claims, { newLoginAfter }: Secrets): void {
    const { preset, requireAuthTime = preset.tellsLoginTime } = this.options;
    if (newLoginAfter === undefined || !preset.reLogin.max_age || (auth_time === undefined && !requireAuthTime)) return;
    if (Number(auth_time) * 1000 >= newLoginAfter - LOGIN_TIME_MARGIN_MS) return;
    throw new Refusal('a new login was asked for, and auth_time does not show one. See requireAuthTime');
  }

  private keyOf(token: unknown): Claims | undefined {
    const { kid } = partOf(token, 0);
    return this.keys?.jwks.keys.find((key) => kid !== undefined && key.kid === kid);
  }

  private clientOf(server: ServerMetadata, wire: Wire, keys?: ExportedJWKSCache): Configuration {
    const library = openId();
    const client = new library.Configuration(server, this.options.clientId, {}, clientAuth(this.options, server));
    client[library.customFetch] = wire.fetch;
    // Without it, the library trusts TLS in place of an ID token's signature.
    library.enableNonRepudiationChecks(client);
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- only marked so; `Wire` keeps http to loopback
    if (this.options.issuer.protocol === 'http:') library.allowInsecureRequests(client);
    if (keys) library.setJwksCache(client, keys);
    return client;
  }
}
