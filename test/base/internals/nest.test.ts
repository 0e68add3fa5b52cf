import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Controller,
  Get,
  Logger,
  Module,
  RequestMethod,
  Scope,
  VERSION_NEUTRAL,
  VersioningType,
  createParamDecorator,
} from '@nestjs/common';
import { APP_INTERCEPTOR, ApplicationConfig, ModulesContainer, NestFactory, RouterModule } from '@nestjs/core';
import { WsAdapter } from '@nestjs/platform-ws';
import { WebSocketGateway } from '@nestjs/websockets';
import { once } from 'node:events';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import {
  bypassCacheWhen,
  globalInterceptorsOf,
  isExcludedFromPrefix,
  moduleClassOf,
  replaceParameterType,
  routerPathOf,
  setSubclassPath,
  wsServersOf,
} from '../../../src/base/internals/nest';

class Ours {}
class Theirs {}
const Given = createParamDecorator(() => 'given', [replaceParameterType(Ours, Object)]);
let calls = 0;

@Controller({ path: 'base', version: VERSION_NEUTRAL })
class Base {
  @Get('types')
  types(@Given() ours: Ours, @Given() theirs: Theirs) {
    return [ours, theirs];
  }

  @Get(['cached', 'fresh', 'bare', 'posted'])
  count() {
    return ++calls;
  }
}

class Mounted extends Base {}
setSubclassPath(Mounted, 'mounted');

@WebSocketGateway({ path: '/socket' })
class Gateway {}

@Module({ controllers: [Mounted], providers: [Gateway] })
class Feature {}

class PassOn {
  intercept = (_, next) => next.handle();
}

const CONFIG = Symbol();

@Module({
  imports: [Feature, CacheModule.register(), RouterModule.register([{ path: 'routed', module: Feature }])],
  providers: [
    { provide: APP_INTERCEPTOR, useClass: CacheInterceptor },
    { provide: APP_INTERCEPTOR, useClass: PassOn, scope: Scope.REQUEST },
    { provide: CONFIG, inject: [ApplicationConfig], useFactory: (config) => config },
  ],
})
class Root {}

const byHand = new PassOn();
let app, config, origin;

beforeAll(async () => {
  // `logger: false` would silence the whole process for good.
  const log = vi.spyOn(Logger.prototype, 'log').mockReturnValue();
  app = await NestFactory.create(Root, { abortOnError: false });
  app.setGlobalPrefix('api', {
    exclude: ['routed/mounted/bare', { path: 'routed/mounted/posted', method: RequestMethod.POST }],
  });
  app.enableVersioning({ type: VersioningType.URI, defaultVersion: '2' });
  app.useGlobalInterceptors(byHand);
  app.useGlobalPipes({ transform: (_, { metatype }) => metatype.name });
  app.useWebSocketAdapter(new WsAdapter(app));
  await app.listen(0, '127.0.0.1');
  config = app.get(CONFIG);
  origin = await app.getUrl();
  return () => app.close().finally(() => log.mockRestore());
});

const get = (path) => fetch(origin + path).then((reply) => (reply.ok ? reply.json() : `status ${reply.status}`));

it('a subclass answers at its own path, with the version that it inherits', async () => {
  expect(await get('/api/routed/mounted/fresh')).toBeTypeOf('number');
  expect(await get('/api/routed/base/fresh')).toBe('status 404');
});

it("finds a provider's module", () => {
  expect(moduleClassOf(app.get(ModulesContainer), Gateway)).toBe(Feature);
});

it('reads the path that RouterModule gave a module', () => {
  const modules = app.get(ModulesContainer);
  expect([routerPathOf(modules, Feature), routerPathOf(modules, Root)]).toEqual(['/routed', undefined]);
});

it('reads the global prefix, the versioning, and what is excluded from the prefix', async () => {
  expect([config.getGlobalPrefix(), config.getVersioning().type]).toEqual(['api', VersioningType.URI]);
  const excluded = (name, method) => isExcludedFromPrefix(config, `/routed/mounted/${name}`, method);
  expect(['bare', 'posted', 'fresh'].map((name) => excluded(name, RequestMethod.GET))).toEqual([true, false, false]);
  expect(excluded('posted', RequestMethod.POST)).toBe(true);
  expect(await get('/routed/mounted/bare')).toBeTypeOf('number');
  expect(await get('/routed/mounted/posted')).toBe('status 404');
});

it('lists the global interceptors, however they were added', () => {
  const [cache, ...others] = globalInterceptorsOf(config).filter((each) => each !== byHand);
  expect(cache).toBeInstanceOf(CacheInterceptor);
  expect(others).toHaveLength(1);
  expect(others[0]).toBe(PassOn.prototype);
  expect(globalInterceptorsOf(config)).toContain(byHand);
});

it('makes a CacheInterceptor pass some requests on, and cache the others', async () => {
  const isFresh = (context) => context.getArgByIndex(0).url.includes('/fresh');
  for (const interceptor of globalInterceptorsOf(config)) bypassCacheWhen(interceptor, isFresh);
  const repeats = async (name) =>
    (await get(`/api/routed/mounted/${name}`)) === (await get(`/api/routed/mounted/${name}`));
  expect([await repeats('cached'), await repeats('fresh')]).toEqual([true, false]);
});

it("changes the class that a pipe is told, for one class's parameters alone", async () => {
  expect(await get('/api/routed/mounted/types')).toEqual(['Object', 'Theirs']);
});

it("finds the WsAdapter's servers, which tell the request of each connection", async () => {
  const servers = wsServersOf(config);
  expect(servers).toHaveLength(1);
  const client = new WebSocket(`${origin.replace('http', 'ws')}/socket`, { headers: { cookie: 'a=b' } });
  onTestFinished(() => client.terminate());
  const [[, request]] = await Promise.all([once(servers[0], 'connection'), once(client, 'open')]);
  expect(request.headers.cookie).toBe('a=b');
});
