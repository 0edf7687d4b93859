import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

async function sizeOf(entries, external) {
  const { outputFiles } = await build({
    stdin: {
      contents: entries.map((entry) => `export * from '${entry}';`).join('\n'),
      resolveDir: import.meta.dirname,
    },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    tsconfigRaw: {},
    define: { 'process.env.NODE_ENV': '"production"' },
    external,
  });
  const [{ contents }] = outputFiles;
  return [contents.length, gzipSync(contents).length].map((bytes) => `${(bytes / 1000).toFixed(1)} kB`);
}

/** Each entry point together with those that it builds on. Kysely is the user's own. */
export async function bundleSizes() {
  const entries = ['volute', 'volute/machine', 'volute/sql'];
  const rows = [];
  for (const [i, entry] of entries.entries()) {
    const [minified, gzipped] = await sizeOf(entries.slice(0, i + 1), ['kysely', 'rxjs', 'immer']);
    const [, withDependencies] = await sizeOf(entries.slice(0, i + 1), ['kysely']);
    rows.push({ entry, minified, gzipped, withDependencies });
  }
  return rows;
}
