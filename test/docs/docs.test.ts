import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { compile } from '../support/compile';
import { printedBy } from '../support/printed';

// The `ts` blocks of a page make one program. In it, `expression; // => value` and `statement; // throws Name`
// are checked, and it must print each `text` block of the page.

const root = resolve(import.meta.dirname, '../..');
const generated = join(import.meta.dirname, 'generated');
const read = (name) => readFileSync(join(root, name), 'utf8');
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, block]) => block);

function programOf(name, source) {
  const code = source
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
  return { name, text: read(name), code, file };
}

/** Each example in the reference of `volute` is a test of its own, which starts with the page's first block. */
function testsOfReference(text) {
  const [intro, ...sections] = text.split(/^#{3,4} /m);
  const namesAfter = (label) => intro.match(new RegExp(`${label}:.*`))[0].match(/(?<=\[)\w+/g);
  const tests = sections.flatMap((section) =>
    blocks(section, 'ts').map(
      (example) =>
        `test('${section.split('\n')[0]}', async () => {\n${blocks(intro, 'ts')}{\n${example.replace(/^(import .*|export )/gm, '')}}});`,
    ),
  );
  return [
    "import { test } from 'vitest';",
    `import { ${namesAfter('constants')}, ${namesAfter('Classes')} } from 'volute';`,
    `import type { ${namesAfter('Types')} } from 'volute';`,
    ...new Set(text.match(/^import .*/gm)),
    ...tests,
  ].join('\n');
}

mkdirSync(generated, { recursive: true });
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`),
  'docs/api/core.md',
]
  .filter((name) => name.endsWith('.md'))
  .map((name) => programOf(name, blocks(read(name), 'ts').join('\n')))
  .concat(programOf('docs/api/volute.md', testsOfReference(read('docs/api/volute.md'))));

test('the code in the docs compiles', () => {
  const sources = Object.fromEntries(pages.map(({ file }) => [file, readFileSync(file, 'utf8')]));
  const { program, host, files } = compile(sources);
  const errors = files.flatMap((file) => ts.getPreEmitDiagnostics(program, file));
  expect(ts.formatDiagnostics(errors, host)).toBe('');
});

describe.each(pages.filter(({ code }) => code !== ''))('$name', async ({ text, code, file }) => {
  if (code.includes("from 'vitest'")) await import(file);
  else {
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
  [...proseOf(file).matchAll(/^#+ (.+)$/gm)]
    .map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
    .map((anchor, index, all) => (all.indexOf(anchor) < index ? `${anchor}-1` : anchor));

test.each([...new Set([...pages.map(({ name }) => name), ...reference])])(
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
