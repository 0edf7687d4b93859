import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEngine, gt, lt, unwrap } from 'volute';
import { runs, SEED, undone } from '../support/helpers';
import { anOperation, containersOf, dump, play, startingData } from '../support/random-data';

// Work that the engine saves is compared with the long way round.

function outcomeOf(fn) {
  try {
    return fn();
  } catch (error) {
    return error.name;
  }
}

const logTo = (log, name) => (change) => log.push(`${name} ${change.path.map(String)} ${dump(change.value)}`);
const count = (it) => (Array.isArray(it) ? it.length : 0);

/** Each adds something that hears, and gives the way to take it out. */
const HEARERS = [
  ...['n', 'list', 'list.*.a', 'nested.a.b.c', 'nested', /^[ab]$/, { n: gt(2) }].map((filter) => {
    return ({ engine, log }) => engine.when(filter).do(logTo(log, 'rule'));
  }),
  ({ engine, log }) => engine.when('list').do(logTo(log, 'once'), { once: true }),
  ({ engine }) => engine.when('a').do(({ object }) => Array.isArray(object.list) && object.list.push(9)),
  ({ engine }) => engine.when().conclude({ size: (it) => count(it.list) }),
  ({ engine }) => engine.when({ 'nested.a.b.c': gt(1) }).conclude({ z: 'deep' }),
  ({ engine }) => engine.when().require({ 'list.length': lt(7) }),
  ({ engine, log }) => {
    const subscription = engine.when('nested').changes$.subscribe(logTo(log, 'stream'));
    return { remove: () => subscription.unsubscribe() };
  },
];

const aStep = fc.oneof(
  { weight: 8, arbitrary: fc.record({ how: fc.constant('write'), operation: anOperation }) },
  fc.record({
    how: fc.constantFrom('together', 'undone', 'snapshot', 'second owner'),
    operation: anOperation,
  }),
  { weight: 2, arbitrary: fc.record({ how: fc.constantFrom('add', 'add', 'remove'), pick: fc.nat(99) }) },
);

function logOf(steps, isObserved) {
  const engine = createEngine();
  const log = [];
  if (isObserved) engine.commits$.subscribe(() => {});
  const object = engine.watch(startingData());
  const held = containersOf(object);
  const [rules, owners] = [[], []];
  for (const { how, operation, pick } of steps) {
    const write = () => play(operation, held);
    const actions = {
      write,
      together: () => void engine.transaction(write),
      undone: () => undone(engine, write),
      snapshot: () => dump(engine.snapshot(object)),
      'second owner': () =>
        owners.push(containersOf(engine.watch({ list: held[operation.target % held.length] }))),
      add: () => rules.push(HEARERS[pick % HEARERS.length]({ engine, log })),
      remove: () => void rules[pick % rules.length]?.remove(),
    };
    log.push(outcomeOf(actions[how]), dump(unwrap(object)));
  }
  return log;
}

test('a subscriber to all changes makes no difference to what writes and rules do', () => {
  fc.assert(
    fc.property(fc.array(aStep, { minLength: 20, maxLength: 60 }), (steps) => {
      expect(logOf(steps, false)).toEqual(logOf(steps, true));
    }),
    { seed: SEED, numRuns: runs(300) },
  );
});

class Stack extends Array {}
class Part {
  n = 1;
}

const ITEMS = [
  () => 1,
  () => 'a',
  () => undefined,
  () => ({ n: 2 }),
  () => [3],
  () => new Part(),
  () => Math.abs,
];
const LISTS = [
  (items) => items,
  (items) => Stack.from(items),
  (items) => Object.preventExtensions(items),
  (items) => Object.freeze(items),
  (items) => Object.assign(items, { [items.length + 1]: { n: 4 } }),
];
const MEDDLINGS = [
  () => {},
  () => {},
  (_, item) => item?.n && item.n++,
  (list) => list.pop(),
  (list, _, i) => i < 2 && list.push({ n: 5 }),
  (list, _, i) => Reflect.set(list, i + 1, { n: 6 }),
  (list, _, i) => Reflect.deleteProperty(list, i + 1),
];

const aVisit = fc.record({
  method: fc.constantFrom('every', 'findIndex', 'flatMap', 'forEach', 'map', 'some', 'reduce', 'reduceRight'),
  items: fc.array(fc.constantFrom(...ITEMS), { maxLength: 5 }),
  makeList: fc.constantFrom(...LISTS),
  meddle: fc.constantFrom(...MEDDLINGS),
  answers: fc.constantFrom([false], [true], [0, 0, 1], [[1, 2], 3]),
  rest: fc.constantFrom([], ['more']),
});

const WAYS = [
  (list, method, args) => list[method](...args),
  (list, method, args) => Array.prototype[method].apply(list, args),
];

test("an array's own visiting methods do what the built-ins do through its proxy", () => {
  fc.assert(
    fc.property(aVisit, ({ method, items, makeList, meddle, answers, rest }) => {
      const [short, long] = WAYS.map((call) => {
        const engine = createEngine();
        const log = [];
        const { list } = engine.watch({ list: makeList(items.map((make) => make())) });
        engine.changes$.subscribe(logTo(log, 'change'));
        function visit(...args) {
          const [item, i, whole] = args.slice(-3);
          log.push([this, dump(args.slice(0, -1)), item === list[i], whole === list]);
          meddle(list, item, i);
          return answers[i % answers.length];
        }
        return [dump(outcomeOf(() => call(list, method, [visit, ...rest]))), log];
      });
      expect(short).toEqual(long);
    }),
    { seed: SEED, numRuns: runs(2000) },
  );
});

test('a conclusion that visits an array follows each change of it', () => {
  const weigh = (item) => (typeof item === 'number' ? item : Number(item?.a) || 1);
  const READERS = [
    (list) => list.reduce((sum, item) => sum + weigh(item), 0),
    (list) => list.reduceRight((text, item) => text + weigh(item), ''),
    (list) => list.map(weigh).join(),
    (list) => list.flatMap((item) => (Array.isArray(item) ? item.map(weigh) : [])).join(),
    (list) => list.findIndex((item) => weigh(item) === 3),
    (list) => list.some((item) => weigh(item) > 3),
    (list) => list.every((item) => weigh(item) < 4),
  ];
  fc.assert(
    fc.property(fc.constantFrom(...READERS), fc.array(anOperation, { minLength: 10 }), (read, operations) => {
      const engine = createEngine();
      engine.when().conclude({ answer: ({ list }) => read(list) });
      const object = engine.watch({ list: startingData().list });
      const held = containersOf(object.list);
      for (const operation of operations) {
        play(operation, held);
        expect(object.answer).toBe(read(unwrap(object).list));
      }
    }),
    { seed: SEED, numRuns: runs(300) },
  );
});

test('a conclusion that has visited only holes hears one being filled', () => {
  const engine = createEngine();
  engine.when().conclude({ sum: ({ list }) => list.reduce((sum, item) => sum + item, 0) });
  const object = engine.watch({ list: new Array(2) });
  object.list[1] = 5;
  expect(object.sum).toBe(5);
});
