import { defineConfig } from 'vitest/config';

const serverSuites = ['test/browser/**', 'test/faults/**', 'test/servers/**'];
const patience = { testTimeout: 60_000, hookTimeout: 60_000 };

const project = (name: string, include: string[], more = {}) => ({ test: { name, include, ...patience, ...more } });

/** The one end-to-end suite, on a given engine and HTTP platform. */
const e2e = (engine: string, platform: string) =>
  project(`e2e:${engine}:${platform}`, ['test/e2e/**/*.test.ts'], {
    env: { TEST_ENGINE: engine, TEST_PLATFORM: platform },
  });

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project('unit', ['test/**/*.test.ts'], { exclude: ['test/e2e/**', '**/node_modules/**', ...serverSuites] }),
      ...['sqlite', 'postgres', 'mysql'].flatMap((engine) => [e2e(engine, 'express'), e2e(engine, 'fastify')]),
      e2e('sqlite', 'node'),
      project('servers', ['test/servers/**/*.test.ts']),
      project('browser', ['test/browser/**/*.test.ts']),
      project('faults', ['test/faults/**/*.test.ts'], { testTimeout: 180_000 }),
    ],
  },
});
