import { config, map } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { CycleError, UsageError } from 'volute';
import { collect, fail, tick, watched } from '../support/helpers';

const messages = (errors) => errors.map(({ message }) => message);

test('callbacks and streams wait for the commit', () => {
  const { engine, object } = watched({});
  const log = [];
  engine.changes$.subscribe(({ attribute }) => log.push(`heard ${attribute}`));
  engine.when('a').do(({ afterCommit }) => [afterCommit(() => log.push('callback')), (object.b = 1)]);
  engine.when('b').do(() => log.push('rule'));
  object.a = 1;
  expect(log).toEqual(['rule', 'callback', 'heard a', 'heard b']);
});

test('a write from a subscriber is a new cascade, and every subscriber hears the same order', () => {
  const { engine, object, paths } = watched({});
  engine.when('a').do(() => (object.b = 1));
  engine.when('c').do(() => (object.d = 1));
  let seenAtOnce: unknown;
  engine.changes$.subscribe(({ attribute }) => {
    if (attribute !== 'a') return;
    object.c = 1;
    seenAtOnce = object.d;
  });
  const late = collect(engine.changes$.pipe(map(({ attribute }) => attribute)));
  object.a = 1;
  expect([paths(), late, seenAtOnce]).toEqual([['a', 'b', 'c', 'd'], ['a', 'b', 'c', 'd'], 1]);
});

test('a failure after the commit undoes nothing, stops no other listener, and goes to errors$', async () => {
  const { engine, object } = watched({});
  const errors = collect(engine.errors$);
  engine
    .when()
    .do(({ afterCommit }) => [afterCommit(() => fail('callback')), afterCommit(async () => fail('async'))]);
  engine.changes$.subscribe(() => fail('subscriber'));
  engine.changes$.pipe(map(() => 1)).subscribe({ next: () => fail('piped') });
  engine.changes$.pipe(map(() => fail('operator'))).subscribe();
  const heard = collect(engine.changes$);
  object.a = 1;
  await engine.settled();
  expect(messages(errors)).toEqual(['callback', 'subscriber', 'piped', 'operator', 'async']);
  expect([object.a, heard.length]).toEqual([1, 1]);
});

test('with nobody on errors$, a failure surfaces as an unhandled error', async () => {
  const unhandled = [];
  config.onUnhandledError = (error) => unhandled.push(error);
  onTestFinished(() => (config.onUnhandledError = null));
  const { engine, object } = watched({});
  engine.when().do(async () => fail('lost?'));
  object.a = 1;
  await engine.settled();
  await tick();
  expect(messages(unhandled)).toEqual(['lost?']);
});

test('only the part of an async handler before its first await belongs to the cascade', async () => {
  const { engine, object } = watched({});
  const errors = collect(engine.errors$);
  engine.when('a').do(async ({ afterCommit, over }) => {
    object.early = true;
    await tick();
    object.late = true;
    afterCommit(() => (object.called = true));
    over();
  });
  engine.when('late').do(async () => (object.later = await tick().then(() => true)));
  object.a = 1;
  expect(object).toEqual({ a: 1, early: true });
  await engine.settled();
  expect(object).toEqual({ a: 1, early: true, late: true, called: true, later: true });
  expect(errors).toEqual([expect.any(UsageError)]);
  expect(errors[0].message).toMatch(/before the first await/);
});

test('a late afterCommit of an undone cascade never runs', async () => {
  const { engine, object } = watched({});
  engine.when('a').do(async ({ afterCommit }) => [await tick(), afterCommit(() => (object.called = true))]);
  engine.when('a').do(() => fail());
  expect(() => (object.a = 1)).toThrow('refused');
  await engine.settled();
  expect(object).toEqual({});
});

test('callbacks that write for ever end in a CycleError', () => {
  const { engine, object } = watched({ n: 0 });
  const errors = collect(engine.errors$);
  engine.when('n').do(({ afterCommit }) => afterCommit(() => object.n++));
  object.n++;
  expect(errors).toEqual([expect.any(CycleError)]);
});
