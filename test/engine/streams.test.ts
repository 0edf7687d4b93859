import { concat, isObservable, of, Subject, throwError } from 'rxjs';
import { expect, test } from 'vitest';
import { becomes, gt, UsageError, where } from 'volute';
import { collect, counter, fail, undone, watched } from '../support/helpers';

test('commits$ has one item for each cascade that changed something', () => {
  const { engine, object, changes } = watched({});
  const commits = collect(engine.commits$);
  engine.when('a').do(() => (object.b = 1));
  object.a = 1;
  engine.setQuietly(object, { c: 1 });
  undone(engine, () => (object.d = 1));
  engine.apply(object);
  expect(commits).toEqual([{ changes }]);
  expect(changes).toHaveLength(2);
});

test('the stream of a scope has the committed changes that matched it, and is no rule', () => {
  const { engine, object } = watched({ n: 0, open: true });
  let inner: unknown;
  engine.when({ open: true }).nest((group) => (inner = collect(group.when('n').changes$)));
  const edges = collect(engine.when(becomes({ n: gt(1) })).changes$);
  engine.clear();
  engine.when({ n: 9 }).do(() => fail());
  engine.when().do(({ over }) => over());
  object.n = 1;
  expect(() => (object.n = 9)).toThrow();
  object.n = 2;
  object.open = false;
  object.n = 3;
  expect([inner, edges].map((changes) => changes.map(({ value }) => value))).toEqual([[1, 2], [2]]);
  expect([engine.changes$, engine.commits$, engine.when().changes$].map(isObservable)).toEqual([
    true,
    true,
    true,
  ]);
});

test('a failing filter or subscriber of a scope stops nothing', () => {
  const { engine, object, changes } = watched({});
  const errors = collect(engine.errors$);
  const subscriptions = [
    engine.when(where(() => fail('filter'))).changes$.subscribe(),
    engine.when().changes$.subscribe(() => fail('subscriber')),
  ];
  object.a = 1;
  for (const subscription of subscriptions) subscription.unsubscribe();
  object.a = 2;
  expect([errors.map(({ message }) => message), changes.length]).toEqual([['filter', 'subscriber'], 2]);
});

test('connect runs a pass for each change, whatever fails on the way', () => {
  const { engine } = watched({});
  const errors = collect(engine.errors$);
  const seen = [];
  engine.when('n').do(({ value }) => (value === 2 ? fail() : seen.push(value)));
  const changes = [1, 2, 3].map((value) => ({ object: {}, attribute: 'n', value }));
  engine.connect(
    concat(
      of(...changes, 'nonsense', { object: { n: 4 }, attribute: 'n' }),
      throwError(() => new Error('source')),
    ),
  );
  expect(seen).toEqual([1, 3, 4]);
  expect(errors.map(({ message }) => message)).toEqual([
    'refused',
    expect.stringContaining('must emit'),
    'source',
  ]);
});

test('one engine can feed another', () => {
  const [one, two] = [watched({ address: { city: '' } }), watched({})];
  const count = counter(two.engine.when('address.city'));
  const connection = two.engine.connect(one.engine.changes$);
  one.object.address.zip = 1;
  one.object.address.city = 'Oslo';
  connection.unsubscribe();
  one.object.address.city = 'Rome';
  expect(count.runs).toBe(1);
});

test('dispose completes the streams, ends connections and releases the rules', () => {
  const { engine, object } = watched({});
  const source$ = new Subject();
  let completed = 0;
  const complete = () => completed++;
  for (const stream$ of [engine.changes$, engine.commits$, engine.errors$, engine.when('a').changes$])
    stream$.subscribe({ complete });
  engine.connect(source$);
  engine.when().do(() => fail());
  engine.dispose();
  engine.when('a').changes$.subscribe({ complete });
  object.a = 1;
  expect([completed, source$.observed, engine.rules(), object.a]).toEqual([5, false, [], 1]);
  expect(() => engine.when().do(() => {})).toThrow(UsageError);
});
