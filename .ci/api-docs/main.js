// Writes docs/api from the TSDoc. With --check it writes nothing, and fails if the pages or the TSDoc need work.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Application } from 'typedoc';
import { readApi } from './api.js';
import { problemsIn } from './problems.js';
import { CompactTheme } from './theme.js';

process.chdir(join(import.meta.dirname, '../..'));
const PAGES = 'docs/api';
const isCheck = process.argv.includes('--check');
const out = isCheck ? mkdtempSync(join(tmpdir(), 'volute-api-')) : PAGES;

const { paths } = JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions;
const entries = Object.entries(paths).map(([name, [file]]) => ({ name, file }));

const app = await Application.bootstrapWithPlugins({
  entryPoints: entries.map(({ file }) => file),
  plugin: ['typedoc-plugin-markdown', 'typedoc-plugin-missing-exports'],
  placeInternalsInOwningModule: true,
  theme: 'compact',
  router: 'module',
  out,
  readme: 'none',
  sort: ['source-order'],
  disableGit: true,
  sourceLinkTemplate: '{path}',
  excludeExternals: true,
  excludeInternal: true,
  excludeProtected: true,
  skipErrorChecking: true,
  logLevel: 'Error',
});
const project = await app.convert();
if (!project) process.exit(1);

const api = readApi(project, entries);
app.renderer.defineTheme(
  'compact',
  class extends CompactTheme {
    api = api;
  },
);
await app.generateOutputs(project);

const problems = problemsIn(api);
if (isCheck) {
  const read = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : undefined);
  for (const name of new Set([...readdirSync(out), ...readdirSync(PAGES)])) {
    if (read(join(out, name)) !== read(join(PAGES, name)))
      problems.push(`${PAGES}/${name} is out of date. Run \`npm run docs\`.`);
  }
  rmSync(out, { recursive: true });
}
for (const problem of problems) console.error(problem);
if (app.logger.hasErrors() || (isCheck && problems.length > 0)) process.exit(1);
