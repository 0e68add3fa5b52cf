import { readFileSync } from 'node:fs';
import { packageFile } from '../package/package-files';

export type Catalog = ReadonlyMap<string, string>;
export type MessageParams = Readonly<Record<string, string | number>>;

export const ENGLISH = 'en-GB';

const loaded = new Map<string, Catalog>();

/** Reads one of the files in `i18n/`, the first time it is asked for. */
export function bundledCatalog(language: string): Catalog {
  let catalog = loaded.get(language);
  if (!catalog) {
    const json = readFileSync(packageFile(`i18n/${language}.json`), 'utf8');
    catalog = new Map(Object.entries(JSON.parse(json) as Record<string, string>));
    loaded.set(language, catalog);
  }
  return catalog;
}

/** Fills `{name}` placeholders in one pass, so a value that looks like a placeholder stays text. */
export function fill(template: string, params: MessageParams = {}): string {
  return template.replace(/\{(\w+)\}/g, (whole, name: string) =>
    Object.hasOwn(params, name) ? String(params[name]) : whole,
  );
}
