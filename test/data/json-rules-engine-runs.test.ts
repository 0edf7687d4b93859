import { Almanac, Engine, Fact, Rule } from 'json-rules-engine';
import { describe, expect, test } from 'vitest';
import { fromJsonRulesEngine } from 'volute/data';

const is = (fact, value, more = {}) => ({ fact, operator: 'equal', value, ...more });
const ruleOf = (type, all, more = {}) => ({ conditions: { all: [all].flat() }, event: { type }, ...more });
const typesOf = ({ events }) => events.map(({ type }) => type);
const later = (value?) => new Promise((resolve) => setImmediate(resolve, value));

describe('an async operator', () => {
  const operators = { listed: async (card) => card === 'stolen', later: (card) => later(card === 'stolen') };
  const read = (operator) =>
    fromJsonRulesEngine(ruleOf('block', is('card', true, { operator })), { operators });

  test.each(['listed', 'later'])('is awaited by runAsync, and refused by run', async (operator) => {
    const { run, runAsync } = read(operator);
    expect([await runAsync({ card: 'good' }), await runAsync({ card: 'stolen' })].map(typesOf)).toEqual([
      [],
      ['block'],
    ]);
    expect(() => run({ card: 'good' })).toThrow(
      `The operator '${operator}' gives a promise. Use runAsync().`,
    );
  });

  test('is refused under a decorator that would take its promise for true', async () => {
    expect(() => read('not:listed')).toThrow("'not' cannot wait");
    await expect(read('someFact:later').runAsync({ card: ['good'] })).rejects.toThrow(
      "'someFact' cannot wait",
    );
  });
});

describe('handlers', () => {
  const chain = (onSuccess) => [
    ruleOf('invite', { condition: 'regular' }),
    ruleOf('early', { condition: 'regular' }, { priority: 2 }),
    ruleOf('count', is('visits', 10), { priority: 2, onSuccess }),
  ];
  const conditions = { regular: { all: [is('isRegular', true)] } };
  const facts = { visits: 10, isRegular: false };

  test('add facts for rules of a lower priority only', async () => {
    const add = (_, almanac) => almanac.addFact('isRegular', true);
    const addLater = async (_, almanac) =>
      almanac.addRuntimeFact('isRegular', (await later(await almanac.factValue('visits'))) > 5);
    expect(typesOf(fromJsonRulesEngine(chain(add), { conditions }).run(facts))).toEqual(['count', 'invite']);
    const { run, runAsync } = fromJsonRulesEngine(chain(addLater), { conditions });
    const result = await runAsync(facts);
    const theirs = await new Engine(chain(addLater)).setCondition('regular', conditions.regular).run(facts);
    expect([result.events, await result.almanac.factValue('isRegular')]).toEqual([theirs.events, true]);
    expect(() => run(facts)).toThrow("The onSuccess of 'count' gives a promise. Use runAsync().");
  });

  test('of the options hear every rule, and can stop the run', () => {
    const heard = [];
    const listen = ({ type }, almanac, { result }) => {
      heard.push([type, result]);
      almanac.stop();
    };
    fromJsonRulesEngine(chain(undefined), { conditions, onSuccess: listen, onFailure: listen }).run(facts);
    expect(heard).toEqual([
      ['early', false],
      ['count', true],
    ]);
  });

  test('of a Rule instance are kept, and a rule may be its JSON text', () => {
    const rule = new Rule(ruleOf('first', [], { priority: 2 })).on('success', (_, almanac) =>
      almanac.addFact('a', 1),
    );
    expect(
      typesOf(fromJsonRulesEngine([rule, new Rule(ruleOf('second', is('a', 1))).toJSON()]).run()),
    ).toEqual(['first', 'second']);
  });
});

describe('facts', () => {
  test('of a higher priority spare the others, and one that is not cached is asked each time', async () => {
    let calls = 0;
    const facts = { dear: () => ++calls, cheap: new Fact('cheap', ({ answer }) => answer, { priority: 9 }) };
    const rules = [true, false, true].map((answer) =>
      ruleOf('hit', [is('dear', 0), is('cheap', true, { params: { answer } })]),
    );
    await fromJsonRulesEngine(rules, { facts, factOptions: { dear: { cache: false } } }).runAsync();
    expect(calls).toBe(2);
  });

  test('are cached by their params, in any order of keys and of any kind', async () => {
    let calls = 0;
    const { almanac } = fromJsonRulesEngine([]).run({ count: () => ++calls });
    const params = [{ a: 1, b: 2 }, { b: 2, a: 1 }, { a: new Set([1]) }, { a: new Set([2]) }];
    expect(await Promise.all(params.map((it) => almanac.factValue('count', it)))).toEqual([1, 1, 2, 3]);
  });

  test('that are async are asked for at once, and one failure leaves no other unhandled', async () => {
    const log = [];
    const slow = (name) => async () => log.push(`ask ${name}`) && (await later()) === log.push(`got ${name}`);
    const { runAsync } = fromJsonRulesEngine(['a', 'b'].map((name) => ruleOf(name, is(name, true))));
    await runAsync({ a: slow('a'), b: slow('b') });
    expect(log).toEqual(['ask a', 'ask b', 'got a', 'got b']);
    await expect(runAsync({ a: () => Promise.reject(new Error('down')) })).rejects.toThrow(
      'Undefined fact: b',
    );
  });

  test('follow paths with the option pathResolver', () => {
    const pathResolver = (object, path) => path.split('/').reduce((held, key) => held[key], object);
    const { run } = fromJsonRulesEngine(ruleOf('hit', is('user', 'DE', { path: 'home/(land)' })), {
      pathResolver,
    });
    expect(typesOf(run({ user: { home: { '(land)': 'DE' } } }))).toEqual(['hit']);
  });

  test('may come through an almanac of your own', async () => {
    class Doubling extends Almanac {
      factValue(...args) {
        return super.factValue(...args).then((value) => 2 * value);
      }
    }
    const almanac = new Doubling();
    const { events } = await fromJsonRulesEngine(ruleOf('hit', is('n', 4))).runAsync({ n: 2 }, { almanac });
    expect([events, almanac.getEvents('success')]).toEqual([[{ type: 'hit' }], events]);
  });
});

test.each([
  [ruleOf('t', is('a', 1, { Path: '$.b' })), 'Path'],
  [ruleOf('t', is('a', 1, { param: {} })), 'param'],
  [ruleOf('t', is('a', { fact: 'b', pth: '$.c' })), 'pth'],
  [ruleOf('t', is('a', { fcat: 'b' })), 'fcat'],
  [ruleOf('t', { any: [], prority: 2 }), 'prority'],
  [ruleOf('t', [], { on_success() {} }), 'on_success'],
  [ruleOf('t', [], { event: { type: 't', parameters: {} } }), 'parameters'],
  [{ conditions: { and: [] }, event: { type: 't' } }, 'and'],
])('%#: a slip for a key is refused by name', (rule, key) => {
  expect(() => fromJsonRulesEngine([rule])).toThrow(`Rule 1: The key '${key}' would be ignored`);
});

test('a key that only describes is left alone', () => {
  const condition = is('a', { face: 'six' }, { operator: 'notEqual', note: 'why', values: [], patch: 2 });
  expect(
    typesOf(
      fromJsonRulesEngine(ruleOf('t', { any: [condition], note: '' }, { game: 'dice', events: 3 })).run({
        a: 1,
      }),
    ),
  ).toEqual(['t']);
});
