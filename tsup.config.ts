import { copyFile, rm } from 'node:fs/promises';
import { defineConfig } from 'tsup';

const entry = {
  index: 'src/index.ts',
  core: 'src/core.ts',
  facts: 'src/facts/index.ts',
  data: 'src/data/index.ts',
  machine: 'src/machine/index.ts',
  react: 'src/react/index.ts',
  sql: 'src/sql/index.ts',
};

// Built as entry points, so that each gets chunks of its own, and a bundler drops the libraries of those not imported.
const parts = [
  'sheets/read-table',
  'dmn/read-dmn',
  'json/load-rules',
  'json/save-rules',
  'json-rules-engine/rule-set',
];

export default defineConfig({
  entry: {
    ...entry,
    cli: 'src/cli/bin.ts',
    ...Object.fromEntries(parts.map((part) => [`parts/${part}`, `src/data/${part}.ts`])),
  },
  format: ['esm', 'cjs'],
  target: 'es2022',
  platform: 'neutral',
  external: [/^node:/],
  removeNodeProtocol: false,
  // Entry points share one copy of the core, in CommonJS too.
  splitting: true,
  dts: { entry },
  clean: true,
  async onSuccess() {
    await copyFile('src/data/json/rules.schema.json', 'dist/rules.schema.json');
    for (const unused of ['dist/parts', 'dist/cli.cjs']) await rm(unused, { recursive: true });
  },
});
