import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEngine, notNil, satisfies, UsageError, unwrap, ValidationError } from 'volute';
import { collect, counter, runs, SEED, undone, watched } from '../support/helpers';
import { anOperation, containersOf, dump, play, startingData } from '../support/random-data';

test('undo and redo take a cascade at a time, other objects included, without running rules', () => {
  const { engine, object, changes, log } = watched({ n: 0 });
  const stock = engine.watch({ left: 10 });
  engine.when('n').do(() => [stock.left--, engine.setQuietly(object, { seen: true })]);
  const count = counter(engine.when());
  const scoped = collect(engine.when('left').changes$);
  const { undo, redo } = engine.history(object);
  object.n = 1;
  changes.length = 0;
  expect([undo(), undo(), object, stock]).toStrictEqual([true, false, { n: 0 }, { left: 10 }]);
  expect(log()).toEqual([
    ['left', 9, 10],
    ['n', 1, 0],
  ]);
  expect([redo(), redo(), object, stock]).toEqual([true, false, { n: 1, seen: true }, { left: 9 }]);
  expect([count.runs, scoped.length]).toEqual([2, 3]);
});

test('a new change ends what could be redone; failed and unrelated cascades are no steps', () => {
  const { engine, object } = watched({ n: 0 });
  const history = engine.history(object);
  object.n = 1;
  history.undo();
  undone(engine, () => object.n++);
  engine.watch({ n: 0 }).n++;
  expect([history.canUndo, history.canRedo]).toEqual([false, true]);
  object.n = 2;
  expect([history.canUndo, history.canRedo]).toEqual([true, false]);
  history.dispose();
  object.n = 3;
  expect(history.canUndo).toBe(false);
});

test.each([
  [undefined, 50],
  [{ limit: 2 }, 148],
])('with options %o it is bounded', (options, oldest) => {
  const { engine, object } = watched({ n: 0 });
  const history = engine.history(object, options);
  while (object.n < 150) object.n++;
  while (history.undo());
  expect(object.n).toBe(oldest);
});

test('a subscriber sees the history already up to date', () => {
  const { engine, object } = watched({ n: 0 });
  const seen = [];
  engine.commits$.subscribe(() => seen.push([history.canUndo, history.canRedo]));
  const history = engine.history(object);
  object.n++;
  history.undo();
  expect(seen).toEqual([
    [true, false],
    [false, true],
  ]);
});

test('undo is refused while a later change of another object is in its way', () => {
  const { engine, object } = watched({ n: 0 });
  const audit = engine.watch({ log: [] });
  engine.when('n').do(() => (audit.log = [...audit.log, 'mine']));
  const [history, ofAudit] = [engine.history(object), engine.history(audit)];
  object.n++;
  audit.log.push('last');
  expect(history.undo).toThrow(/log: \['mine', 'last'\].*has changed since/);
  expect([object.n, audit.log, history.canUndo]).toEqual([1, ['mine', 'last'], true]);
  ofAudit.undo();
  history.undo();
  expect([object.n, audit.log, ofAudit.canUndo]).toEqual([0, [], false]);
});

test('it is refused for an unwatched object, and inside a cascade', () => {
  const { engine, object } = watched({});
  expect(() => engine.history({})).toThrow(/engine.watch/);
  expect(() => engine.transaction(engine.history(object).undo)).toThrow(UsageError);
});

test('random operations are undone and redone exactly', () => {
  fc.assert(
    fc.property(
      fc.array(fc.array(anOperation, { minLength: 1, maxLength: 3 }), { minLength: 3 }),
      (rounds) => {
        const { engine, object } = watched({ round: 0, data: startingData() });
        const history = engine.history(object);
        const now = () => dump(unwrap(object));
        const states = [now()];
        for (const operations of rounds) {
          engine.transaction(() => [
            object.round++,
            operations.map((operation) => play(operation, containersOf(object.data))),
          ]);
          states.push(now());
        }
        expect(rounds.map(() => history.undo() && now())).toEqual(states.slice(0, -1).reverse());
        expect(rounds.map(() => history.redo() && now())).toEqual(states.slice(1));
      },
    ),
    { seed: SEED, numRuns: runs(300) },
  );
});

test('a cascade that leaves the object as it was is a step if it changed another', () => {
  const { engine, object } = watched({ n: 0 });
  const other = engine.watch({ n: 0 });
  const history = engine.history(object);
  engine.transaction(() => [object.n++, other.n++, object.n--]);
  expect([history.undo(), other.n]).toEqual([true, 0]);
});

test('writes that nobody heard go with the step before them, and ignored ones stay', () => {
  const engine = createEngine();
  const object = engine.watch({ items: [1], cache: 0 }, { ignore: ['cache'] });
  const history = engine.history(object);
  object.items.push(2);
  engine.transaction(() => (object.items = [...object.items]));
  engine.setQuietly(object, { note: 'x' });
  object.cache++;
  expect([history.undo(), history.canUndo, { ...object }]).toEqual([true, false, { items: [1], cache: 1 }]);
  history.redo();
  expect(object).toEqual({ items: [1, 2], cache: 1, note: 'x' });
});

test('two histories that share a cascade undo it once, and either can redo it', () => {
  const { engine, object: from } = watched({ items: ['a'] });
  const to = engine.watch({ items: [] });
  const [one, two] = [engine.history(from), engine.history(to)];
  engine.transaction(() => to.items.push(from.items.pop()));
  expect([one.undo(), two.undo(), [...from.items], two.redo(), one.redo(), to.items]).toEqual([
    true,
    false,
    ['a'],
    true,
    false,
    ['a'],
  ]);
});

test('undo is refused if what it would put back has been written to meanwhile, or is private', () => {
  class Meter {
    #n = 0;
    list = [{ n: 0 }];
    get n() {
      return this.#n;
    }
    tick() {
      this.#n++;
    }
  }
  const engine = createEngine();
  const object = engine.watch(new Meter());
  const history = engine.history(object);
  object.list.pop().n++;
  expect(history.undo).toThrow(/has changed since/);
  object.tick();
  expect(history.undo).toThrow(/Meter.n shows private state/);
});

test('undo restores base values, and is refused if it would break a requirement', () => {
  const { engine, object } = watched({ n: 5, size: 'small' });
  const limits = engine.watch({ most: 5 });
  engine.when({ n: 1 }).conclude({ size: 'one' });
  engine.when({ n: notNil }).require({ n: satisfies((n) => n <= limits.most) });
  const history = engine.history(object);
  object.n = 1;
  object.size = 'tiny';
  history.undo();
  limits.most = 2;
  expect(history.undo).toThrow(ValidationError);
  object.n = 2;
  expect(object.size).toBe('small');
});
