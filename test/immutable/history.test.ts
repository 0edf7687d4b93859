import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError, unwrap } from 'volute';
import { collect, counter, SEED, undone, watched } from '../support/helpers';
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

test('undo takes its own item out of a list that others have changed since', () => {
  const { engine, object } = watched({ n: 0 });
  const audit = engine.watch({ log: [] });
  engine.when('n').do(() => audit.log.push('mine'));
  const history = engine.history(object);
  object.n++;
  audit.log.unshift('first');
  audit.log.push('last');
  history.undo();
  expect(audit.log).toEqual(['first', 'last']);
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
    { seed: SEED, numRuns: 300 },
  );
});
