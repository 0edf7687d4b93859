import { describe, expect, test } from 'vitest';
import { temporaryFiles, volute } from '../support/command';
import {
  decision,
  definitions,
  definitionsWith,
  importOf,
  input,
  knowledgeModel,
  literal,
  table,
} from '../support/dmn';

const { file } = temporaryFiles();
const decide = (rules, facts, ...flags) => volute(['decide', file(rules), file(facts), ...flags]);
const model = (logic) =>
  definitions(
    input('a'),
    input('b'),
    decision('same', ['a'], literal('a')),
    knowledgeModel('isZip', { code: undefined }, literal('code = "10115"')),
    decision('it', ['a', 'b', 'same', 'isZip'], logic.startsWith('<') ? logic : literal(logic)),
  );
const plain = (text) => definitions(input('a'), input('b'), decision('it', ['a', 'b'], literal(text)));

describe('an input of a model that has no type', () => {
  test.each([
    'a = "10115"',
    'a in ("1", "10115")',
    '"10115" = a',
    'list contains(["10115"], a)',
    'starts with(a, "101")',
    '"D" + a = "D10115"',
    'same = "10115"',
    'isZip(a)',
    'isZip(code: same)',
    '{ c: a, d: c = "10115" }.d',
    '{ c: a }.c = "10115"',
    '(if true then a else b) = "10115"',
    'a = b and b != "x"',
    table('FIRST', ['a'], ['r'], [['starts with(?, "101")', 'true']]),
    table('FIRST', ['same'], ['r'], [['"10115"', 'true']]),
  ])('is text for %s', async (logic) => {
    expect((await decide(model(logic), 'a,b\n10115,10115\n')).stdout).toBe('a,b,it\n10115,10115,true\n');
  });

  test.each([
    ['if a then 1 else 0', 'yes', '1'],
    ['if a then 1 else 0', '1', '1'],
    ['not(a)', 'no', 'true'],
    ['a > 100', '0120', 'true'],
    ['a * 2', 'P1D', 'P2D'],
    ['a * 2', '007', '14'],
    ['a + b', '2', '3'],
    ['a = "none" or a > 5', '7', 'true'],
    ['a = "none" or a > 5', 'none', 'true'],
    ['if a instance of number then a + 1 else 0', 'x', '0'],
  ])('%s for %s is %s', async (text, a, result) => {
    expect((await decide(plain(text), `a,b\n${a},1\n`)).stdout).toBe(`a,b,it\n${a},1,${result}\n`);
  });

  test.each([
    'a > 100',
    'a between 1 and 5',
    'a * b',
    'floor(a)',
    'a > b',
    'a + b',
    'if a then 1 else 0',
    'a < today()',
  ])('refuses 12O for %s', async (text) => {
    const { code, stderr } = await decide(plain(text), 'a,b\n12O,1\n');
    expect([code, stderr]).toEqual([2, expect.stringContaining("'12O'")]);
  });

  test('has a kind for each of its entries', async () => {
    expect((await decide(plain('a.zip = "10115" and a.age > 5'), 'a.zip,a.age\n10115,6\n')).stdout).toContain(
      '6,true',
    );
  });

  test('keeps the zone of a date and time in JSON', async () => {
    const { stdout } = await decide(
      plain('if a > @"2020-01-01" then a.hour else 0'),
      '{"a":"2026-01-01T10:00:00+02:00"}\n',
    );
    expect(JSON.parse(stdout).it).toBe(10);
  });
});

describe('facts in CSV', () => {
  test('get numbers with the decimal mark of their other columns', async () => {
    const rules = 'k,-> r\na,1.125\nb,0.5\n';
    expect((await decide(rules, 'k;v\na;2,5\n')).stdout).toBe('k;v;r\na;2,5;1,125\n');
    expect((await decide(rules, 'k\tv\na\t2,5\n')).stdout).toBe('k\tv\tr\na\t2,5\t1,125\n');
    expect((await decide('k;-> r\na;0,5\n', 'k;v\na;2.5\n')).stdout).toBe('k;v;r\na;2.5;0.5\n');
    expect((await decide(rules, 'k,v\na,"2,5"\n')).stdout).toBe('k,v,r\na,"2,5",1.125\n');
  });

  test('are refused at a row with too few cells', async () => {
    expect(await decide('total,-> d\n>= 100,10\n-,0\n', 'id,name,total\n1,,120\n\n2,120\n')).toMatchObject({
      code: 2,
      stdout: 'id,name,total,d\n1,,120,10\n\n',
      stderr: expect.stringContaining('Row 4 has 2 of the 3 cells'),
    });
  });

  test.each(['a,-> r\n01234,x\n-,z\n', 'a,-> r\n"[""01000""..""01999""]",x\n-,z\n', plain('a = "01234"')])(
    'are refused at a code that has lost its zero: %#',
    async (rules) => {
      const { code, stderr } = await decide(rules, 'a\n01234\n99999\n1234\n');
      expect([code, stderr]).toEqual([2, expect.stringContaining("'1234' may be the code '01234'")]);
    },
  );

  test('may have a short code that the rules name, or that is like none of theirs', async () => {
    expect((await decide('a,-> r\n01,x\n"""1""",y\n-,z\n', 'a\n1\n2\n')).stdout).toBe('a,r\n1,y\n2,z\n');
  });
});

describe('--import', () => {
  const taxes = (rate) =>
    definitionsWith(
      { namespace: 'urn:taxes' },
      input('Net', 'number'),
      decision('Tax', ['Net'], literal(`Net * ${rate}`)),
    );
  const invoice = definitionsWith(
    { namespace: 'urn:invoice' },
    importOf('urn:taxes', 'taxes'),
    decision('Due', ['urn:taxes#Tax'], literal('taxes.Tax + 1')),
  );

  test('gives a model its import, whose inputs are read from the facts', async () => {
    expect((await decide(invoice, 'Net\n100\n', '--import', file(taxes(0.19)))).stdout).toBe(
      'Net,Due\n100,20\n',
    );
  });

  test('is asked for where the import is not found, and refused for other rules', async () => {
    expect((await decide(invoice, 'Net\n100\n')).stderr).toContain('Give it with --import');
    expect((await decide('a,-> r\n1,2\n', 'a\n1\n', '--import', file(taxes(0)))).stderr).toContain(
      'is for a DMN model',
    );
  });
});
