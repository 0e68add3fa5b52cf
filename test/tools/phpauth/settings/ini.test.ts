import fc from 'fast-check';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseIni } from '../../../../src/tools/phpauth/settings/ini';
import { BASICS, asIni, folderWith, loadFrom, problemsOf, startOn } from './support';

const read = (text) =>
  Object.fromEntries(parseIni(text, { HOME: '/home/www' }).map(({ name, value }) => [name, value]));

describe('INI text', () => {
  // On the right is what parse_ini_file of PHP 8.2 answers.
  it.each([
    ['a = b c  d  ', 'b c  d'],
    ['a\t=\tx\ty', 'x\ty'],
    ['a = "Café; Bar & Grill" ; note', 'Café; Bar & Grill'],
    ['a = +1 month ; note', '+1 month'],
    ["a = '+30 minutes'", '+30 minutes'],
    ['a = "x" y "z"', 'xyz'],
    ["a = 'x' y", 'x y'],
    ['a =', ''],
    ['a = ; note', ''],
    ['a = ""', ''],
    ["a = ''", ''],
    ['a = On', '1'],
    ['a = TRUE;note', '1'],
    ['a = yes ', '1'],
    ['a = off', ''],
    ['a = none', ''],
    ['a = NULL', ''],
    ['a = "off"', 'off'],
    ['a = no-reply@example.org', 'no-reply@example.org'],
    ['a = 010', '010'],
    ['a = x#y', 'x#y'],
    ['a = %1$s/%2$s', '%1$s/%2$s'],
    ['a = x$;y', 'x$;y'],
    [String.raw`a = "x\"y\\z\n"`, String.raw`x"y\z\n`],
    [String.raw`a = "C:\dir\"`, 'C:\\dir\\'],
    ['a = "x\ny"', 'x\ny'],
    ['a = ${HOME}/x', '/home/www/x'],
    ['a = "${HOME}${UNSET}${constructor}"', '/home/www'],
    ['a = "\\${HOME}"', '${HOME}'],
    ["a = '${HOME}'", '${HOME}'],
    ['a = 1|2', '3'],
    ['a = ~1 & (7 ^ 1)', '6'],
    ['a = !x', '1'],
    ['[one]\na = 1\n[two]\na = 2', '2'],
    ['[one] a = 1\rb = 2', '1'],
    ['a[] = 1', ['1']],
  ])('reads %j as PHP does', (text, value) => {
    expect(read(`${text}\n`).a).toEqual(value);
  });

  it.each(['a = hi!', 'a = b=c', 'a = yes please', 'a = turn on', 'a = "open', 'a = (x', '= a', '[open', 'a = ${x'])(
    'refuses %j, as PHP does',
    (text) => {
      expect(() => read(`; one\nb = "two\r\nthree"\n${text}\n`)).toThrow(/^line 4: /);
    },
  );

  it('refuses a stray apostrophe, at which PHP drops the rest of the file', () => {
    expect(() => read("a = Ada's\ncookie_secure = 1\n")).toThrow("line 1: a ' is never closed");
  });

  it('takes no-break spaces around = for spaces', () => {
    expect(read('a\u00a0=\u00a0"x"')).toEqual({ a: 'x' });
  });

  it('keeps a $ at the end of a line, and takes # for a comment', () => {
    expect(read('# a note (old style)\na = x$\nb = 1')).toEqual({ a: 'x$', b: '1' });
  });

  it('reads any text or names a line, however deep it nests', () => {
    const marks = fc.string({ unit: fc.constantFrom(...'a1 =\n"\'\\${}[]()!|;#'), maxLength: 30 });
    const check = (text) => {
      try {
        read(`a=${text}`);
      } catch (error) {
        expect(error.message).toMatch(/^line \d+: /);
      }
    };
    fc.assert(fc.property(marks, check), { seed: 1, numRuns: 2000 });
    expect(() => read(`a=${'('.repeat(100_000)}`)).toThrow(/^line 1: /);
  });
});

