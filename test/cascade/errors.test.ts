import {
  combineLatest,
  groupBy,
  merge,
  mergeMap,
  observeOn,
  of,
  publishReplay,
  queueScheduler,
  refCount,
  share,
  switchMap,
} from 'rxjs';
import { expect, test } from 'vitest';
import { collect, fail, watched } from '../support/helpers';

test('an error on errors$ names its rule', async () => {
  const { engine, object } = watched({});
  const errors = collect(engine.errors$);
  engine.when().do(({ afterCommit }) => afterCommit(() => fail('callback')), { name: 'notify' });
  engine.when().do(async () => fail('async'), { name: 'save' });
  engine.when().do(() => Promise.reject('text'), { name: 'odd' });
  object.a = 1;
  await engine.settled();
  expect(errors.map(({ rule, message, cause }) => [rule, cause ?? message])).toEqual([
    ['notify', 'callback'],
    ['save', 'async'],
    ['odd', 'text'],
  ]);
});

const byAttribute = groupBy(({ attribute }) => attribute);

test.each([
  (changes$, next) => merge(changes$, of()).subscribe(next),
  (changes$, next) => combineLatest([of(1), changes$]).subscribe({ next }),
  (changes$, next) =>
    of(1)
      .pipe(
        switchMap(() => changes$),
        observeOn(queueScheduler),
      )
      .subscribe(next),
  (changes$, next) =>
    merge(changes$)
      .pipe(
        byAttribute,
        mergeMap((group) => group),
      )
      .subscribe(next),
  (changes$, next) => changes$.pipe(byAttribute).subscribe((group) => group.subscribe(next)),
  (changes$, next) => changes$.pipe(publishReplay(1), refCount()).subscribe(next),
  (changes$, next) => changes$.pipe(share()).subscribe(next),
])("a subscriber's error goes to errors$, and it stays subscribed: %#", (subscribe) => {
  const { engine, object } = watched({ n: 0 });
  const errors = collect(engine.errors$);
  subscribe(engine.changes$, () => fail());
  object.n++;
  object.n++;
  expect(errors.map(({ message }) => message)).toEqual(['refused', 'refused']);
});
