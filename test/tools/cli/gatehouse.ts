import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import * as databaseCommands from '../../../src/tools/cli/database.commands';
import { run } from '../../../src/tools/cli/program';
import { Terminal } from '../../../src/tools/cli/terminal';
import { SITE } from '../../support/app';
import { scratchFolder } from '../../support/database';

/** Runs a command line in this process. `input` is standard input, and with `tty` it is typed at a terminal. */
export async function gatehouse(argv, { input = '', env = {}, tty = false } = {}) {
  const [stdin, stdout, stderr] = [0, 1, 2].map(() => Object.assign(new PassThrough(), { isTTY: tty }));
  const printed = { out: '', err: '' };
  stdout.on('data', (chunk) => (printed.out += chunk));
  stderr.on('data', (chunk) => (printed.err += chunk));
  stdin.end(input);
  const code = await run(argv, new Terminal({ stdin, stdout, stderr, env }), () => databaseCommands);
  return { code, ...printed, json: argv.includes('--json') ? JSON.parse(printed.out) : undefined };
}

export const on = ({ database }, argv, streams?) => gatehouse([...argv, '--database', database.url], streams);

export function optionsFile(options = {}, name = 'options.json', wrap = (json) => json) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, wrap(JSON.stringify({ site: SITE, mail: { transport: 'host' }, ...options })));
  return path;
}

/** Imports with `--json`. `left` has a line for each row left out, such as 'users 8 blank'. */
export async function importing(from, to, ...flags) {
  const result = await gatehouse(['import', '--from', from.url, '--to', to.url, '--json', ...flags]);
  const left = result.json.skipped?.map((row) => Object.values(row).join(' ')).sort();
  return { ...result, ...result.json, left };
}
