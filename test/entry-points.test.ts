import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

async function bundleOf(entry) {
  const { metafile, outputFiles } = await build({
    absWorkingDir: join(import.meta.dirname, '..'),
    entryPoints: [entry],
    bundle: true,
    format: 'esm',
    packages: 'external',
    metafile: true,
    write: false,
  });
  const [{ imports, exports }] = Object.values(metafile.outputs);
  const folders = new Set(Object.keys(metafile.inputs).map((path) => path.split('/')[1]));
  return {
    folders,
    exports,
    packages: [...new Set(imports.map(({ path }) => path))].sort(),
    code: outputFiles[0].text,
  };
}

// The lists of exports are promises to users: a name may be added, and never taken away.
test.each([
  [
    'src/index.ts',
    ['facts', 'data', 'cli', 'machine', 'sql', 'react'],
    ['immer', 'rxjs'],
    'CycleError UsageError ValidationError VoluteError all any becomes between createEngine exactly gt gte includes isWatched lt lte noneOf not notNil now ref satisfies standardSchema transition unwrap where within',
  ],
  [
    'src/core.ts',
    ['explain', 'immutable', 'schema', 'facts', 'data', 'cli', 'machine', 'sql', 'react'],
    ['rxjs'],
    'CycleError UsageError ValidationError VoluteError all any becomes between createEngine exactly gt gte includes isWatched lt lte noneOf not notNil now ref satisfies transition unwrap where within',
  ],
  ['src/facts/index.ts', ['data', 'cli', 'machine', 'sql'], [], 'average count createFacts max min sum'],
  [
    'src/data/index.ts',
    ['cli', 'machine', 'sql'],
    ['decimal.js', 'fflate', 'luxon', 're2js', 'saxes'],
    'fromJsonRulesEngine loadRules readDmn readTable saveRules',
  ],
  [
    'src/machine/index.ts',
    ['sql'],
    ['rxjs'],
    'DefinitionError TransitionError UnknownStateError defineMachine loadMachine toDot toMermaid',
  ],
  [
    'src/sql/index.ts',
    [],
    ['kysely'],
    'ConflictError RowNotFoundError SchemaError createJobs createStore transaction transactionOf',
  ],
  [
    'src/react/index.ts',
    ['facts', 'data', 'cli', 'machine', 'sql'],
    ['immer', 'react'],
    'useFailures useSnapshot',
  ],
])('%s bundles nothing of %j, imports only %j, and uses no eval', async (entry, above, packages, names) => {
  const bundle = await bundleOf(entry);
  expect(above.filter((folder) => bundle.folders.has(folder))).toEqual([]);
  expect([bundle.packages, bundle.exports.join(' ')]).toEqual([packages, names]);
  expect(bundle.code).not.toMatch(/\beval\(|\bnew Function\b|\bprocess\.|\bBuffer\b/);
});

test('a program that does not import standardSchema bundles none of it', async () => {
  const bundled = async (names) => {
    const { outputFiles } = await build({
      stdin: {
        contents: `export { ${names} } from './src/index';`,
        resolveDir: join(import.meta.dirname, '..'),
      },
      bundle: true,
      format: 'esm',
      packages: 'external',
      write: false,
    });
    return outputFiles[0].text.includes('// src/schema/');
  };
  expect([await bundled('createEngine'), await bundled('createEngine, standardSchema')]).toEqual([
    false,
    true,
  ]);
});
