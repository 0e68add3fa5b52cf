import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, it } from 'vitest';
import { declarationBreaks } from '../../api/declarations.mjs';

const RELEASED = `
  export declare const CODES: readonly ['weak', 'taken'];
  export type Code = (typeof CODES)[number];
  export type RouteName = 'login' | 'logout';
  export declare class User { id: number; profile: Record<string, unknown>; tags: string[]; friend?: User }
  export declare class Failure extends Error { constructor(code: Code); code: Code }
  export interface Page<Item> { items: Item[]; next: number | null }
  export interface PageQuery { limit?: number }
  export interface UserQuery extends PageQuery { status?: string }
  export interface Options {
    cookie?: { name?: string; secure?: boolean };
    lifetime?: number | string;
    disable?: readonly RouteName[];
    templates?: Partial<Record<'reset' | 'welcome', string>>;
    send?: (mail: { to: string }, tries: number) => boolean | Promise<boolean>;
    extra?: unknown;
  }
  export interface Events { created: { user: User }; ended: { user: User; sessionId: number } }
  export type Event<Name extends keyof Events = keyof Events> = { [N in Name]: Events[N] & { name: N } }[Name];
  export interface Checks { enter: { who: User }; leave: { who: User }; join: { email: string } }
  export type Result = { code: 'in'; token: string } | { code: 'more'; challenge: string };
  export declare class Service {
    private store;
    protected helper(): void;
    /** @internal */
    peek(): void;
    static forRoot(options: Options): void;
    find(id: number, client?: string): Promise<User>;
    list(query?: UserQuery): Promise<Page<User>>;
    update(changes: { profile?: Record<string, unknown> }): Promise<void>;
    show(user: User): string | null;
    login(who: Pick<User, 'id'>): Result;
    on<Name extends keyof Events>(name: Name, listener: (event: Event<Name>) => unknown): void;
    onAny(listener: (event: Event) => unknown): void;
    before<Action extends keyof Checks>(action: Action, check: (subject: Checks[Action]) => unknown): void;
  }
  declare class Guard {}
  export { Guard };
  export declare function hash(password: string): string;
`;

/** Each is what must be reported, then text of the release and what replaces it. */
const BREAKS = {
  'a function goes': ['.hash: is gone', 'export declare function hash', 'declare function hash'],
  'a type goes': ['.Result: is gone', 'export type Result', 'type Result'],
  'a class becomes a type': ['.Guard: is gone', 'export { Guard }', 'export type { Guard }'],
  'a method goes': ['.show: is gone', 'show(', 'display('],
  'a static method goes': ['.forRoot: is gone', 'static forRoot', 'forRoot'],
  'a method becomes private': ['.show: is gone', 'show(', 'private show('],
  'a method becomes protected': ['.show: is gone', 'show(', 'protected show('],
  'a method becomes internal': ['.show: is gone', 'show(', '/** @internal */ show('],
  'a protected method goes': ['.helper: is gone', 'protected helper(): void;', ''],
  'a constructor becomes private': ['.Failure: cannot be called', 'constructor(', 'private constructor('],
  'a base class goes': ['.message: is gone', ' extends Error', ''],
  'a parameter narrows': ['.find(id): number is gone', 'find(id: number', 'find(id: 1 | 2'],
  'a parameter needs more fields': ['(who).tags: is required', "Pick<User, 'id'>", 'User'],
  'a parameter needs more than our class has': ['(user): User is gone', 'show(user: User', 'show(user: User & Page<1>'],
  'a parameter goes': ['.find(client): is gone', ', client?: string', ''],
  'a parameter becomes required': ['.find: needs more arguments', 'client?:', 'client:'],
  'a required parameter is added': ['needs more arguments', 'password: string', 'password: string, cost: number'],
  'a result loses a field': ['.token: is gone', '; token: string', ''],
  'a result loses an optional field': ['.friend: is gone', '; friend?: User', ''],
  'a field of a result becomes optional': ['.token: undefined is new', 'token:', 'token?:'],
  'a field becomes readonly': ['.id: is readonly', '{ id: number', '{ readonly id: number'],
  'a list in a result becomes readonly': ['.tags: differs in readonly', 'tags: string[]', 'tags: readonly string[]'],
  'a result may be null': ['.find(): null is new', 'Promise<User>', 'Promise<User | null>'],
  'a result becomes a promise': ['.hash(): Promise<string> is new', 'string): string;', 'string): Promise<string>;'],
  'a code widens to any text': ['.code: "weak" is gone', 'code: Code }', 'code: string }'],
  'a result gains a variant': ['.code:', 'Result = ', "Result = { code: 'wait' } | "],
  'an option goes': ['.cookie.secure: is gone', '; secure?: boolean', ''],
  'an option narrows': ['.lifetime: string is gone', 'number | string', 'number'],
  'an unknown option narrows': ['.extra: unknown is gone', 'extra?: unknown', 'extra?: object'],
  'an option becomes required': ['.cookie.name: is required', 'name?:', 'name:'],
  'a required option is added': ['.key: is required', 'extra?: unknown', 'extra?: unknown; key: string'],
  'an option needs a mutable list': ['.disable: differs in readonly', 'readonly RouteName', 'RouteName'],
  'a callback gets less': ['.send(mail).to: is gone', '{ to: string }', '{}'],
  'a callback loses an argument': ['.send(tries): is gone', ', tries: number', ''],
  'a callback may answer less': ['.send(): Promise<boolean> is gone', ' | Promise<boolean>', ''],
  'a code goes': ['"taken" is gone', ", 'taken'", ''],
  'a route name goes': ['"logout" is gone', " | 'logout'", ''],
  'a mail kind goes': ['.templates.welcome: is gone', " | 'welcome'", ''],
  'an event goes': ['(event): created is gone', 'created: { user: User }; ', ''],
  'an event loses a field': ['.sessionId: is gone', '; sessionId: number', ''],
  'a new event lacks what all others have': ['invited is new', 'Events { ', 'Events { invited: {}; '],
  'one of two like checks widens': ['.leave.who: null is new', 'leave: { who: User', 'leave: { who: User | null'],
  'a type needs an argument': ['.PageQuery: needs a type argument', 'PageQuery {', 'PageQuery<T> {'],
  'a type parameter narrows': ['.Page<Item>: unknown is gone', 'Page<Item>', 'Page<Item extends object>'],
  'a default narrows a field': [
    '.User.profile: Record<string, unknown> is gone',
    'class User { id: number; profile: Record<string, unknown>',
    'class User<Profile = object> { id: number; profile: Profile',
  ],
};

