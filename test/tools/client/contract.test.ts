import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { readFileSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { build } from 'vite';
import { expect, it } from 'vitest';
import { ERROR_STATUS } from '../../../src';
import { createAuthClient } from '../../../src/tools/client';
import { ROUTES } from '../../../src/wiring/catalogs';
import { ALL_ADMIN, ALL_LOGINS, FOR_PROGRAMS, startApp } from '../../support/app';
import { methodsOf } from './support';

const FOLDER = resolve('src/tools/client');
const NO_ROUTE = /^(subscribe|getSnapshot|getServerSnapshot|refresh|headers|passkeys\.(isSupported|cancel))$/;
const KEEPS_TOKENS = /\blogin$|^oauth\.(finish|register)$|^(invitations\.accept|admin\.impersonate|changePassword)$/;

/** The routes that each method asks for, as `post sessions/{id}`. */
async function routesByMethod() {
  const asked = [];
  const reply = { code: 'oauth_email_sent', user: {}, options: {}, sessions: [], providers: [{ name: '7', url: '/' }] };
  async function fetch(url, { method }) {
    const path = url.replace('/auth/', '').replace(/\?.*/, '');
    asked.push(`${method.toLowerCase()} ${path.replace('oauth/7', 'oauth/{provider}').replace('7', '{id}')}`);
    const newcomer = { statusCode: 400, code: 'oauth_details_required', message: 'So that register has its turn.' };
    return path === 'oauth/exchange' ? Response.json(newcomer, { status: 400 }) : Response.json(reply);
  }
  const auth = createAuthClient({ url: '/', fetch, webauthn: { create: () => ({}), get: () => ({}) } });
  const routes = new Map();
  for (const [name, method] of methodsOf(auth).filter(([name]) => !NO_ROUTE.test(name))) {
    await method(/finish/.test(name) ? '?code=1' : /find|audit|list/.test(name) ? {} : '7', { next: '/' }).catch(
      (error) => expect(name, error.message).toBe('oauth.finish'),
    );
    // A change is followed by a look at the user.
    routes.set(
      name,
      asked.splice(0).filter((route, index) => index === 0 || route !== 'get me'),
    );
  }
  return routes;
}

/** The client as its own compiler settings see it: with neither Node's types nor the DOM's. */
function compile() {
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(`${FOLDER}/tsconfig.json`, {}, ts.sys);
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(`${FOLDER}/index.ts`)));
  const named = (name) =>
    checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(exported.find((each) => each.name === name)));
  const members = (type) => (type.isUnion() ? type.types : [type]);
  const fieldOf = (type, name) => type.getProperty(name) && checker.getTypeOfSymbol(type.getProperty(name));

  /** A line for each field, at any depth, with each of its types. */
  function linesOf(type, path) {
    return members(type).flatMap((each) => {
      if (each.flags & ts.TypeFlags.Undefined) return [];
      if (checker.isArrayType(each)) return linesOf(checker.getTypeArguments(each)[0], `${path}[]`);
      if (path === '.code') return `.code ${each.value}`;
      const kind = ['String', 'Number', 'Boolean'].find((kind) => each.flags & ts.TypeFlags[`${kind}Like`]);
      if (kind || each.flags & ts.TypeFlags.Null) return `${path} ${kind?.toLowerCase() ?? 'null'}`;
      return each.getProperties().flatMap(({ name }) => linesOf(fieldOf(each, name), `${path}.${name}`));
    });
  }
  const neededIn = (type) =>
    members(type).some(({ flags }) => flags & ts.TypeFlags.String)
      ? []
      : type.getProperties().flatMap(({ name, flags }) => (flags & ts.SymbolFlags.Optional ? [] : name));
  function signatureOf(name) {
    const [signature] = name.split('.').reduce(fieldOf, named('GatehouseClient')).getCallSignatures();
    const last = signature.parameters.at(-1);
    return {
      takes: last ? linesOf(checker.getTypeOfSymbol(last), '').map((line) => /^\.(\w+)/.exec(line)?.[1]) : [],
      needs: last ? neededIn(checker.getNonNullableType(checker.getTypeOfSymbol(last))) : [],
      answers: linesOf(checker.getAwaitedType(signature.getReturnType()), ''),
    };
  }
  return { program, signatureOf, errorCodes: members(named('AuthClientErrorCode')).map(({ value }) => value) };
}

