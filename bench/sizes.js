import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const ENTRIES = {
  'createEngine as core': 'volute/core',
  createEngine: 'volute',
  defineMachine: 'volute/machine',
  createStore: 'volute/sql',
  createFacts: 'volute/facts',
  readTable: 'volute/data',
  readDmn: 'volute/data',
  loadRules: 'volute/data',
  fromJsonRulesEngine: 'volute/data',
};

const PROGRAMS = [
  ['createEngine as core'],
  ['createEngine'],
  ['createEngine', 'createFacts'],
  ['createEngine', 'loadRules'],
  ['defineMachine'],
  ['defineMachine', 'createStore'],
  ['readTable'],
  ['readDmn'],
  ['fromJsonRulesEngine'],
];

const labelOf = (name) => (name.endsWith(' as core') ? '`createEngine` of `volute/core`' : `\`${name}\``);

async function sizeOf(names, external) {
  const { outputFiles } = await build({
    stdin: {
      contents: names.map((name) => `export { ${name} } from '${ENTRIES[name]}';`).join('\n'),
      resolveDir: import.meta.dirname,
    },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    logLevel: 'error',
    tsconfigRaw: {},
    define: { 'process.env.NODE_ENV': '"production"' },
    external,
  });
  const [{ contents }] = outputFiles;
  return [contents.length, gzipSync(contents).length].map((bytes) => `${(bytes / 1000).toFixed(1)} kB`);
}

/** What a program bundles for each set of imports. Kysely is the user's own. */
export async function bundleSizes() {
  const rows = [];
  for (const names of PROGRAMS) {
    const [minified, gzipped] = await sizeOf(names, ['kysely']);
    const [, withoutShared] = await sizeOf(names, ['kysely', 'rxjs', 'immer']);
    rows.push({ imports: names.map(labelOf).join(', '), minified, gzipped, withoutShared });
  }
  return rows;
}
