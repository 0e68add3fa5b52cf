// What a package offers that its types do not show, as one line for each fact. A release's facts must all stay true.
import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const read = (...path) => readFileSync(join(...path), 'utf8');

/** The first column of one section of a command's help. */
function termsUnder(heading, help) {
  const section = new RegExp(`^${heading}:\\n((?: .*\\n)+)`, 'm').exec(help)?.[1] ?? '';
  return [...section.matchAll(/^ {2}(\S.*?)(?: {2}|$)/gm)].map(([, term]) => term);
}

function* commandFacts(file, words) {
  const command = words.join(' ');
  const help = execFileSync(process.execPath, [file, ...words.slice(1), '--help'], { encoding: 'utf8' });
  const operands = help.split('\n')[0].match(/<.+?>|\[(?!options|command).+?\]/g) ?? [];
  const required = operands.filter((operand) => operand.startsWith('<')).length;
  for (let count = required; count <= operands.length; count++) yield `command ${command}, with ${count} argument(s)`;

  for (const term of termsUnder('Options', help)) {
    for (const flag of term.match(/(?<=^| )-[\w-]+/g)) {
      if (!term.includes('<')) yield `flag ${command} ${flag}`;
      if (/[<[]/.test(term)) yield `flag ${command} ${flag} VALUE`;
    }
  }
  const names = termsUnder('Commands', help).flatMap((term) => term.split(' ')[0].split('|'));
  for (const name of names) if (name !== 'help') yield* commandFacts(file, [...words, name]);
}

export function* packageFacts({ folder, manifest, entries, load }) {
  for (const entry of entries) {
    yield `entry point ${entry}`;
    if (!entry.endsWith('.json')) for (const name of Object.keys(load(entry))) yield `export ${name} of ${entry}`;
  }
  // For hosts whose tools do not read `exports`.
  for (const field of ['main', 'types']) if (manifest[field]) yield `package.json's ${field}`;
  for (const entry of Object.keys(manifest.typesVersions?.['*'] ?? {})) yield `typesVersions for ${entry}`;
  for (const [name, file] of Object.entries(manifest.bin ?? {})) yield* commandFacts(join(folder, file), [name]);

  for (const [code, status] of Object.entries(load().ERROR_STATUS ?? {})) yield `error ${code} has status ${status}`;
  for (const file of readdirSync(join(folder, 'i18n'))) if (file.endsWith('.json')) yield `language file ${file}`;
  for (const code of Object.keys(JSON.parse(read(folder, 'i18n', 'en-GB.json')))) yield `message ${code}`;
  for (const file of readdirSync(join(folder, 'assets'), { recursive: true })) {
    if (!file.endsWith('.css')) continue;
    // A variable that no rule reads does nothing for the host that sets it.
    for (const [, name] of read(folder, 'assets', file).matchAll(/var\(\s*(--gh-[\w-]+)/g))
      yield `CSS variable ${name}`;
  }
}
