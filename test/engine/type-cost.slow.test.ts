import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { compile } from '../support/compile';

const times = (length, line) => Array.from({ length }, (_, i) => line(i)).join('\n');

test('sixty rules over forty entities that refer to each other take few type instantiations', () => {
  const entity = (i) =>
    `class E${i} { name = ''; n${i} = 0; many: E${(i + 7) % 40}[] = []; ${times(10, (j) => `r${j}?: E${(i + j) % 40};`)} }`;
  const rule = (i) => `engine.when(E${i % 40}).when('r${i % 10}', 'many.*.r2.name')
    .when({ 'r3.r4.name': 'x', r1: notNil, r2: { r5: { name: /a/ } } })
    .when(not('r2.name'), becomes({ 'r1.name': 'a' }))
    .do(({ object, value, added }) => { object.name = object.r1.name + String(value) + added?.length; });`;
  const source = `import { becomes, createEngine, not, notNil } from 'volute';
    const engine = createEngine();
    ${times(40, entity)}
    ${times(60, rule)}
    // @ts-expect-error
    engine.when(E0).when('r1.r2.r3.r4.r5.nmae');`;

  const { program, host, files } = compile({ [join(import.meta.dirname, '../../entities.ts')]: source });
  const errors = program.getSemanticDiagnostics(files[0]);
  expect(ts.formatDiagnostics(errors, host)).toBe('');
  expect(program.getInstantiationCount()).toBeLessThan(1_000_000);
});