describe('an INI file', () => {
  const text = `; Réglages\n[site]\n${asIni({ ...BASICS, site_name: 'Café “€”' })}[cookies]\ncookie_http = off\n`;
  const utf16 = (content) => Buffer.from(content, 'utf16le');
  const windows1252 = Buffer.from(text.replace('“€”', '\x93\x80\x94'), 'latin1');
  const fileOf = (content) => join(folderWith({ 'auth.ini': content }), 'auth.ini');
  const loadFile = (content, charset?) => loadFrom({ source: 'ini', path: fileOf(content), charset });
  /** The usual settings, with these bytes as one value. */
  const withBytes = (name, hex) =>
    Buffer.from(asIni({ ...BASICS, [name]: Buffer.from(hex, 'hex').toString('latin1') }), 'latin1');

  it.each([
    ['UTF-8', text],
    ['a byte-order mark', `\ufeff${asIni({ ...BASICS, site_name: 'Café “€”' })}cookie_http = 0`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['UTF-16LE', utf16(`\ufeff${text}`)],
    ['UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE and no mark', utf16(text)],
    ['UTF-16BE and no mark', utf16(text).swap16()],
    ['Windows-1252', windows1252],
  ])('is read with %s', async (form, content) => {
    const { site, cookie, warnings } = await loadFile(content);
    expect([site.name, cookie.httpOnly]).toEqual(['Café “€”', false]);
    expect(warnings).toEqual(form === 'Windows-1252' ? [expect.stringContaining('read as Windows-1252')] : []);
  });

  it.each([
    ['Windows-1251', 'd4eef0f3ec', 'Форум'],
    ['cp1251', 'd4eef0f3ec', 'Форум'],
    // The first character is also valid UTF-8.
    ['GBK', 'c4a3d0cdc2dbccb3', '模型论坛'],
    // The last byte is a backslash in ASCII.
    ['Shift JIS', '975c92e8955c', '予定表'],
    ['cp932', '975c92e8955c', '予定表'],
    ['latin1', '436166e980', 'Café€'],
    ['gbk', '436166c3a9', 'Café'],
  ])('is read with settings.charset %s, unless it is UTF-8 (%s)', async (charset, hex, name) => {
    expect(await loadFile(withBytes('site_name', hex), charset)).toMatchObject({ site: { name }, warnings: [] });
  });

  it('names settings.charset when it has to guess, and the character set when that is wrong', async () => {
    const content = withBytes('site_name', 'd4eef0f3ec');
    expect((await loadFile(content)).warnings).toEqual([expect.stringContaining('with settings.charset')]);
    expect(await problemsOf(loadFile(content, 'gbk'))).toEqual([expect.stringMatching(/auth\.ini: .* gbk/)]);
    expect(await problemsOf(loadFile(content, 'russian'))).toEqual([expect.stringMatching(/^settings\.charset: must/)]);
    expect((await loadFile(text, '')).site.name).toBe('Café “€”');
  });

  it.each(['', '\ufeff'])('stays UTF-8 beside a stray byte (%#)', async (mark) => {
    const [before, after] = (mark + text).split('€');
    const content = Buffer.concat([Buffer.from(before), Buffer.of(0x80), Buffer.from(after)]);
    const { site, warnings } = await loadFile(content);
    expect([site.name, ...warnings]).toEqual(['Café “€”', expect.stringContaining('the first on line 3')]);
  });

  it('gives the same site.key in every charset, so that what it encrypted still opens', async () => {
    const content = withBytes('site_key', 'eaebfef7'.repeat(8));
    for (const charset of [undefined, 'windows-1251', 'gbk']) {
      expect((await loadFile(content, charset)).site.key).toBe('êëþ÷'.repeat(8));
    }
  });

  it.each(['$/config/auth.ini', '$config/auth.ini', 'config/auth.ini'])(
    "is found from the app's root: %s",
    async (path) => {
      const cwd = vi.spyOn(process, 'cwd').mockReturnValue(folderWith({ 'config/auth.ini': text }));
      onTestFinished(() => cwd.mockRestore());
      expect((await loadFrom({ source: 'ini', path })).site.name).toBe('Café “€”');
    },
  );

  it('is not needed after start-up', async () => {
    const path = fileOf(text);
    const site = await startOn({ source: 'ini', path });
    rmSync(path);
    await site.createUser();
    expect([...(await site.login()).cookies.keys()]).toContain('phpauth_session_cookie');
  });

  it('warns of lines that PHP passes over or computes', async () => {
    const { warnings } = await loadFile('bcrypt_cost: 12\nsite_name = Bar & Grill\n' + text);
    expect(warnings.slice(0, 2)).toEqual([
      expect.stringContaining('auth.ini: line 1 has no ='),
      expect.stringContaining('auth.ini: line 2 is read as a number'),
    ]);
  });

  it.each([
    ['smtp_password = hunter2!\n', /auth\.ini: line 1: PHP cannot read this line/],
    [Buffer.from('fffe000061000000', 'hex'), /auth\.ini: this is not text in UTF-8/],
    [';'.repeat(1024 * 1024 + 1), /auth\.ini: the file is larger than 1 MB/],
    [`${text}bcrypt_cost = 99`, /^bcrypt_cost = "99" in .*auth\.ini: must be a whole number from 4 to 16$/],
    [`${text}cookie_forget = next monday`, /^cookie_forget = "next monday" in .*auth\.ini: .*A weekday/],
    [text.replace('site_name', ';'), /^site_name \(missing from .*auth\.ini\): is required, or give site\.name$/],
    [`${text}cookie_path[] = /`, /^cookie_path in .*auth\.ini: must be one value/],
  ])('is refused with the cause (%#)', async (content, cause) => {
    const problems = await problemsOf(loadFile(content));
    expect(problems).toEqual([expect.stringMatching(cause)]);
    expect(problems[0]).not.toContain('hunter2');
  });

  it('is refused when it is not there', async () => {
    const path = join(folderWith({}), 'auth.ini');
    expect(await problemsOf(loadFrom({ source: 'ini', path }))).toEqual([`${path}: there is no such file`]);
  });
});
