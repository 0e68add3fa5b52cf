/** PHPAuth's codes that are not the standard ones, and withdrawn standard codes that browsers still send. */
const ALIASES: [RegExp, string][] = [
  [/^gr(-|$)/i, 'el$1'],
  [/^se-se$/i, 'sv-SE'],
  [/^no-nb$/i, 'nb-NO'],
  [/^(?:no|nn)(-|$)/i, 'nb$1'],
];

/** The standard spelling of a language tag written in any case, with `-` or `_`; `undefined` if it is none. */
export function canonicalTag(text: string): string | undefined {
  const tag = ALIASES.reduce((tag, [alias, name]) => tag.replace(alias, name), text.trim().replaceAll('_', '-'));
  if (tag.length > 35 || !/^[a-z]{2,3}(-|$)/i.test(tag)) return undefined;
  try {
    return Intl.getCanonicalLocales(tag)[0];
  } catch {
    return undefined;
  }
}

/** The languages that ship in `i18n/`. Where two share a language, the first is its fall-back. */
export const BUNDLED_LANGUAGES: readonly string[] = (
  'en-GB ar-TN bs-BA cs-CZ da-DK de-DE el-GR es-MX fa-IR fr-FR hu-HU id-ID it-IT ja-JP nb-NO nl-NL nl-BE ' +
  'pl-PL ps-AF pt-BR ro-RO ru-RU sk-SK sl-SI sr-RS sv-SE th-TH tr-TR uk-UA vi-VN zh-CN zh-TW'
).split(' ');

/** The available tag that serves `tag`: itself, else its language in the same script, else in any script. */
export function nearestLanguage(tag: string, available: readonly string[]): string | undefined {
  if (available.includes(tag)) return tag;
  const wanted = new Intl.Locale(tag);
  const related = available.filter((other) => other.split('-')[0] === wanted.language);
  const { script, region } = wanted.maximize();
  const sameScript = related.filter((other) => new Intl.Locale(other).maximize().script === script);
  return sameScript.find((other) => new Intl.Locale(other).region === region) ?? sameScript[0] ?? related[0];
}
