import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = fileURLToPath(new URL('./src', import.meta.url));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: 'volute/core', replacement: `${source}/core.ts` },
      { find: /^volute(\/\w+)?$/, replacement: `${source}$1/index.ts` },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    exclude: mode === 'long' ? [] : ['test/**/*.slow.test.ts'],
    // Loading the source anew for each file would take longer than the tests.
    isolate: false,
    maxWorkers: '100%',
    typecheck: { enabled: true, include: ['test/**/*.test-d.ts'] },
    execArgv: ['--expose-gc'],
    testTimeout: process.env.RUNS === undefined ? 60_000 : 0,
    // Dropping a database waits for a checkpoint, which is slow while other tests write.
    hookTimeout: 60_000,
  },
}));
