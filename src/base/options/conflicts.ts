import { BUNDLED_LANGUAGES, canonicalTag, nearestLanguage } from '../package/language-tag';
import type { AuthConfig } from './auth.config';

/** Options that are each right alone, but cannot work together. */
export interface Conflict {
  /** The options that have a part in it. The first is the one to change. */
  paths: [string, ...string[]];
  problem: string;
}

/** Checked options, less any that is wrong by itself. */
export type KnownOptions = { [Group in 'site' | 'cookie' | 'email' | 'mail' | 'messages']: Partial<AuthConfig[Group]> };

function* cookieConflicts({ cookie, site }: KnownOptions): Generator<Conflict> {
  const { name = '', domain, path = '/', sameSite } = cookie;
  const isSecure = cookie.secure ?? site.url?.protocol !== 'http:';
  if (!isSecure && sameSite === 'none') {
    yield {
      paths: ['cookie.secure', 'cookie.sameSite'],
      problem: "browsers refuse a sameSite 'none' cookie that is not secure",
    };
  }
  if (!isSecure && /^__(Host|Secure)-/i.test(name)) {
    yield {
      paths: ['cookie.secure', 'cookie.name'],
      problem: 'browsers refuse a __Host- or __Secure- cookie that is not secure',
    };
  }
  if (/^__Host-/i.test(name) && (domain || path !== '/')) {
    const problem = 'browsers refuse a __Host- cookie that has a domain, or a path other than /';
    yield { paths: ['cookie.name', 'cookie.domain', 'cookie.path'], problem };
  }
}

export function* conflictsIn(options: KnownOptions): Generator<Conflict> {
  const { site, email, mail, messages } = options;
  for (const page of ['activationPage', 'resetPage', 'confirmEmailPage'] as const) {
    if (site[page]?.includes('{key}') === false && mail.showKey === false) {
      yield { paths: [`site.${page}`, 'mail.showKey'], problem: 'must contain {key}, unless mail.showKey is on' };
    }
  }
  const languages = [...BUNDLED_LANGUAGES, ...Object.keys(messages).flatMap((tag) => canonicalTag(tag) ?? [])];
  if (site.language && !nearestLanguage(site.language, languages)) {
    yield { paths: ['site.language'], problem: `there are no messages in ${site.language}; add them under messages` };
  }
  if ((email.minLength ?? 0) > (email.maxLength ?? Infinity)) {
    yield {
      paths: ['email.minLength', 'email.maxLength'],
      problem: 'the least length of an address is above the greatest',
    };
  }
  yield* cookieConflicts(options);
}
