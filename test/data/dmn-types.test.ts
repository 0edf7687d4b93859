import { expect, test } from 'vitest';
import { readDmn } from 'volute/data';
import {
  decision,
  definitions,
  input,
  knowledgeModel,
  literal,
  modelOf,
  table,
  tag,
  text,
} from '../support/dmn';

const type = (kind, name, typeRef, given = {}, ...more) =>
  tag(kind, { name, ...given }, tag('typeRef', {}, typeRef), ...more);
const TYPES = [
  type('itemDefinition', 'tGrade', 'string', {}, text('allowedValues', '"A", "B"')),
  type('itemDefinition', 'tScores', 'number', { isCollection: true }),
  type('itemDefinition', 'tPair', 'number', { isCollection: true }, text('typeConstraint', 'count(?) = 2')),
  tag(
    'itemDefinition',
    { name: 'tPerson' },
    type('itemComponent', 'name', 'string'),
    type('itemComponent', 'parent', 'tPerson'),
  ),
  type('itemDefinition', 'tLoop', 'tLoop'),
].join('');
const typed = async (logic, typeRef?) =>
  (await readDmn(definitions(TYPES, decision('it', [], logic, typeRef)))).decide('it');

test.each([
  ['[5]', 'number', 5],
  ['5', 'tScores', [5]],
  ['5', 'list&lt;number>', [5]],
  ['null', 'tScores', null],
  ['[1, 2]', 'tPair', [1, 2]],
  ['@"2026-03-04"', 'date and time', '2026-03-04T00:00:00Z'],
  ['{name: "Ann", parent: null, age: 3}', 'tPerson', { name: 'Ann', parent: null, age: 3 }],
  ['1', 'tLoop', 1],
  ['1', 'a type of some tool', 1],
])('%s as a value of %s is %j', async (feel, typeRef, value) => {
  expect(await typed(literal(feel), typeRef)).toEqual(value);
});

test.each([
  ['2', 'string'],
  ['[1, "a"]', 'tScores'],
  ['[1]', 'tPair'],
  ['"C"', 'tGrade'],
  ['{name: "Ann"}', 'tPerson'],
  ['{name: "Ann", parent: {name: 1, parent: null}}', 'tPerson'],
])('%s is refused as a value of %s', async (feel, typeRef) => {
  await expect(typed(literal(feel), typeRef)).rejects.toThrow(
    new RegExp(`^The decision 'it': Its value is .*, which is not of the type ${typeRef}`),
  );
});

test('instance of takes a declared type, and looks only at its structure', async () => {
  expect(
    await typed(literal('["C" instance of tGrade, 1 instance of tScores, [[1]] instance of list<tScores>]')),
  ).toEqual([true, false, true]);
});

test('a table of many hits may be declared with the type of one', async () => {
  expect(await typed(table('COLLECT', ['1'], ['y'], [['-', '7']]), 'number')).toEqual([7]);
});

test('an argument has to be of the type of its parameter, and an input may leave entries out', async () => {
  const { decide } = await readDmn(
    definitions(
      TYPES,
      input('guest'),
      input('host', 'tPerson'),
      knowledgeModel('Greet', { who: 'tPerson' }, literal('"Hello " + who.name')),
      decision('it', ['guest', 'host', 'Greet'], literal('[Greet(guest), Greet(host)]')),
    ),
  );
  const host = { name: 'Bo', parent: {} };
  host.parent = host;
  expect(decide('it', { guest: { name: 'Ann' }, host })).toEqual(['Hello Ann', 'Hello Bo']);
  expect(() => decide('it', { guest: 'Ann', host })).toThrow(
    `The argument 'who' is "Ann", which is not of the type tPerson`,
  );
});

test('a long list is checked once, however often it is passed on', async () => {
  const { decide } = await readDmn(
    definitions(
      TYPES,
      input('scores'),
      knowledgeModel('At', { all: 'tScores', i: 'number' }, literal('all[i]')),
      decision('it', ['scores', 'At'], literal('sum(for i in 1..count(scores) return At(scores, i))')),
    ),
  );
  expect(decide('it', { scores: Array(4000).fill(1) })).toBe(4000);
});

test('a parameter may be named like a path that its caller reads', async () => {
  const { decide } = await readDmn(
    definitions(
      input('Car'),
      knowledgeModel('Tax', { 'Car.weight': 'number' }, literal('Car.weight / 10')),
      decision('it', ['Car', 'Tax'], literal('[Tax(Car.weight), {Car: Car}.Car.weight]')),
    ),
  );
  expect(decide('it', { Car: { weight: 900 } })).toEqual([90, 900]);
});

test('a boxed condition has to be a boolean', async () => {
  const box = (name, feel) => tag(name, {}, literal(feel));
  await expect(
    typed(tag('conditional', {}, box('if', '"yes"'), box('then', '1'), box('else', '2'))),
  ).rejects.toThrow("Its 'if' gives a string");
  await expect(
    typed(tag('every', { iteratorVariable: 'n' }, box('in', '[1]'), box('satisfies', 'n'))),
  ).rejects.toThrow("Its 'satisfies' gives a number");
});

test.each([
  ['> @"2026-03-04T10:00:00Z"', '2026-03-04T10:00:00.0000001Z', '2026-03-04T10:00:00Z'],
  ['<= @"2026-03-04T10:00:00Z"', '2026-03-04T09:59:59.9999999Z', '2026-03-04T10:00:00.0000001Z'],
  ['> @"2026-03-04"', '999999999-01-01', '-999999999-01-01'],
  ['< today()', '2020-01-01', '2999-01-01'],
  ['> @"PT1S"', 'PT1.0000001S', 'PT1S'],
  ['< @"10:00:00.0002"', '10:00:00.0001', '10:00:00.0003'],
])('the cell %s matches %s and not %s', async (cell, matching, other) => {
  const { decide } = await modelOf(['x'], table('FIRST', ['x'], ['y'], [[cell, 'true']]));
  expect([matching, other].map((x) => decide('it', { x }))).toEqual([true, null]);
});
