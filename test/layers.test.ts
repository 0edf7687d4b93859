import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const source = join(import.meta.dirname, '../src');

/** The modules that the files of a folder import, as lists of path segments below `src`. */
function modulesImportedBy(folder) {
  const files = readdirSync(join(source, folder), { recursive: true }).filter((name) => name.endsWith('.ts'));
  return files.flatMap((name) => {
    const file = join(source, folder, name);
    const paths = [...readFileSync(file, 'utf8').matchAll(/from '(\.[^']*)'/g)].map(([, path]) => path);
    return paths.map((path) => relative(source, join(dirname(file), path)).split(sep));
  });
}

/** The folders of `src`, or the files directly in it, that a folder imports from. */
function importsOf(folder) {
  const targets = modulesImportedBy(folder).map(([first]) => first);
  return [...new Set(targets)].filter((target) => target !== folder).sort();
}

const CORE = [
  'values',
  'graph',
  'streams',
  'filters',
  'watch',
  'rules',
  'cascade',
  'conclusions',
  'time',
  'engine',
];

test.each(CORE)('%s imports only from the folders before it', (folder) => {
  const before = CORE.slice(0, CORE.indexOf(folder));
  expect(importsOf(folder).filter((target) => !before.includes(target))).toEqual([]);
});

const HELPERS = ['values', 'streams', 'filters'];

test.each([
  ['facts', ['plugin']],
  ['data', ['plugin']],
  ['machine', ['plugin']],
  ['sql', ['machine', 'plugin']],
  ['schema', ['plugin']],
  ['react', ['immutable', 'plugin']],
])('%s uses only the shared helpers and %j', (folder, allowed) => {
  expect(importsOf(folder).filter((target) => !HELPERS.includes(target))).toEqual(allowed);
});

test('sql reaches machine through one file', () => {
  const modules = modulesImportedBy('sql').filter(([folder]) => folder === 'machine');
  expect([...new Set(modules.map((path) => path.join('/')))]).toEqual(['machine/internal']);
});
