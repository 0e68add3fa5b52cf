import type { DataSource } from 'typeorm';
import { isBlank } from '../../../base/options/environment-text';
import { applySettings } from './apply-settings';

/** Takes the host's options, unchecked, and answers them with PHPAuth's settings laid underneath. */
export async function withSettings(
  options: object,
  dataSource: DataSource,
  warn: (warning: string) => void,
): Promise<object> {
  if (!('settings' in options) || options.settings == null || isBlank(options.settings)) return options;
  return applySettings(options, dataSource, warn);
}
