import { type Rule, isRecord } from '../../../base/options/rules';
import { optionFields } from '../../../wiring/options';
import type { SettingName } from './setting-names';
import type { Settings } from './settings';

type Options = Readonly<Record<string, unknown>>;

const valueAt = (options: unknown, path: string[]): unknown =>
  path.reduce((value, name) => (isRecord(value) ? value[name] : undefined), options);

/** A copy with `value` at `path`. What stands in the way and is no object stays, for the options' check to judge. */
function withValue(options: unknown, [name, ...rest]: string[], value: unknown): unknown {
  if (name === undefined) return value;
  const group = options ?? {};
  return isRecord(group) ? { ...group, [name]: withValue(group[name], rest, value) } : options;
}

export function ruleAt(path: string): Rule<unknown> | undefined {
  const [group = '', field = ''] = path.split('.');
  return optionFields[group]?.fields?.[field];
}

/** The host's options, with their gaps being filled from the settings. The host's objects are never changed. */
export class Underlay {
  /** Options that stay empty because their setting is bad. */
  readonly failed: string[] = [];
  private readonly origins = new Map<string, SettingName>();
  private current: Options;

  constructor(
    private readonly explicit: Options,
    readonly settings: Settings,
  ) {
    this.current = explicit;
  }

  get options(): Options {
    return this.current;
  }

  /** As everywhere in the options, `undefined` and `null` count as not given. */
  isExplicit(path: string): boolean {
    return valueAt(this.explicit, path.split('.')) != null;
  }

  get(path: string): unknown {
    return valueAt(this.current, path.split('.'));
  }

  set(path: string, value: unknown): void {
    this.current = withValue(this.current, path.split('.'), value) as Options;
  }

  /** Fills an option from a setting, checked by the option's rule. An overridden setting is not even read. */
  fill(path: string, name: SettingName, read: (name: SettingName) => unknown, rule = ruleAt(path)): void {
    if (this.isExplicit(path)) return;
    const { problems } = this.settings;
    const before = problems.length;
    const value = read(name);
    if (value !== undefined && rule) this.settings.check(name, value, rule);
    if (problems.length > before) this.failed.push(path);
    else if (value !== undefined) {
      this.set(path, value);
      this.origins.set(path, name);
    }
  }

  /** The settings that these options came from. */
  originsOf(...paths: string[]): SettingName[] {
    return paths.flatMap((path) => this.origins.get(path) ?? []);
  }
}
