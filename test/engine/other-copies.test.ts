import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { createEngine } from 'volute';
import { collect, fail } from '../support/helpers';

/** A copy of a package that shares nothing with the one that volute imports. */
function copyOf(name) {
  const entryPoints = [createRequire(import.meta.url).resolve(name)];
  const [{ text }] = buildSync({ entryPoints, bundle: true, format: 'cjs', write: false }).outputFiles;
  const module = { exports: {} };
  new Function('module', 'exports', text)(module, module.exports);
  return module.exports;
}

test.each(['immer', 'immer9', 'immer10'])(
  'produce takes a changed draft of %s, as its base or as a value',
  (name) => {
    const immer = copyOf(name);
    immer.enableMapSet();
    const engine = createEngine();
    engine.when('items').do(({ object }) => (object.count = object.items.length));
    const state = {
      cart: { items: [{ n: 1 }], tags: new Set(), sizes: new Map(), home: { city: 'Oslo' } },
      gift: { n: 2 },
    };
    const { cart } = immer.produce(state, (draft) => {
      draft.cart.items[0].n = 5;
      draft.cart.tags.add('new');
      draft.cart.sizes.set('a', { of: draft.gift });
      draft.gift.n = 3;
      draft.cart = engine.produce(draft.cart, (it) => void it.items.push(draft.gift));
    });
    expect(cart).toEqual({
      items: [{ n: 5 }, { n: 3 }],
      tags: new Set(['new']),
      sizes: new Map([['a', { of: { n: 3 } }]]),
      home: { city: 'Oslo' },
      count: 2,
    });
    expect([cart.home === state.cart.home, state.cart.items, state.gift]).toEqual([
      true,
      [{ n: 1 }],
      { n: 2 },
    ]);
  },
);

test("another RxJS's operators end their subscriptions, and their subscribers' failures go to errors$", async () => {
  const { firstValueFrom, map, merge, Subject, take } = copyOf('rxjs');
  const engine = createEngine();
  const object = engine.watch({ n: 0 });
  const errors = collect(engine.errors$);
  const values = collect(
    engine.changes$.pipe(
      map(({ value }) => value),
      take(2),
    ),
  );
  const first = firstValueFrom(engine.changes$);
  const relay = new Subject();
  const relayed = collect(relay);
  engine.changes$.subscribe(relay);
  engine.changes$.pipe(take(1)).subscribe(() => fail('piped'));
  merge(engine.changes$)
    .pipe(take(1))
    .subscribe(() => fail('merged'));
  for (const n of [1, 2, 3]) object.n = n;
  expect([values, (await first).value, relayed.length]).toEqual([[1, 2], 1, 3]);
  expect(errors.map(({ message }) => message)).toEqual(['piped', 'merged']);
});
