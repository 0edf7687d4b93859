import { defineConfig } from 'tsup';

export default defineConfig({
  entry: { index: 'src/index.ts', machine: 'src/machine/index.ts', sql: 'src/sql/index.ts' },
  format: ['esm', 'cjs'],
  target: 'es2022',
  platform: 'neutral',
  // Entry points share one copy of the core, in CommonJS too.
  splitting: true,
  dts: true,
  clean: true,
});
