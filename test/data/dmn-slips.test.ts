import { describe, expect, test } from 'vitest';
import { readDmn } from 'volute/data';
import {
  decision,
  definitions,
  feel,
  input,
  knowledgeModel,
  literal,
  modelOf,
  table,
  tag,
} from '../support/dmn';

describe('tests that are joined as in speech', () => {
  const modelWith = (cell) =>
    modelOf(
      ['x', 'low', 'high'],
      table(
        'FIRST',
        ['x'],
        ['r'],
        [
          [cell, 'true'],
          ['-', 'false'],
        ],
      ),
    );

  test.each([
    '>= 18 and < 65',
    '>= 18 and ? < 65',
    '< 10 or > 20',
    '30 or 40',
    '18 <= ? < 65',
    '>= 18 < 65',
    '!= 1 and != 2',
    'not(30 or 40)',
    'not(30) and not(40)',
    'not(30), 40',
    '"a" or "b"',
    '[1..5] or [7..9]',
    '? = 30 or 40',
    'true or false',
    'date("2026-01-01") or date("2026-01-02")',
    '? > 5 or null',
  ])('%s is refused in a cell', async (cell) => {
    const message = await modelWith(cell).then(
      () => '',
      (error) => error.message,
    );
    expect(message).toContain("Rule 1, input 'x'");
    expect(message).toContain(cell);
    expect(message).toMatch(/write/i);
  });

  test.each([
    '[18..65)',
    '? >= 18 and ? < 65',
    '< 10, > 20',
    '30, 40',
    'not(1, 2)',
    'not(? < 5) and low < high',
  ])('%s matches', async (cell) =>
    expect((await modelWith(cell)).decide('it', { x: 30, low: 1, high: 2 })).toBe(true),
  );

  test('variables that are no booleans are refused in deciding', async () => {
    const { decide } = await modelWith('low or high');
    expect(() => decide('it', { x: 30, low: 30, high: 40 })).toThrow('uses "or" on a number');
  });

  test.each(['x >= 18 and < 65', 'x = 30 or 40', '18 <= x < 65', 'x in (30 or 40)'])(
    '%s is refused anywhere',
    (text) => expect(feel(text, { x: 30 })).rejects.toThrow('whole comparisons'),
  );
});

describe('ISO text in an input with no type', () => {
  const inputs = { a: '2026-12-25', all: ['2026-12-24', '2026-12-25'], p: { wait: 'PT24H' } };

  test.each([
    'a = DAY',
    'a in (DAY, DAY)',
    'a in [DAY]',
    'DAY in all',
    'DAY in [a..a]',
    'DAY between a and a',
    'list contains([DAY], a)',
    'list contains(all, DAY)',
    'index of(all, DAY) = [2]',
    '[a] = [DAY]',
    '{ b: a } = { b: DAY }',
    '{ b: a }.b = DAY',
    'some d in all satisfies d = DAY',
    'count(all[item < DAY]) = 1',
    'count(distinct values([a, DAY])) = 1',
    'is(a, DAY)',
    'count(union(all, [DAY])) = 2',
    'max([all[1], DAY]) = DAY',
    'during(DAY, [a..a])',
    'p.wait in [@"P1D"]',
    '(function(d) d >= DAY)(a)',
  ])('%s', async (text) =>
    expect(await feel(text.replaceAll('DAY', 'date("2026-12-25")'), inputs)).toBe(true),
  );

  test('text of the model, or of the type string, stays text', async () => {
    expect(await feel('"2026-12-25" in [@"2026-12-25"]')).toBe(false);
    const model = await readDmn(
      definitions(input('a', 'string'), decision('it', ['a'], literal('a in [@"2026-12-25"]'))),
    );
    expect(model.decide('it', inputs)).toBe(false);
  });
});

describe('an entry that a structure does not declare', () => {
  const source = (text) =>
    definitions(
      tag(
        'itemDefinition',
        { name: 'Person' },
        tag('itemComponent', { name: 'age' }, tag('typeRef', {}, 'number')),
      ),
      tag('itemDefinition', { name: 'People', isCollection: true }, tag('typeRef', {}, 'Person')),
      input('p', 'Person'),
      input('all', 'People'),
      decision('made', [], literal('{ age: 3 }'), 'Person'),
      knowledgeModel('slip', { it: 'Person' }, literal('it.agee')),
      decision('it', ['p', 'all', 'made', 'slip'], literal(text)),
    );
  const decide = async (text, p: object = { age: 30 }, options = {}) =>
    (await readDmn(source(text), options)).decide('it', { p, all: [p] });

  test.each([
    'p.agee',
    'all.agee',
    'all[1].agee',
    'all[agee > 1]',
    'all[item.agee > 1]',
    'for q in all return q.agee',
    'made.agee',
    'slip(made)',
    '{ q: p }.q.agee',
  ])('%s is an error', (text) => expect(decide(text)).rejects.toThrow("'agee' is no component of the type"));

  test('is read if the value has it, and is null in a lenient model', async () => {
    expect(await decide('[p.name, count(all[name = "Al"])]', { name: 'Al' })).toEqual(['Al', 1]);
    expect(await decide('[p.age, all[age > 1]]', {})).toEqual([null, []]);
    expect(await decide('p.agee', {}, { lenient: true })).toBe(null);
  });
});

describe('the type of an output column', () => {
  const decide = async (typeRef, cell, policy = 'FIRST', fallback?) => {
    const logic = table(policy, ['x'], [['r', undefined, fallback]], [['"a"', cell]]);
    const model = await modelOf(['x'], logic.replace('name="r"', `name="r" typeRef="${typeRef}"`));
    return model.decide('it', { x: fallback ? 'b' : 'a' });
  };

  test('holds for constants, expressions and defaults', async () => {
    await expect(decide('number', '"5"')).rejects.toThrow(
      `Rule 1, output 'r' is "5", which is not of the type number`,
    );
    await expect(decide('number', 'x')).rejects.toThrow('not of the type number');
    await expect(decide('number', '5', 'FIRST', '"0"')).rejects.toThrow("The default of the output 'r'");
  });

  test('may be that of the whole result, or of the items of a list', async () => {
    expect(await decide('number', '"a"', 'COLLECT/COUNT')).toBe(1);
    expect(await decide('list&lt;number>', '5', 'COLLECT')).toEqual([5]);
    expect(await decide('number', '[5]')).toEqual([5]);
  });
});
