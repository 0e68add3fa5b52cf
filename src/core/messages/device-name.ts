import type { MessageParams } from '../../base/errors/catalog';

type Signs = [name: string, sign: RegExp][];

// In order: nearly every browser also claims to be those after it.
const BROWSERS: Signs = [
  ['Edge', /Edg(e|A|iOS)?\//],
  ['Opera', /OPR\//],
  ['Samsung Internet', /SamsungBrowser\//],
  ['Firefox', /Firefox\/|FxiOS\//],
  ['Chrome', /Chrome\/|CriOS\//],
  ['Safari', /Safari\//],
];
const SYSTEMS: Signs = [
  ['iPhone', /iPhone/],
  ['iPad', /iPad/],
  ['Android', /Android/],
  ['ChromeOS', /CrOS/],
  ['Windows', /Windows/],
  ['macOS', /Macintosh/],
  ['Linux', /Linux/],
];

/** Never the agent's own text: a stranger could write to the user with it, by failing to log in. */
export function deviceName(userAgent: string | null, text: (code: string, params?: MessageParams) => string): string {
  const [browser, system] = [BROWSERS, SYSTEMS].map((all) => all.find(([, sign]) => sign.test(userAgent ?? ''))?.[0]);
  if (browser && system) return text('page_device_name', { browser, system });
  return browser ?? system ?? text('page_unknown_device');
}
