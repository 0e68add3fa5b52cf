/** What a provider says of a person, under OpenID's names. */
export type Claims = Record<string, unknown>;

/** Reads JSON with the person's access token. Answers `undefined` for what the token may not see. */
export type ApiReader = (url: string) => Promise<unknown>;

/** How one provider differs from the standard. */
export interface Preset {
  label?: string;
  issuer?: string;
  scopes: readonly string[];
  /** It is asked for whatever `scopes` the host gives. */
  basicScope?: string;
  /** Added to every authorization request. */
  params?: Record<string, string>;
  /** Added when a session is confirmed: the nearest thing to a new login that it offers. */
  reLogin: Record<string, string>;
  /** Whether the ID token of such a login must say when it was. Where it does say so, that is always checked. */
  tellsLoginTime?: boolean;
  /** Whether the browser brings the person's name, in an unsigned field. */
  postsName?: boolean;
  userAgent?(site: URL): string;
  /** Whether it answers for the person's control of the address in `email`. */
  vouches: (claims: Claims) => boolean;
  /** In place of discovery and ID tokens, for a provider that speaks plain OAuth. */
  plain?: {
    endpoints(origin: string): { issuer: string; authorization_endpoint: string; token_endpoint: string };
    claims(read: ApiReader, origin: string): Promise<Claims>;
  };
  /** Each of its tenants is an issuer, at the origin of the one that the host names. */
  hasTenants?: boolean;
  /** The issuer that a token with these claims must name, where that can differ from the published one. */
  issuerOf?(claims: Claims, published: string): string;
}

/** Some providers send a flag as text. */
export const isTrue = (flag: unknown): boolean => flag === true || flag === 'true';

export const STANDARD: Preset = {
  scopes: ['email', 'profile'],
  basicScope: 'openid',
  reLogin: { prompt: 'login', max_age: '0' },
  tellsLoginTime: true,
  vouches: (claims) => isTrue(claims.email_verified),
};
