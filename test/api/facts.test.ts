import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { appFacts } from '../../api/app-facts.mjs';
import { packageFacts } from '../../api/package-facts.mjs';
import { buildRelease, openBuild } from '../../api/releases.mjs';
import * as gatehouse from '../../src';
import { scratchFolder } from '../support/database';

const lost = (was, now) => was.filter((fact) => !now.includes(fact));

const PACKAGE = {
  'package.json': '{ "name": "p", "bin": { "p": "cli.js" }, "exports": { ".": "./index.js", "./more": "./more.js" } }',
  'index.js': 'exports.ERROR_STATUS = { taken: 409 };',
  'more.js': 'exports.hash = 1;',
  'i18n/en-GB.json': '{ "taken": "Taken.", "weak": "Weak." }',
  'i18n/de-DE.json': '{}',
  'assets/pages/base.css': 'a { color: var(--gh-accent); }',
  'cli.js': `
    const { program } = require(${JSON.stringify(createRequire(import.meta.url).resolve('commander'))});
    program.command('user').argument('[id]').option('-y, --yes', 'skips --ask').option('--from <url>');
    program.parse();`,
};

/** The facts of the package above, after each change of [file, text, replacement]. */
function factsAfter(...changes) {
  const folder = scratchFolder();
  const files = { ...PACKAGE };
  for (const [file, text, replacement] of changes) {
    if (text === undefined) delete files[file];
    else files[file] = files[file].replace(text, replacement);
  }
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
  return [...packageFacts(openBuild(folder))];
}

describe("a package's facts", () => {
  it('show each thing that has gone or narrowed', () => {
    const now = factsAfter(
      ['package.json', '"./more"', '"./other"'],
      ['index.js', '409', '400'],
      ['i18n/en-GB.json', '"weak"', '"feeble"'],
      ['i18n/de-DE.json'],
      ['assets/pages/base.css', 'var(--gh-accent)', 'blue; --gh-accent: red'],
      ['cli.js', '[id]', '<id>'],
      ['cli.js', '-y, --yes', '--yes <really>'],
      ['cli.js', '--from', '--source'],
    );
    expect(lost(factsAfter(), now)).toEqual([
      'entry point p/more',
      'export hash of p/more',
      'command p user, with 0 argument(s)',
      'flag p user -y',
      'flag p user --yes',
      'flag p user --from VALUE',
      'error taken has status 409',
      'language file de-DE.json',
      'message weak',
      'CSS variable --gh-accent',
    ]);
  });

  it.each([
    ['command p, with 0 argument(s)', ['package.json', '{ "p":', '{ "q":']],
    ['command p user, with 1 argument(s)', ['cli.js', "'user'", "'account'"]],
  ])('show the loss of %s', (fact, change) => expect(lost(factsAfter(), factsAfter(change))).toContain(fact));

  it('all hold after additions and new wording', () => {
    const now = factsAfter(
      ['package.json', '"./more"', '"./client": "./more.js", "./more"'],
      ['index.js', 'taken', 'stale: 403, taken'],
      ['i18n/en-GB.json', '"Weak."', '"Too weak.", "stale": "Stale."'],
      ['assets/pages/base.css', '}', 'margin: var(--gh-gap); }'],
      ['cli.js', "'user')", "'account').alias('user').option('--schema <name>')"],
      ['cli.js', "'[id]'", "'[who]').argument('[why]'"],
      ['cli.js', '<url>', '[address]'],
      ['cli.js', 'program.parse', "program.command('doctor'); program.parse"],
    );
    expect(lost(factsAfter(), now)).toEqual([]);
  });
});

it("an app's facts show a route that has gone, and a default that has changed", async () => {
  const changes = {
    routes: { disable: ['logout-all'] },
    keys: { resetLifetime: '1 hour' },
    cookie: { sameSite: 'lax' },
  };
  const AuthModule = { forRoot: (options) => gatehouse.AuthModule.forRoot({ ...options, ...changes }) };
  expect(lost(await appFacts(gatehouse), await appFacts({ ...gatehouse, AuthModule }))).toEqual([
    'route POST /auth/logout-all',
    'route POST /account/logout-all',
    'by default, the reset key lasts 30 minutes',
    ...Array(4).fill(expect.stringMatching(/sets gatehouse_\w+ .*"sameSite":"Strict"/)),
  ]);
});

it('says what to do when the clone lacks a released commit', () => {
  expect(() => buildRelease('0'.repeat(40))).toThrow('git fetch --unshallow');
});
