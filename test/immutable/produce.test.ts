import fc from 'fast-check';
import { applyPatches, immerable, produce as immerProduce, nothing } from 'immer';
import { expect, test } from 'vitest';
import { createEngine, gt, isWatched, UsageError } from 'volute';
import { collect, counter, fail, runs, SEED } from '../support/helpers';
import { anOperation, containersOf, dump, play, startingData } from '../support/random-data';

class Line {
  quantity = 1;
  total = 5;
  double() {
    this.quantity *= 2;
  }
}

function setUp() {
  const engine = createEngine();
  engine
    .when(Line)
    .when('quantity')
    .do(({ object }) => (object.total = 5 * object.quantity));
  engine.when({ total: gt(100) }).do(() => fail());
  return engine;
}

test('rules apply to the changes of a recipe, and the base stays as it is', () => {
  const base = {
    lines: [new Line(), new Line()],
    at: new Date(0),
    tags: new Set([{ n: 0 }]),
    other: { list: [] },
  };
  const before = dump(base);
  const next = setUp().produce(base, (draft) => {
    draft.lines[0].double();
    draft.at.setTime(5);
    for (const tag of draft.tags) tag.n++;
    draft.added = { other: draft.other, list: [] };
  });
  expect([next.lines[0] instanceof Line, next.lines[0].total, next.at, [...next.tags]]).toEqual([
    true,
    10,
    new Date(5),
    [{ n: 1 }],
  ]);
  expect([next.lines[1] === base.lines[1], next.added.other === base.other]).toEqual([true, true]);
  expect([next, next.lines, next.lines[0], next.added.list].every(Object.isFrozen)).toBe(true);
  expect([dump(base), containersOf(base).some(Object.isFrozen), containersOf(next).some(isWatched)]).toEqual([
    before,
    false,
    false,
  ]);
});

test('no change gives the base back, and a rule that throws refuses the recipe', () => {
  const { produce } = setUp();
  const base = Object.freeze(new Line());
  expect(produce(base, (draft) => void [draft.quantity++, draft.quantity--])).toBe(base);
  expect(() => produce(base, (draft) => void (draft.quantity = 50))).toThrow('refused');
});

test('a what-if leaves no trace: no write, no stream, no callback, no spent rule', () => {
  const engine = setUp();
  const [line, stats] = [engine.watch(new Line()), engine.watch({ edits: 0 })];
  const heard = [collect(engine.changes$), collect(engine.commits$), collect(engine.when().changes$)];
  engine.when('quantity').do(({ afterCommit }) => [stats.edits++, afterCommit(() => fail())]);
  const once = counter(engine.when('quantity'), { once: true });
  for (const quantity of [2, 3])
    expect(engine.produce(line, (draft) => void (draft.quantity = quantity)).total).toBe(5 * quantity);
  expect([line.total, stats.edits, heard.flat(), once.runs]).toEqual([5, 0, [], 2]);
});

test('a rule can ask a what-if in mid-cascade', () => {
  const engine = setUp();
  const line = engine.watch(new Line());
  engine.when('ask').do(() => (line.answer = engine.produce(line, (draft) => draft.double()).total));
  line.ask = true;
  expect([line.answer, line.total]).toEqual([10, 5]);
});

test('the curried form is a reducer', () => {
  const reducer = setUp().produce(
    (draft, action) => {
      if (action.type === 'reset') return [];
      if (action.type === 'double') draft[0].double();
    },
    [new Line()],
  );
  const state = reducer(reducer(undefined, { type: 'double' }), { type: 'double' });
  expect([
    state[0].total,
    reducer(state, { type: 'other' }) === state,
    reducer(state, { type: 'reset' }),
  ]).toEqual([20, true, []]);
});

test('a recipe may return a new state, but not both return one and change its draft', () => {
  const { produce } = setUp();
  const base = { list: [{ a: 1 }] };
  expect(produce(base, (draft) => ({ first: draft.list[0] })).first).toBe(base.list[0]);
  expect([produce(1, (n) => n + 1), produce(base, () => nothing)]).toEqual([2, undefined]);
  expect(() => produce(base, (draft) => (draft.a = 1))).toThrow(/braces/);
  expect(() => produce(base, async () => {})).toThrow(UsageError);
});

test('an item of the base is found in its draft', () => {
  const item = { id: 1 };
  const next = setUp().produce({ list: [item], set: new Set([item]), map: new Map([[item, 1]]) }, (draft) => {
    draft.found = [
      draft.list.indexOf(item),
      draft.set.has(item),
      draft.map.get(item),
      draft.map.get(draft.list[0]),
    ];
  });
  expect(next.found).toEqual([0, true, 1, 1]);
});

test('a method that could only reach the base is refused', () => {
  class Counter {
    #secret = 1;
    n = 0;
    arrow = () => this.n++;
    get secret() {
      return this.#secret;
    }
    hidden() {
      this.#secret++;
    }
    plain() {
      this.n += this.secret;
    }
  }
  const { produce } = setUp();
  const base = new Counter();
  expect(() => produce(base, (draft) => void draft.arrow())).toThrow(/Counter.arrow is tied to the original/);
  expect(() => produce(base, (draft) => draft.hidden())).toThrow(/needs private members/);
  expect([produce(base, (draft) => draft.plain()).n, base.n, base.secret]).toEqual([1, 0, 1]);
});

test("patches include the rules' writes, and are fine-grained wherever immer can draft", () => {
  class MarkedLine extends Line {
    static [immerable] = true;
  }
  const [, patches] = setUp().produceWithPatches({ line: new MarkedLine() }, (draft) => draft.line.double());
  expect(patches).toEqual([
    { op: 'replace', path: ['line', 'quantity'], value: 2 },
    { op: 'replace', path: ['line', 'total'], value: 10 },
  ]);
});

test.each([
  ['at the root', () => new Line(), (draft) => draft.double()],
  ['inside', () => ({ lines: [new Line()] }), (draft) => draft.lines[0].double()],
])('patches work both ways for an unmarked class %s', (_, make, recipe) => {
  const base = make();
  const [next, patches, inverse] = setUp().produceWithPatches(base, recipe);
  const patched = applyPatches(base, patches);
  expect(patched).toStrictEqual(next);
  expect([base, applyPatches(patched, inverse)]).toStrictEqual([make(), make()]);
});

test("immer's own settings stay as they were", () => {
  setUp().produceWithPatches({ a: 1 }, (draft) => void draft.a++);
  expect(Object.isFrozen(immerProduce({ a: 1 }, (draft) => void draft.a++))).toBe(true);
  expect(() => immerProduce(new Line(), () => {})).toThrow(/draftable/);
});

test('random recipes give what mutation gives, and their patches lead there and back', () => {
  const { produceWithPatches } = createEngine();
  fc.assert(
    fc.property(fc.array(anOperation, { minLength: 1, maxLength: 8 }), (operations) => {
      const recipe = (data) =>
        operations.forEach((operation) => void play(operation, containersOf(data), { shares: false }));
      const [base, twin] = [startingData(), startingData()];
      recipe(twin);
      const [next, patches, inverse] = produceWithPatches(base, recipe);
      expect([dump(next), dump(base)]).toEqual([dump(twin), dump(startingData())]);
      expect(applyPatches(base, patches)).toEqual(twin);
      expect(applyPatches(next, inverse)).toEqual(base);
    }),
    { seed: SEED, numRuns: runs(500) },
  );
});
