import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { printedBy } from '../support/printed';

// The `ts` blocks of a page make one program. In it, `expression; // => value` and `statement; // throws Name`
// are checked, and it must print each `text` block of the page.

const root = resolve(import.meta.dirname, '../..');
const generated = join(import.meta.dirname, 'generated');
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, block]) => block);

mkdirSync(generated, { recursive: true });
const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith('.md'))
  .map((name) => {
    const text = readFileSync(join(root, name), 'utf8');
    const code = blocks(text, 'ts')
      .join('\n')
      .replace(/^(\s*)(.+); \/\/ => (.+)$/gm, '$1check($2).toEqual($3);')
      .replace(
        /^(\s*)(await .+); \/\/ throws (\w+).*$/gm,
        "$1await check(async () => { $2; }).rejects.toMatchObject({ name: '$3' });",
      )
      .replace(
        /^(\s*)(.+); \/\/ throws (\w+).*$/gm,
        "$1check(() => { $2; }).toThrow(check.objectContaining({ name: '$3' }));",
      );
    const file = join(generated, `${basename(name, '.md')}.ts`);
    writeFileSync(file, `import { expect as check } from 'vitest';\n${code}`);
    return { name, text, code, file };
  });

test('the code in the docs compiles', () => {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const program = ts.createProgram(
    pages.map(({ file }) => file),
    options,
  );
  const errors = pages.flatMap(({ file }) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file)));
  expect(ts.formatDiagnostics(errors, ts.createCompilerHost(options))).toBe('');
});

describe.each(pages)('$name', async ({ text, code, file }) => {
  if (code.includes("from 'vitest'")) await import(file);
  else if (code !== '') {
    test('runs and prints what it shows', async () => {
      const printed = await printedBy(() => import(file));
      expect(
        blocks(text, 'text').filter((block) => !printed.includes(block.trim())),
        printed,
      ).toEqual([]);
    });
  }
});

const reference = readdirSync(join(root, 'docs/api')).map((name) => `docs/api/${name}`);
const proseOf = (file) => readFileSync(file, 'utf8').replace(/^```.*?^```/gms, '');
const anchorsIn = (file) =>
  [...proseOf(file).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each([...pages.map(({ name }) => name), ...reference])(
  '%s links only to files and headings that exist',
  (name) => {
    const page = join(root, name);
    const broken = [...proseOf(page).matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g)].filter(
      ([, target, anchor]) => {
        const file = target === '' ? page : join(dirname(page), target);
        return (
          !existsSync(file) ||
          (anchor !== undefined && file.endsWith('.md') && !anchorsIn(file).includes(anchor))
        );
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  },
);
