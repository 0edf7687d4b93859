import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as v from 'volute';
import { loadRules, readTable, saveRules } from 'volute/data';
import schema from '../../src/data/json/rules.schema.json';
import { runs, SEED } from '../support/helpers';

class Order {
  customer = { tier: 'Platinum' };
  total = 120;
  limit = 500;
  tags = ['old'];
}
class Quote {}

const FIXTURE = readFileSync(new URL('../fixtures/rules-1.json', import.meta.url));
const isValid = new Ajv().compile(schema);
const file = (...rules) => ({ version: 1, rules });

function shop() {
  const notes = [];
  const vocabulary = {
    classes: { Order, Quote },
    actions: { notify: ({ attribute }, params) => notes.push([attribute, params]) },
  };
  const engine = v.createEngine();
  return {
    engine,
    notes,
    vocabulary,
    group: loadRules(engine, FIXTURE, vocabulary),
    order: engine.watch(new Order()),
  };
}

test('a file of version 1 opens, and does all that it says', () => {
  const { order, notes } = shop();
  expect([order.discount, order.cap]).toEqual([10, 500]);
  expect(order.extras).toStrictEqual({
    until: new Date('2026-03-04'),
    points: 5n,
    most: Infinity,
    none: undefined,
    seen: new Set([1]),
    by: new Map([['a', 1]]),
    odd: { $key: 1 },
  });
  expect(() => (order.total = 501)).toThrow('over the limit');
  for (const status of ['paid', 'open', 'paid']) order.status = status;
  Object.assign(order, { total: 5, note: 'late' });
  expect(notes).toEqual([
    ['status', { to: 'sales' }],
    ['total', undefined],
    ['note', undefined],
  ]);
  expect([order.discount, order.extras]).toEqual([undefined, undefined]);
});

test('it meets the schema, and is written out as it was', () => {
  const { group, vocabulary } = shop();
  expect(isValid(JSON.parse(FIXTURE)), JSON.stringify(isValid.errors)).toBe(true);
  expect(saveRules(group, vocabulary)).toEqual(JSON.parse(FIXTURE));
});

test('rules made of data behave the same when they are written out and loaded again', () => {
  const value = fc.constantFrom(
    0,
    1,
    'a',
    'A\n',
    true,
    null,
    Number.NaN,
    2n,
    new Date(5),
    [1],
    { $n: 1 },
    { n: 'a' },
  );
  const bound = fc.constantFrom(0, 1, 'a', new Date(5), 1n, Infinity, v.ref('b'));
  const { pattern, filter } = fc.letrec((tie) => {
    const few = (kind) => fc.array(tie(kind), { maxLength: 2 });
    const state = fc.dictionary(fc.constantFrom('a', 'b', 'a.n', '$n'), tie('pattern'), { maxKeys: 2 });
    return {
      pattern: fc.oneof(
        { maxDepth: 2 },
        value,
        fc.constantFrom(v.any, v.notNil, /^a$/im, /a./, v.ref('b'), v.between(0, 1)),
        fc.tuple(fc.constantFrom(v.gt, v.gte, v.lt, v.lte), bound).map(([compare, it]) => compare(it)),
        value.map(v.exactly),
        few('pattern'),
        few('pattern').map((patterns) => v.noneOf(...patterns)),
        tie('pattern').map(v.includes),
        state,
      ),
      filter: fc.oneof(
        { maxDepth: 2 },
        state,
        fc.constantFrom('a', 'b', /^[ab]/, Order, v.within({ Order, Quote })),
        state.map(v.becomes),
        fc.tuple(tie('pattern'), tie('pattern')).map((sides) => v.transition(...sides)),
        fc.tuple(fc.constantFrom(v.not, v.all), few('filter')).map(([join, filters]) => join(...filters)),
      ),
    };
  });
  const rule = fc.record({
    filters: fc.array(filter, { maxLength: 2 }),
    priority: fc.nat(1),
    once: fc.boolean(),
    isNested: fc.boolean(),
    wanted: pattern,
    value,
  });
  fc.assert(
    fc.property(
      fc.array(rule, { maxLength: 4 }),
      fc.array(fc.tuple(fc.constantFrom('a', 'b'), value), { minLength: 4 }),
      (rules, writes) => {
        const play = (define) => {
          const log = [];
          const actions = Object.fromEntries(rules.map((_, i) => [`act ${i}`, () => log.push(i)]));
          const engine = v.createEngine();
          const saved = define(engine, { classes: { Order, Quote }, actions });
          const order = engine.watch(new Order());
          for (const [name, it] of writes) log.push(Object.assign(order, { [name]: structuredClone(it) }).c);
          return { saved, log };
        };
        const written = play((engine, vocabulary) => {
          rules.forEach(({ filters, priority, once, isNested, wanted, value }, i) => {
            const add = (scope) => scope.do(vocabulary.actions[`act ${i}`], { priority, once });
            if (isNested) engine.when(...filters).nest(add, { priority });
            else add(engine.when(...filters));
            engine.when({ a: wanted }).conclude({ c: value }, { priority });
          });
          return saveRules(engine.rules(), vocabulary);
        });
        expect(isValid(written.saved)).toBe(true);
        const loaded = play((engine, vocabulary) =>
          saveRules(loadRules(engine, JSON.stringify(written.saved), vocabulary), vocabulary),
        );
        expect(loaded).toEqual(written);
      },
    ),
    { seed: SEED, numRuns: runs(300) },
  );
});