/** As `linesOf`, for an OpenAPI schema. */
function linesIn(schema, path) {
  const lines = schema.nullable ? [`${path} null`] : [];
  if (schema.oneOf) return [...lines, ...schema.oneOf.flatMap((each) => linesIn(each, path))];
  if (schema.type === 'array') return [...lines, ...linesIn(schema.items, `${path}[]`)];
  if (path === '.code') return schema.enum.map((code) => `.code ${code}`);
  if (schema.type !== 'object') return [...lines, `${path} ${schema.type.replace('integer', 'number')}`];
  return [
    ...lines,
    ...Object.entries(schema.properties ?? {}).flatMap(([name, each]) => linesIn(each, `${path}.${name}`)),
  ];
}

const sorted = (lines) => [...new Set(lines)].sort();

it('has a method for every route but those that a browser is sent to', async () => {
  const served = ROUTES.routes
    .filter(({ navigation }) => !navigation)
    .map(({ method, path }) => `${method.toLowerCase()} ${path.replace(/:(\w+)/, '{$1}')}`);
  expect(served.length).toBeGreaterThan(60);
  expect(sorted([...(await routesByMethod()).values()].flat())).toEqual(sorted(served));
});

it('has the types that the server describes, and needs no others', async () => {
  const { program, signatureOf, errorCodes } = compile();
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([]);
  const outside = program.getSourceFiles().filter(({ fileName }) => !fileName.startsWith(FOLDER));
  expect(outside.map(({ fileName }) => fileName).filter((name) => !/\/lib\.(es|decorators)/.test(name))).toEqual([]);

  const own = ['network_error', 'unexpected_reply', 'passkey_cancelled', 'passkey_failed', 'passkey_unsupported'];
  expect(sorted(errorCodes)).toEqual(sorted([...Object.keys(ERROR_STATUS), ...own]));

  const { app } = await startApp({ ...ALL_LOGINS, ...ALL_ADMIN, ...FOR_PROGRAMS, twoFactor: { required: true } });
  const { paths } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  const schemaOf = (part) => part?.content['application/json'].schema;
  for (const [name, routes] of await routesByMethod()) {
    if (name === 'oauth.start') continue;
    const [method, path] = routes.at(-1).split(' ');
    const { requestBody, parameters = [], responses } = paths[`/auth/${path}`][method];
    const { takes, needs, answers } = signatureOf(name);
    // The client keeps tokens to itself, and knows more of a captcha than the document says.
    const compared = (lines) =>
      sorted(lines).filter(
        (line) => !/^\.captcha\./.test(line) && (!KEEPS_TOKENS.test(name) || !/^\.(deviceT|t)oken /.test(line)),
      );
    expect.soft(compared(answers), name).toEqual(compared(linesIn(schemaOf(responses[200] ?? responses[201]), '')));

    const fields = [
      ...Object.keys(schemaOf(requestBody)?.properties ?? {}),
      ...parameters.filter((each) => each.in === 'query').map(({ name }) => name),
    ];
    const filledIn = /^(bearer|deviceToken|captcha|response|verifier|profile|autofill)?$/;
    const given = (names) => sorted(names).filter((field) => !filledIn.test(field ?? ''));
    if (/^(oauth|identities)\./.test(name)) continue;
    expect.soft(given(takes), name).toEqual(given(fields));
    expect.soft(given(needs), name).toEqual(given(schemaOf(requestBody)?.required ?? []));
  }
});

it('imports nothing, and is under 15 KB minified', async () => {
  const imported = readdirSync(FOLDER).flatMap(
    (file) => readFileSync(`${FOLDER}/${file}`, 'utf8').match(/from '.*'/g) ?? [],
  );
  expect(imported.filter((line) => !/^from '\.\/[\w-]+\.js'$/.test(line))).toEqual([]);
  const lib = { entry: `${FOLDER}/index.ts`, formats: ['iife'], name: 'client' };
  const [{ output }] = await build({ configFile: false, logLevel: 'silent', build: { lib, write: false } });
  expect(output[0].code).toContain('two-factor/recovery-codes');
  expect(Buffer.byteLength(output[0].code)).toBeLessThan(15_000);
});
