/** The codes that each widget documents, spelled as it does. ALTCHA's are those in its `i18n/all.js`, and English. */
const CODES = {
  recaptcha:
    'af am ar az bg bn ca cs da de de-AT de-CH el en en-GB es es-419 et eu fa fi fil fr fr-CA gl gu hi hr hu hy id ' +
    'is it iw ja ka kn ko lo lt lv ml mn mr ms nl no pl pt pt-BR pt-PT ro ru si sk sl sr sv sw ta te th tr uk ur vi ' +
    'zh-CN zh-HK zh-TW zu',
  hcaptcha:
    'af am ar az be bg bn bs ca ceb co cs cy da de el en eo es et eu fa fi fr fy ga gd gl gu ha haw he hi hmn hr ht ' +
    'hu hy id ig is it ja jw ka kk km kn ko ku ky la lb lo lt lv mg mi mk ml mn mr ms mt my ne nl no ny or pa pl ps ' +
    'pt ro ru rw sd si sk sl sm sn so sq sr st su sv sw ta te tg th tk tl tr tt ug uk ur uz vi xh yi yo zh-CN zh-TW zu',
  turnstile:
    'ar bg cs da de el en es fa fi fr he hi hr hu id it ja ko lt ms nb nl pl pt ro ru sk sl sr sv sw th tl tlh tr uk ' +
    'vi zh-cn zh-tw',
  altcha:
    'af am ar be bg bn bs ca cs da de el en es-419 es-es et eu fa fi fr-ca fr-fr ga he hi hr hu id is it ja kk ko lb ' +
    'lt lv mr mt nb nl pl pt-br pt-pt ro ru sk sl sq sr sv sw ta te th tr uk ur uz vi yo zh-cn zh-hk zh-tw',
};

/** What to look for when a widget lacks the region: the variety that most regions use, or an older code. */
const STAND_INS: Partial<Record<string, string>> = {
  es: 'es-419',
  fr: 'fr-FR',
  pt: 'pt-PT',
  fil: 'tl',
  he: 'iw',
  jv: 'jw',
  nb: 'no',
};

/** The codes that could serve a language, best first. */
function candidates(tag: string): string[] {
  const { language, script, region = '' } = new Intl.Locale(tag).maximize();
  // Widgets name Chinese by region, but the script is what a reader needs.
  if (language === 'zh') return script === 'Hant' ? [`zh-${region === 'HK' ? 'HK' : 'TW'}`, 'zh-TW'] : ['zh-CN'];
  if (language === 'es' && region === 'ES') return ['es-ES', 'es'];
  return [`${language}-${region}`, STAND_INS[language] ?? language, language];
}

/** The widget's own code for a language. If it has none, the widget is left to go by the browser's languages. */
export function widgetLanguage(provider: keyof typeof CODES, tag: string): string | undefined {
  const codes = CODES[provider].split(' ');
  return candidates(tag).flatMap((wanted) => codes.filter((code) => code.toLowerCase() === wanted.toLowerCase()))[0];
}
