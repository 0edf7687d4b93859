import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { createEngine, UsageError } from 'volute';
import { fromJsonRulesEngine, loadRules, readDmn, readTable } from 'volute/data';
import { decision, definitions, feel, input, modelOf, table } from '../support/dmn';
import { runs, SEED } from '../support/helpers';
import { workbook } from '../support/workbook';

const madeOf = (pieces, maxLength = 8) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((it) => it.join(''));

/** A text with a few stretches cut out, or written over by some pieces. */
const mangled = (text, pieces) =>
  fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(4), fc.constantFrom('', ...pieces)), {
      minLength: 1,
      maxLength: 2,
    })
    .map((edits) =>
      edits.reduce((it, [at, length, piece]) => it.slice(0, at) + piece + it.slice(at + length), text),
    );

/** Some JSON with one of its values, at any depth, swapped for another. */
function swapped(json) {
  const placesIn = (value) =>
    typeof value === 'object' && value
      ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
      : [];
  const parts = placesIn(json).map(([holder, key]) => holder[key]);
  return fc
    .tuple(fc.nat(parts.length - 1), fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(...parts)))
    .map(([i, value]) => {
      const copy = structuredClone(json);
      const [holder, key] = placesIn(copy)[i];
      holder[key] = value;
      return JSON.stringify(copy);
    });
}

function use(read) {
  for (const { example } of [...read.check().gaps, ...read.check().overlaps]) String(read.explain(example));
}

const CELL = [
  '"',
  '“',
  "'",
  ',',
  ';',
  '.',
  '..',
  '[',
  ']',
  '(',
  ')',
  '<',
  '>=',
  '!=',
  '-',
  ' ',
  '\n',
  '\t',
  '0',
  '1',
  '500',
  'e9',
  '%',
  'a',
  'not(',
  'null',
  'true',
  'date("',
  '2026-03-04',
  '/',
  '@',
  '\\',
];
const FEEL = [
  ...'+-*/()[]{},.:"?@ <=',
  '**',
  '..',
  '1',
  '0',
  '1e400',
  '"a"',
  'x',
  'null',
  ' and ',
  ' in ',
  'if ',
  ' then ',
  ' else ',
  'for ',
  ' return ',
  'function',
  '@"P1D"',
  '@"2026-03-04"',
  ' between ',
];
const FUNCTIONS =
  'date,time,date and time,duration,years and months duration,decimal,round up,modulo,exp,log,odd,number,stddev,median,mode,string,substring,replace,split,matches,sublist,remove,sort,min,union,append,context,context put,list replace,day of week,string join'.split(
    ',',
  );
const VALUES = [
  '0',
  '-1',
  '2.5',
  '1e6000',
  '1e20',
  '""',
  '"("',
  '"a"',
  '[]',
  '[1, "a"]',
  '[[]]',
  '{}',
  'null',
  '[1..2]',
  'abs',
  '@"P1Y"',
  '@"P99999999D"',
  '@"2026-03-04"',
  '@"10:00:00"',
  'x',
];
const aValue = fc.constantFrom(...VALUES);
const BOOK = workbook([
  {
    rows: [
      ['x', '-> y'],
      [{ format: 'date', value: 46_000 }, 'a'],
      ['-', true],
    ],
    merged: ['B2:B3'],
  },
]);
const PARTS = Object.entries(unzipSync(BOOK));
const MODEL = definitions(
  input('x', 'number'),
  decision('it', ['x'], table('PRIORITY', [['x', '[0..9]']], [['y', '1, 2', '2']], [['< 5', '1']])),
);
const XML = ['<', '>', '"', '&', '9999999999', '-1', 'A', '<a/>', '__proto__'];
const RULES = JSON.parse(readFileSync(new URL('../fixtures/rules-1.json', import.meta.url), 'utf8'));
const THEIRS = [
  {
    priority: 2,
    conditions: {
      any: [
        { not: { fact: 'a', path: '$.b', operator: 'not:in', value: { fact: 'c' } } },
        { condition: 'd' },
      ],
    },
    event: { type: 't', params: {} },
  },
];
const runTheirs = (rules) =>
  fromJsonRulesEngine(rules, { allowUndefinedConditions: true }).run({ a: { b: [{ c: 1 }, null] }, c: [1] });

test.each([
  [
    'a cell',
    fc.tuple(madeOf(CELL), madeOf(CELL, 3)),
    async (cells) => use(await readTable(`x|-> y\n${cells.map((it) => `${it}|${it}`).join('\n')}`)),
  ],
  [
    'a text file',
    madeOf([...CELL, 'x,-> y\n', '\r', 'sep='], 20),
    async (text) => use(await readTable(text)),
  ],
  ['bytes', fc.uint8Array(), (bytes) => readTable(bytes)],
  [
    'an archive',
    fc.tuple(fc.nat(BOOK.length - 1), fc.nat(255), fc.boolean()),
    ([at, byte, isCut]) => readTable(isCut ? BOOK.slice(0, at) : BOOK.with(at, byte)),
  ],
  [
    'a workbook',
    fc
      .constantFrom(...PARTS)
      .chain(([name, bytes]) => fc.tuple(fc.constant(name), mangled(strFromU8(bytes), XML))),
    async ([name, xml]) =>
      use(await readTable(zipSync({ ...Object.fromEntries(PARTS), [name]: strToU8(xml) }))),
  ],
  ['FEEL', madeOf(FEEL), (text) => feel(text, { x: [1, { x: 2 }] })],
  [
    'a call',
    fc.tuple(fc.constantFrom(...FUNCTIONS), fc.array(aValue, { minLength: 1, maxLength: 4 })),
    ([name, args]) => feel(`${name}(${args})`, { x: 'a' }),
  ],
  [
    'an operation',
    fc.tuple(aValue, fc.constantFrom(...'+-*/=<', '**', 'in'), aValue),
    (parts) => feel(parts.join(' '), { x: 1 }),
  ],
  [
    'a cell of DMN',
    fc.array(madeOf(FEEL, 5), { maxLength: 2 }),
    async (cells) =>
      use(
        (
          await modelOf(
            ['x'],
            table(
              'FIRST',
              ['x'],
              ['y'],
              cells.map((it) => [it, '1']),
            ),
          )
        ).tables[0],
      ),
  ],
  ['a model', mangled(MODEL, XML), async (xml) => (await readDmn(xml)).decide('it', { x: 1 })],
  [
    'JSON rules',
    swapped(RULES),
    (json) =>
      loadRules(createEngine(), json, {
        classes: { Order: class {}, Quote: class {} },
        actions: { notify() {} },
      }),
  ],
  ['the rules of json-rules-engine', swapped(THEIRS), runTheirs],
  [
    'a JSONPath',
    madeOf([...`$.[]*'":,-1b@!()`, '..', '[?(', ')]', '@.c', '==', '&&']),
    (path) =>
      runTheirs({
        conditions: { all: [{ fact: 'a', path, operator: 'equal', value: 1 }] },
        event: { type: 't' },
      }),
  ],
])('%s gives a result or a UsageError', async (_, arbitrary, read) => {
  const property = fc.asyncProperty(arbitrary, async (given) => {
    try {
      await read(given);
    } catch (error) {
      expect(error, error.stack).toBeInstanceOf(UsageError);
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: runs(400) });
  expect(Object.keys(Object.prototype)).toEqual([]);
});