const ADDITIONS = {
  nothing: ['', ''],
  'an export': ['declare class Guard', 'export declare const more: 1; declare class Guard'],
  'a method': ['show(', 'hide(): void; show('],
  'an overload': ['show(', 'show(id: number): number; show('],
  'other private members': ['private store', '#private; private cache'],
  'other internal members': ['peek()', 'poke()'],
  'an optional parameter': ['password: string', 'password: string, cost?: number'],
  'a wider parameter': ['find(id: number', 'find(id: number | string'],
  'a parameter that needs fewer fields': ['show(user: User', "show(user: Pick<User, 'id'>"],
  'an optional option': ['secure?: boolean', 'secure?: boolean; domain?: string'],
  'a wider option': ['secure?: boolean', "secure?: boolean | 'true' | 'false'"],
  'a wider field of a base type': ['limit?: number', 'limit?: number | string'],
  'more for a callback': ['{ to: string }, tries: number', '{ to: string; code: string }, tries: number, at: Date'],
  'a code': ["'weak', ", "'stale', 'weak', "],
  'a route name': ["'logout'", "'logout' | 'passkeys'"],
  'a mail kind': ["'welcome'", "'welcome' | 'invitation'"],
  'an event': ['Events { ', 'Events { invited: { user: User; by: number }; '],
  'a field of an event': ['sessionId: number', 'sessionId: number; methods: string[]'],
  'a check': ['Checks { ', 'Checks { link: { provider: string }; '],
  'a field of a class that is also a parameter': ['tags:', 'roles: string[]; tags:'],
  'a field of a result': ['token: string', 'token: string; fresh: boolean'],
  'a result that is never null': ['string | null', 'string'],
  'a result where there was none': ['Promise<void>', 'Promise<User>'],
  'a type parameter with a default': [
    'class User { id: number; profile: Record<string, unknown>',
    'class User<Profile extends object = Record<string, unknown>> { id: number; profile: Profile',
  ],
  "a method's type parameter with a default": [
    'update(changes: { profile?: Record<string, unknown> })',
    'update<Profile extends object = Record<string, unknown>>(changes: { profile?: Partial<Profile> })',
  ],
};

let lines;
const reportOf = (name) => lines.filter((line) => line.startsWith(`[${name}]`)).join('\n');

// In one program, so that the standard library is read once.
beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), 'gatehouse-'));
  function declare(name, source) {
    const file = join(folder, `${name}.d.ts`);
    writeFileSync(file, ts.transpileDeclaration(source, { compilerOptions: { stripInternal: true } }).outputText);
    return file;
  }
  const entries = Object.entries({ ...BREAKS, ...ADDITIONS }).map(([name, change], at) => {
    const [text, replacement] = change.slice(-2);
    expect(RELEASED).toContain(text);
    const [was, now] = [RELEASED, RELEASED.replace(text, replacement)];
    return { name: `[${name}]`, was: declare(`was${at}`, was), now: declare(`now${at}`, now) };
  });
  lines = declarationBreaks([...entries, { name: '[lost]', was: declare('lost', RELEASED) }]);
  rmSync(folder, { recursive: true });
});

it.each(Object.keys(BREAKS))('fails when %s', (name) => expect(reportOf(name)).toContain(BREAKS[name][0]));

it('fails when an entry point loses its declarations', () => expect(reportOf('lost')).toContain('no declarations'));

it.each(Object.keys(ADDITIONS))('passes with %s', (name) => expect(reportOf(name)).toBe(''));
