import { A_CHARSET, charsetNamed } from './charset';
import { type Rule, group, isRecord, oneOf, optional, refine, rule, text, textRule } from './rules';

/** Where PHPAuth's settings are. They are read once, at start-up. A path's leading `$` is the working directory. */
export type SettingsOptions = (
  | {
      source: 'sql';
      /** In the module's data source. Default `phpauth_config`. */
      table?: string;
    }
  | { source: 'ini'; path: string }
  | { source: 'object'; values: Readonly<Record<string, string | number | boolean | null | undefined>> }
) & {
  /** The folder with `en_GB.ini` and the like, for `translation_source = ini`. Default `languages`. */
  translations?: string;
  /** `latin1` if PHP connected to its database so. Also the character set of INI files that are not UTF-8. */
  charset?: string;
};

const FIELD_OF_SOURCE = { sql: 'table', ini: 'path', object: 'values' } as const;

const values: Rule<Readonly<Record<string, unknown>>> = rule('an object of settings by name', (value) =>
  isRecord(value) && !(value instanceof Map) ? value : undefined,
);

export const settingsRule = optional(
  refine(
    group({
      source: oneOf(['sql', 'ini', 'object']),
      table: optional(text),
      path: optional(text),
      values: optional(values),
      translations: optional(text),
      charset: optional(textRule(A_CHARSET, charsetNamed)),
    }),
    (settings) => {
      const own = FIELD_OF_SOURCE[settings.source];
      const stray = Object.values(FIELD_OF_SOURCE).find((field) => field !== own && settings[field] !== undefined);
      if (stray) return `source '${settings.source}' takes settings.${own}, not settings.${stray}`;
      return own !== 'table' && settings[own] === undefined && `source '${settings.source}' needs settings.${own}`;
    },
  ),
);

export type SettingsConfig = NonNullable<ReturnType<typeof settingsRule>>;
