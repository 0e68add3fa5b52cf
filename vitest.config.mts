import { defineConfig } from 'vitest/config';

const serverSuites = ['test/browser/**', 'test/faults/**', 'test/servers/**'];
// These need no server either, but would make `npm test` too long to run after each change.
const slow = [
  'test/{api,tools/cli,tools/import,tools/phpauth}/**/*.test.ts',
  'test/tools/client/contract.test.ts',
  'test/core/mail/transports.test.ts',
  'test/core/password/{foreign,scoring}.test.ts',
  'test/features/oauth/providers.test.ts',
];
// These replace a module, which the files that share a process would then get too.
const mocking = ['test/**/*.alone.test.ts'];
const patience = { testTimeout: 60_000, hookTimeout: 60_000 };

// Loading Nest and TypeORM anew for each file would take longer than the tests do.
const sharing = { isolate: false, restoreMocks: true, unstubEnvs: true };

const project = (name: string, include: string[], more = {}) => ({
  test: { name, include, ...patience, ...sharing, ...more },
});

/** The one end-to-end suite, on a given engine and HTTP platform. */
const e2e = (engine: string, platform: string) =>
  project(`e2e:${engine}:${platform}`, ['test/e2e/**/*.test.ts'], {
    env: { TEST_ENGINE: engine, TEST_PLATFORM: platform },
  });

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project('unit', ['test/**/*.test.ts'], {
        exclude: ['test/e2e/**', '**/node_modules/**', ...serverSuites, ...slow, ...mocking],
      }),
      project('slow', slow, { exclude: mocking }),
      project('unit:alone', mocking, { isolate: true }),
      ...['sqlite', 'postgres', 'mysql'].flatMap((engine) => [e2e(engine, 'express'), e2e(engine, 'fastify')]),
      e2e('sqlite', 'node'),
      project('servers', ['test/servers/**/*.test.ts']),
      project('browser', ['test/browser/**/*.test.ts'], { isolate: true }),
      project('faults', ['test/faults/**/*.test.ts'], { testTimeout: 180_000, isolate: true }),
    ],
  },
});
