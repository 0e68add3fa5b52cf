import type { Html } from '../html/html';
import type { FeatureNames } from '../vocabulary';
import { parseUrl } from './parse-url';
import { callback, each, group, list, optional, textRule } from './rules';

export type PageName = 'account' | 'login' | 'logout' | 'message' | FeatureNames<'page'>;

/** What a template may use. Its strings are plain text: put them through the `html` tag. */
export interface PageContext {
  name: PageName;
  title: string;
  language: string;
  direction: 'ltr' | 'rtl';
  site: { name: string; url: string };
  /** On the pages that need a session. */
  user?: { id: number; email: string; profile: Record<string, unknown> };
  /** What has just been done. */
  notice?: string;
  /** Why the form was refused. */
  error?: { code: string; message: string; errors?: { field: string; code: string; message: string }[] };
  /** On pages that have one form. `values` never holds a password. `extras` are its hidden fields and the captcha. */
  form?: { action: string; values: Record<string, string>; extras: Html };
  /** A message in the page's language. */
  text: (code: string, params?: Record<string, string | number>) => string;
  /** Where a built-in page is, such as `login`. */
  path: (page: string) => string;
}

/** A string is sent as it is, so it must be escaped already. */
type Markup = Html | string | Promise<Html | string>;

/** Returns a page's content. `standard` is the built-in one. */
export type PageTemplate = (page: PageContext, standard: Html) => Markup;

/** Returns the whole document. `head` has the title, styles and scripts. */
export type PageLayout = (page: PageContext, parts: { head: Html; content: Html }) => Markup;

/** Each in hex, such as `#1d4ed8`. */
export interface PageColors {
  /** Buttons and links. */
  accent?: string;
  background?: string;
  /** Cards and fields. */
  surface?: string;
  text?: string;
}

const DIRECTIVES = ['script', 'style', 'img', 'font', 'connect', 'frame', 'form'] as const;

/** Sources for a Content-Security-Policy. `form` is `form-action`, and the others are `script-src` and so on. */
export type PageSources = Partial<Record<(typeof DIRECTIVES)[number], readonly string[]>>;

export interface PagesOptions {
  /** The URL or path of an image to show in place of the site's name. */
  logo?: string;
  colors?: PageColors;
  /** For visitors who prefer a dark scheme. The default accent is a lighter `colors.accent`. */
  darkColors?: PageColors;
  /** The URL or path of a stylesheet to load after the built-in one. */
  stylesheet?: string;
  layout?: PageLayout;
  templates?: Partial<Record<PageName, PageTemplate>>;
  /** The widget that goes with `captcha.verify`. It must send a field named `captcha`. Default: a text field. */
  captchaWidget?: (page: Pick<PageContext, 'language' | 'text'>) => Html;
  /** What your own markup loads from other origins. */
  sources?: PageSources;
}

/** Without the characters that divide one source or directive of a policy from the next. */
const SOURCE = /^(?:(?![;,])[!-~])+$/;

const address = optional(
  textRule('an http or https URL, or a path that starts with /', (value) => {
    const isUrl = /^https?:\/\//i.test(value) && SOURCE.test(parseUrl(value)?.origin ?? '');
    return isUrl || /^\/(?![/\\])/.test(value) ? value : undefined;
  }),
);

const color = optional(
  textRule('a hex colour such as #1d4ed8', (value) => {
    const digits = /^#?([\da-f]{3}|[\da-f]{6})$/.exec(value.toLowerCase())?.[1];
    return digits && `#${digits.length === 3 ? digits.replace(/./g, '$&$&') : digits}`;
  }),
);
const colors = group({ accent: color, background: color, surface: color, text: color });

const sources = list(textRule('one source such as https://cdn.example', (value) => SOURCE.exec(value)?.[0]));

export const pagesRule = (names: readonly PageName[]) =>
  group({
    logo: address,
    colors,
    darkColors: colors,
    stylesheet: address,
    layout: optional(callback<PageLayout>()),
    templates: group(each(names, optional(callback<PageTemplate>()))),
    captchaWidget: optional(callback<NonNullable<PagesOptions['captchaWidget']>>()),
    sources: group(each(DIRECTIVES, sources)),
  });
