import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { nameAuthTables } from '../../base/database/tables';
import { messageOf } from '../../base/errors/message-of';
import type { AuthOptions } from '../../base/options/auth.options';
import { isRecord } from '../../base/options/rules';
import type { TablesOptions } from '../../base/options/tables.options';
import { loadLazily } from '../../base/package/package-files';
import { CommandError } from './command.error';
import type { HostFlags } from './flags';
import type { Terminal } from './terminal';
import { decodeText } from './text';

/** What the command has been told about the app. */
export interface Host {
  options?: AuthOptions;
  tables: TablesOptions;
}

/** Node's message for a syntax error in JSON quotes the text around it, which may be a secret. */
const describe = (error: unknown) =>
  error instanceof SyntaxError && error.message.includes('JSON')
    ? 'it is not valid JSON, or reads some that is not'
    : messageOf(error).split('\n')[0];

function readJson(path: string): unknown {
  const text = decodeText(readFileSync(path));
  if (text === undefined) throw new Error('it is not text in UTF-8 or UTF-16. Save it as UTF-8.');
  return JSON.parse(text);
}

async function loadOptions(file: string): Promise<AuthOptions> {
  const path = resolve(file);
  if (!existsSync(path)) throw new CommandError('usage', `--options: there is no file ${path}.`);
  let options: unknown;
  try {
    const loaded = /\.json$/i.test(path) ? readJson(path) : loadLazily(path);
    const exported = isRecord(loaded) ? (loaded.default ?? loaded) : loaded;
    options = await (typeof exported === 'function' ? (exported as () => unknown)() : exported);
  } catch (error) {
    throw new CommandError('failed', `Cannot load ${path}: ${describe(error) ?? ''}`);
  }
  // A named export would otherwise pass for options that leave every table its default name.
  if (isRecord(options) && ['site', 'settings', 'tables'].some((name) => name in options)) return options;
  throw new CommandError('usage', `${path} must export AuthModule's options, or a function for them, as its default.`);
}

/** Also names the tables, for every data source that is opened afterwards. */
export async function readHost({ streams }: Terminal, flags: HostFlags): Promise<Host> {
  const file = (flags.options ?? streams.env.GATEHOUSE_OPTIONS)?.trim();
  const options = file ? await loadOptions(file) : undefined;
  const prefix = flags.tablePrefix === undefined ? {} : { prefix: flags.tablePrefix.trim() };
  const tables = { ...options?.tables, ...prefix, ...flags.table };
  try {
    nameAuthTables(tables);
  } catch (error) {
    throw new CommandError('usage', messageOf(error).replace(/^.*/, 'The table names are not valid:'));
  }
  return { options, tables };
}
