import { copyFile } from 'node:fs/promises';
import { defineConfig } from 'tsup';

const entry = {
  index: 'src/index.ts',
  facts: 'src/facts/index.ts',
  data: 'src/data/index.ts',
  machine: 'src/machine/index.ts',
  sql: 'src/sql/index.ts',
};

export default defineConfig({
  entry: { ...entry, cli: 'src/cli/bin.ts' },
  format: ['esm', 'cjs'],
  target: 'es2022',
  platform: 'neutral',
  external: [/^node:/],
  removeNodeProtocol: false,
  // Entry points share one copy of the core, in CommonJS too.
  splitting: true,
  dts: { entry },
  clean: true,
  onSuccess: () => copyFile('src/data/json/rules.schema.json', 'dist/rules.schema.json'),
});
