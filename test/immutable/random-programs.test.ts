import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CycleError, createEngine, gt, lte, UsageError, unwrap, ValidationError } from 'volute';
import { runs, SEED } from '../support/helpers';
import { anOperation, containersOf, dump, play } from '../support/random-data';

// Each program gets a turn of the event loop, as weak references hold on to their targets until that ends.

class Status {
  static open = new Status('open');
  static done = new Status('done');
  constructor(public label) {}
}
class Part {
  n = 0;
  twice = 0;
}
class Thing {
  a = 0;
  b = 0;
  c = 0;
  status = Status.open;
  part = new Part();
  data = { list: [{ a: 1 }, 2], map: new Map([['a', { a: 1 }]]), set: new Set([1]), at: new Date(0) };
}

const aName = fc.constantFrom('a', 'b', 'c');
const anAction = fc.record({
  verb: fc.nat(8),
  target: fc.nat(1),
  name: aName,
  n: fc.nat(3),
  operation: anOperation,
});

function act(engine, things, { verb, target, name, n, operation }) {
  const thing = things[target % things.length];
  const verbs = [
    () => (thing[name] = n),
    () => (thing[name] = n),
    () => [thing[name]++, thing[name]--],
    () => engine.setQuietly(thing, { [name]: n }),
    () => (thing.status = n < 2 ? Status.open : Status.done),
    () => (thing.part.n = n),
    () => (thing.data = { ...thing.data }),
  ];
  (verbs[verb] ?? (() => play(operation, containersOf(thing.data))))();
}

const aRule = fc.record({ kind: fc.nat(9), name: aName, other: aName, n: fc.nat(3), action: anAction });

/** `others` gives the objects that a handler for one object writes to. */
function define(engine, rules, others) {
  const things = engine.when(Thing);
  for (const { kind, name, other, n, action } of rules) {
    const react = (scope) =>
      scope.do(({ object }) => act(engine, others(object), { ...action, verb: action.verb % 6 }));
    [
      () => react(things.when(name)),
      () => react(things.when('data')),
      () => react(things.when({ [name]: n, status: Status.open })),
      () => react(things.when('part.n')),
      () => react(things.when('data.list.*.a')),
      () => things.when({ [name]: gt(n) }).conclude({ [other]: n }),
      () => things.conclude({ [name]: (thing) => thing.part.twice + Object.keys(thing.data).length }),
      () => engine.when(Part).conclude({ twice: (part) => 2 * part.n }),
      () =>
        engine
          .when(Part)
          .when('n')
          .do(({ object }) => object.twice++),
      () => things.require({ [name]: lte(n + 1) }),
    ][kind]();
  }
}

const isRefusal = (error) => error instanceof CycleError || error instanceof ValidationError;

/** What a function gives, or the name of the refusal that it meets. */
function outcomeOf(fn) {
  try {
    return fn();
  } catch (error) {
    if (isRefusal(error)) return error.name;
    throw error;
  }
}

test('every undo and redo gives the recorded state, or is refused and changes nothing', async () => {
  const aStep = fc.record({
    how: fc.constantFrom('write', 'write', 'write', 'undo', 'undo', 'redo'),
    who: fc.nat(1),
    actions: fc.array(anAction, { minLength: 1, maxLength: 3 }),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(aRule, { maxLength: 4 }),
      fc.array(aStep, { minLength: 4, maxLength: 14 }),
      fc.boolean(),
      async (rules, steps, isAlone) => {
        await setImmediate();
        const engine = createEngine({ limits: { depth: 6 } });
        let things = [];
        define(engine, rules, (thing) => (things.length > 0 ? things : [thing]));
        const made = outcomeOf(() => [new Thing(), new Thing()].map((thing) => engine.watch(thing)));
        if (typeof made === 'string') return;
        // An instance that nobody watches cannot be undone.
        for (const { part } of made) engine.watch(part);
        things = made;
        const histories = things.map((thing) => engine.history(thing));
        const now = () => things.map((thing) => dump({ ...unwrap(thing), part: null }));
        const parts = () => things.map(({ part }) => dump(unwrap(part)));
        const seen = now().map((state) => new Set([state]));
        // With one history and every cascade writing to its object, the states of all objects are a stack.
        const [past, future] = [[], []];
        for (const { how, who, actions } of steps) {
          const before = [...now(), ...parts()];
          if (how === 'write') {
            const write = () => [
              isAlone && (things[0].time = past.length),
              actions.map((it) => act(engine, things, isAlone || it.verb !== 5 ? it : { ...it, verb: 0 })),
            ];
            if (typeof outcomeOf(() => engine.transaction(write)) === 'string')
              expect([...now(), ...parts()]).toEqual(before);
            else [past.push(before), (future.length = 0)];
            for (const [i, state] of now().entries()) seen[i].add(state);
          } else if (isAlone) {
            const [from, to] = how === 'undo' ? [past, future] : [future, past];
            expect(histories[0][how]()).toBe(from.length > 0);
            expect([...now(), ...parts()]).toEqual(from.length > 0 && to.push(before) ? from.pop() : before);
          } else {
            try {
              histories[who][how]();
            } catch (error) {
              expect([error instanceof UsageError || isRefusal(error), [...now(), ...parts()]]).toEqual([
                true,
                before,
              ]);
            }
            expect(now().map((state, i) => seen[i].has(state))).toEqual([true, true]);
          }
        }
      },
    ),
    { seed: SEED, numRuns: runs(400) },
  );
});

test('produce equals the real write, and its base stays equal and unfrozen', async () => {
  const options = fc.constantFrom(undefined, { ignore: ['a'] }, { only: ['a', 'b', 'part'] }, { deep: true });
  const aRound = fc.array(anAction, { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(aRule, { maxLength: 4 }),
      options,
      fc.array(aRound, { minLength: 1, maxLength: 4 }),
      async (rules, given, rounds) => {
        await setImmediate();
        const engine = createEngine({ limits: { depth: 6 } });
        define(engine, rules, (thing) => [thing]);
        const thing = outcomeOf(() => engine.watch(new Thing(), given));
        if (typeof thing === 'string') return;
        for (const actions of rounds) {
          const write = (target) => void actions.map((action) => act(engine, [target], action));
          const before = dump(unwrap(thing));
          const whatIf = outcomeOf(() => dump(engine.produce(thing, write)));
          expect([dump(unwrap(thing)), containersOf(unwrap(thing)).some(Object.isFrozen)]).toEqual([
            before,
            false,
          ]);
          expect(whatIf).toBe(outcomeOf(() => engine.transaction(() => write(thing)) ?? dump(unwrap(thing))));
        }
      },
    ),
    { seed: SEED, numRuns: runs(400) },
  );
});
