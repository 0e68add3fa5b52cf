import { isRecord } from '../../../base/options/rules';
import { VERSION } from '../../../base/package/package-files';
import { type ApiReader, type Claims, type Preset, STANDARD, isTrue } from './preset';

const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const [EMAILS_A_PAGE, MOST_PAGES] = [100, 5];

const fieldsOf = (value: unknown): Claims => (isRecord(value) ? value : {});

const google: Preset = {
  ...STANDARD,
  label: 'Google',
  issuer: 'https://accounts.google.com',
  reLogin: { prompt: 'select_account' },
  tellsLoginTime: false,
  // Any other address was checked once, and may have changed hands since.
  vouches: ({ email, email_verified, hd }) =>
    isTrue(email_verified) && (Boolean(hd) || /@(gmail|googlemail)\.com$/i.test(String(email))),
  issuerOf: ({ iss }, published) => (iss === new URL(published).host ? iss : published),
};

const microsoft: Preset = {
  ...STANDARD,
  label: 'Microsoft',
  issuer: 'https://login.microsoftonline.com/common/v2.0',
  tellsLoginTime: false,
  // Without it, `email` is whatever a tenant's administrator has typed.
  vouches: ({ xms_edov }) => isTrue(xms_edov) || xms_edov === '1',
  hasTenants: true,
  issuerOf: ({ tid }, published) =>
    typeof tid === 'string' && GUID.test(tid) ? published.replace('{tenantid}', tid) : published,
};

const apple: Preset = {
  label: 'Apple',
  issuer: 'https://appleid.apple.com',
  scopes: ['name', 'email'],
  params: { response_mode: 'form_post' },
  reLogin: {},
  postsName: true,
  vouches: STANDARD.vouches,
};

const gitlab: Preset = {
  ...STANDARD,
  label: 'GitLab',
  issuer: 'https://gitlab.com',
  // It judges the age again after the login, so zero could send the user round in circles.
  reLogin: { prompt: 'login', max_age: '60' },
};

function githubApi(origin: string): string {
  const { hostname } = new URL(origin);
  return hostname === 'github.com' || hostname.endsWith('.ghe.com') ? `https://api.${hostname}` : `${origin}/api/v3`;
}

async function primaryEmail(read: ApiReader, api: string): Promise<Claims> {
  for (let page = 1; page <= MOST_PAGES; page++) {
    const listed = await read(`${api}/user/emails?per_page=${EMAILS_A_PAGE}&page=${page}`);
    const emails = Array.isArray(listed) ? listed.map(fieldsOf) : [];
    const primary = emails.find(({ primary }) => primary === true);
    if (primary) return primary;
    if (emails.length < EMAILS_A_PAGE) break;
  }
  return {};
}

const github: Preset = {
  label: 'GitHub',
  issuer: 'https://github.com/login/oauth',
  scopes: ['user:email'],
  reLogin: { prompt: 'select_account' },
  vouches: STANDARD.vouches,
  plain: {
    endpoints: (origin) => ({
      issuer: `${origin}/login/oauth`,
      authorization_endpoint: `${origin}/login/oauth/authorize`,
      token_endpoint: `${origin}/login/oauth/access_token`,
    }),
    async claims(read, origin) {
      const api = githubApi(origin);
      const { id, name, login, avatar_url } = fieldsOf(await read(`${api}/user`));
      const { email, verified } = await primaryEmail(read, api);
      const sub = Number.isSafeInteger(id) ? String(id) : undefined;
      return { sub, name, preferred_username: login, picture: avatar_url, email, email_verified: verified };
    },
  },
};

const discord: Preset = {
  label: 'Discord',
  issuer: 'https://discord.com',
  scopes: ['email'],
  basicScope: 'identify',
  reLogin: { prompt: 'consent' },
  userAgent: (site) => `DiscordBot (${site.origin}, ${VERSION})`,
  vouches: STANDARD.vouches,
  plain: {
    endpoints: (origin) => ({
      issuer: origin,
      authorization_endpoint: `${origin}/oauth2/authorize`,
      token_endpoint: `${origin}/api/oauth2/token`,
    }),
    async claims(read, origin) {
      const { id, global_name, username, email, verified } = fieldsOf(await read(`${origin}/api/v10/users/@me`));
      return { sub: id, name: global_name, preferred_username: username, email, email_verified: verified };
    },
  },
};

const PRESETS = new Map(Object.entries({ google, github, microsoft, apple, gitlab, discord }));

export const PRESET_NAMES = [...PRESETS.keys()];

export const presetNamed = (name: string): Preset => PRESETS.get(name.toLowerCase()) ?? STANDARD;
