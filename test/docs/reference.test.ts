import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ERROR_STATUS, SUCCESS_CODES } from '../../src';
import { createAuthClient } from '../../src/tools/client';
import { MAILS, ROUTES } from '../../src/wiring/catalogs';
import { optionFields } from '../../src/wiring/options';
import { methodsOf } from '../tools/client/support';

const read = (path) => readFileSync(path, 'utf8');
const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const missingFrom = (text, names) => names.filter((name) => !text.includes(`${name}\``));

describe('the docs', () => {
  it('name every option', () => {
    const options = Object.entries(optionFields).flatMap(([name, { fields }]) =>
      fields ? Object.keys(fields).map((field) => `\`${name}.${field}`) : [`\`${name}`],
    );
    expect(options.length).toBeGreaterThan(80);
    expect(missingFrom(pages.map(read).join(), options)).toEqual([]);
  });

  it('name every route, code and kind of mail', () => {
    expect(
      missingFrom(read('docs/routes.md'), [...ROUTES.names, ...Object.keys(ERROR_STATUS), ...SUCCESS_CODES]),
    ).toEqual([]);
    expect(missingFrom(read('docs/mail.md'), MAILS.kinds)).toEqual([]);
  });

  it('name every method of the client', () => {
    const names = methodsOf(createAuthClient({ url: '/' })).map(([name]) => name.split('.').at(-1));
    expect(names.filter((name) => !new RegExp(`(\`|auth\\.)${name}\\b`).test(read('docs/client.md')))).toEqual([]);
  });

  it('show the handlers within events that the tests run', () => {
    const [, code] = read('test/support/wallets.ts').split(/(?=@Entity)/);
    expect(read('docs/recipes.md')).toContain(code);
  });

  it('show the app on Drizzle that the tests move in', () => {
    const [, code] = read('test/support/drizzle-users.ts').split(/(?=export const users)/);
    expect(read('docs/moving-in.md')).toContain(code);
  });

  it('show the service that the tests send tokens to', () => {
    expect(read('docs/jwt.md')).toContain(read('test/support/orders-service.ts'));
  });

  it('link only to files that exist', () => {
    const targets = pages.flatMap((page) =>
      [...read(page).matchAll(/(?:\]\(|src=")([\w./-]+\.(?:md|png|ts))/g)].map(([, target]) =>
        join(dirname(page), target),
      ),
    );
    expect(targets.length).toBeGreaterThan(20);
    expect(targets.filter((target) => !existsSync(target))).toEqual([]);
  });
});