test('an attached table can be written out', async () => {
  const group = (await readTable('total,-> band\n[100..200),mid\n-,other')).attach(
    v.createEngine().when(Order),
  );
  const engine = v.createEngine();
  loadRules(engine, saveRules(group, { classes: { Order } }), { classes: { Order } });
  expect(engine.watch(new Order()).band).toBe('mid');
});

test.each([
  [(scope) => scope.when(v.where(() => true)).conclude({ a: 1 }), 'where() holds a function'],
  [(scope) => scope.require({ a: v.satisfies(() => true) }), 'satisfies() holds a function'],
  [(scope) => scope.conclude({ a: () => 1 }), 'works out a with a function'],
  [(scope) => scope.when({ a: new Quote() }).conclude({ b: 1 }), 'is not data'],
  [(scope) => scope.when(Order).conclude({ b: 1 }), 'Order has no name in the option classes'],
  [(scope) => scope.do(function shout() {}), 'shout has no name in the option actions'],
  [(scope) => scope.when(/(a)\1/).do(() => {}), 'backreference'],
])('%#: a rule that is not data is not written', (define, message) => {
  expect(() => saveRules(define(v.createEngine().when()))).toThrow(message);
});

test('reloading replaces the group in its place', () => {
  const { engine, group, order, vocabulary } = shop();
  engine.when(Order).conclude({ discount: 1 }, { name: 'later' });
  loadRules(
    engine,
    { ...file({ conclude: { discount: 20 } }), name: 'sale' },
    { ...vocabulary, replaces: group },
  );
  expect([engine.rules().map(String), order.discount, order.cap]).toEqual([['sale', 'later'], 20, undefined]);
});

const when = (filter) =>
  file({ conclude: { discount: 99 } }, { name: 'bad', when: [filter], conclude: { a: 1 } });

test.each([
  ['{ "version": 1,\n"rules": [}', 'not JSON'],
  [{ version: 2, rules: [] }, 'have the version 2, and this volute reads version 1'],
  [{ conditions: {}, event: {} }, 'use fromJsonRulesEngine()'],
  [file({ do: 'notify', prority: 1 }), "Rule 1: This rule cannot have the key 'prority'"],
  [file({ do: 'notify', priority: 'high' }), 'priority must be a number'],
  [file({ do: 'constructor' }), "'constructor' is not in the option actions, which has 'notify'"],
  [file({ when: [] }), 'A rule needs one of'],
  [
    '{ "version": 1, "rules": [{ "conclude": { "__proto__": { "admin": true } } }] }',
    "cannot conclude '__proto__'",
  ],
  [when({ class: 'Function' }), "Rule 2 ('bad'): 'Function' is not in the option classes"],
  [when({ attribute: 'total' }), 'is about a change'],
  [when({ state: { a: { $gt: 1, $lt: 5 } } }), "'a': '$gt' must be the only key"],
  [when({ state: { a: { $where: 'process.exit()' } } }), "'$where' is not known"],
  [when({ state: { a: { $between: [5, 1] } } }), 'can never match'],
  [when({ state: { a: { $date: '03/04/2026' } } }), '$date takes a date'],
  [when({ state: { a: { $regex: '/(?=a)/' } } }), 'no lookaround'],
  [
    `{ "version": 1, "rules": [{ "conclude": { "a": ${'['.repeat(50_000)}${']'.repeat(50_000)} } }] }`,
    'nesting is past the limit of 100',
  ],
])('%#: a bad file is refused, and leaves the old rules running', (source, message) => {
  const { engine, group, order, vocabulary } = shop();
  expect(() => loadRules(engine, source, { ...vocabulary, replaces: group })).toThrow(message);
  order.total = 130;
  expect([engine.rules(), order.discount]).toEqual([[group], 10]);
});

test('no regex can hang the engine', () => {
  const engine = v.createEngine();
  const long = `${'a'.repeat(3000)}!`;
  const rules = [{ state: { text: { $regex: '/^(a+)+$/' } } }, { attributeMatches: '/^(a+)+$/' }].map(
    (filter) => ({ when: [filter], do: 'note' }),
  );
  loadRules(engine, file(...rules), { actions: { note() {} } });
  expect([long, 'aaa'].map((text) => engine.apply({ text }, text).fired.length)).toEqual([0, 2]);
});

test('a regex from a file matches what it matches in code', () => {
  const piece = fc.constantFrom(
    ...String.raw`a B . \s \S \d \w \W \b [^a] [\s-] [\S] [[a] [^] ^ $ (a|é) (?:b)? a* \u00e9 \. \n \/ a{1,2}`.split(
      ' ',
    ),
  );
  const text = fc.array(fc.constantFrom(...'abB1éÉ \n\u00a0[./-'), { maxLength: 4 }).map((it) => it.join(''));
  fc.assert(
    fc.property(
      fc.array(piece, { minLength: 1, maxLength: 3 }),
      fc.constantFrom('', 'i', 'm', 's', 'g'),
      fc.array(text, { minLength: 8 }),
      (pieces, flags, texts) => {
        const regex = new RegExp(pieces.join(''), flags);
        const engine = v.createEngine();
        loadRules(engine, file({ when: [{ state: { text: { $regex: String(regex) } } }], do: 'note' }), {
          actions: { note() {} },
        });
        expect(texts.filter((it) => engine.apply({ text: it }).fired.length > 0)).toEqual(
          texts.filter((it) => it.search(regex) >= 0),
        );
      },
    ),
    { seed: SEED, numRuns: runs(300) },
  );
});
