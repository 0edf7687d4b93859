import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  createEngine,
  gt,
  includes,
  lte,
  notNil,
  now,
  ref,
  satisfies,
  UsageError,
  ValidationError,
} from 'volute';
import { loadRules, saveRules } from 'volute/data';
import { timedEngine } from '../support/clock';
import { collect, fail, isCollected, runs, SEED, thrownBy, undone } from '../support/helpers';

const named = (...names) => names.map((name) => ({ name }));
const pathsOf = (failures) => failures.map(({ path }) => path);
const refusedAt = (write) => pathsOf(thrownBy(write).failures);

function setUp(guests = named('A', 'B'), options?) {
  const engine = createEngine();
  const rule = engine.when().require({ 'guests.*.name': /\S/ }, { name: 'named' });
  return { engine, rule, booking: engine.watch({ guests }, options) };
}

test('each item that does not match is a failure, with its own path and value', () => {
  const { engine, booking } = setUp();
  const error = thrownBy(() => booking.guests.push(...named('', 'C', ' ')));
  expect(error.failures).toEqual([
    {
      rule: 'named',
      path: 'guests.2.name',
      expected: '/\\S/',
      actual: '',
      message: "guests.2.name is '', and has to be text like /\\S/",
    },
    expect.objectContaining({ path: 'guests.4.name', actual: ' ' }),
  ]);
  expect([error.failures[0].object === booking, booking.guests.length]).toEqual([true, 2]);
  expect(engine.validate(booking)).toEqual([]);
});

test('a star stands for the items of arrays, Maps, Sets and objects, at any place in a path', () => {
  const engine = createEngine();
  engine
    .when()
    .require({ 'map.*': gt(0), size: gt(0), 'set.*.n': gt(0), 'record.*': gt(0), 'rows.*.*': gt(0) });
  const good = () => ({
    map: new Map([['a', 1]]),
    size: 1,
    set: new Set([{ n: 1 }, { n: 2 }]),
    record: { a: 1 },
    rows: [[1], [1, 2]],
  });
  const writes = [
    (it) => it.map.set('b', 0),
    (it) => (it.size = 0),
    (it) => ([...it.set][1].n = 0),
    (it) => (it.record.b = 0),
    (it) => it.rows[1].push(0),
  ];
  const paths = ['map.b', 'size', 'set.1.n', 'record.b', 'rows.1.2'];
  const [watched, plain] = [engine.watch(good()), good()];
  expect(writes.flatMap((write) => refusedAt(() => write(watched)))).toEqual(paths);
  for (const write of writes) write(plain);
  expect(pathsOf(engine.validate(plain))).toEqual(paths);
});

test('nil has no items, a hole is an item, and anything else in the place of a list fails', () => {
  const { engine, booking } = setUp();
  booking.guests = null;
  expect(thrownBy(() => (booking.guests = 'Ann')).message).toBe("guests is 'Ann', and has to be a list");
  expect(refusedAt(() => (booking.guests = new Array(1)))).toEqual(['guests.0.name']);
  expect(pathsOf(engine.validate({ guests: [null, 5] }))).toEqual(['guests.0.name', 'guests.1.name']);
});

test('a star is refused inside a pattern, and in the states of filters', () => {
  const scope = createEngine().when();
  expect(() => scope.require({ guests: { '*': notNil } })).toThrow(/outer keys of require/);
  expect(() => scope.require({ guests: includes({ 'tags.*': notNil }) })).toThrow(UsageError);
  expect(() => scope.when({ 'guests.*.name': notNil })).toThrow(UsageError);
});

test('a write to one of 1,000 items tests that item, and a new item tests itself', () => {
  const engine = createEngine();
  const tested = [];
  const isFilled = satisfies((text) => tested.push(text) && text !== '');
  engine.when().require({ 'guests.*.name': isFilled, 'notes.*': isFilled });
  const texts = Array.from({ length: 1000 }, (_, i) => `n${i}`);
  const form = engine.watch({ guests: named(...texts), notes: [...texts] }, { allowInvalid: true });
  expect(tested.splice(0).length).toBe(2000);
  form.guests[500].name = '';
  form.notes[7] = 'x';
  form.guests.push({ name: 'y' });
  form.notes.pop();
  expect(tested).toEqual(['', 'x', 'y']);
});

test('the instances in a list are followed, also with private members or in place', () => {
  class Guest {
    name = 'A';
  }
  class Private {
    #name = 'A';
    get name() {
      return this.#name;
    }
    set name(name) {
      this.#name = name;
    }
  }
  for (const options of [undefined, { inPlace: true }]) {
    const { booking } = setUp([new Guest(), new Private()], options);
    expect([0, 1].flatMap((i) => refusedAt(() => (booking.guests[i].name = '')))).toEqual([
      'guests.0.name',
      'guests.1.name',
    ]);
    expect(booking.guests.map(({ name }) => name)).toEqual(['A', 'A']);
  }
});

test('refs lead into the object, conclusions are settled first, and the scope switches all items', () => {
  const engine = createEngine();
  engine.when().conclude({ limit: ({ rooms }) => 2 * rooms });
  engine.when({ isFinal: true }).require({ 'parties.*': lte(ref('limit')) });
  const booking = engine.watch({ rooms: 1, limit: 0, isFinal: false, parties: [2, 3, 4] });
  expect(refusedAt(() => (booking.isFinal = true))).toEqual(['parties.1', 'parties.2']);
  booking.rooms = 2;
  booking.isFinal = true;
  expect(refusedAt(() => (booking.rooms = 1.5))).toEqual(['parties.2']);
});

test('validate sees the conclusions of the items of an object that nobody watches, and takes them back', () => {
  class Line {
    quantity = 1;
    price = 0;
  }
  const engine = createEngine();
  engine.when(Line).conclude({ price: ({ quantity }) => 5 * quantity });
  engine.when({ kind: 'order' }).require({ 'lines.*.price': gt(0) });
  const lines = [new Line(), Object.assign(new Line(), { quantity: 0, price: 9 })];
  expect(pathsOf(engine.validate({ kind: 'order', lines }))).toEqual(['lines.1.price']);
  expect(lines.map(({ price }) => price)).toEqual([0, 9]);
});

test('a list that starts out broken is mended an item at a time, and each step can be undone', () => {
  const { engine, booking } = setUp(named('', '', ''));
  const history = engine.history(booking);
  booking.guests[0].name = 'A';
  booking.guests.pop();
  booking.guests.push({ name: 'C' });
  expect(refusedAt(() => (booking.guests[1].name = ' '))).toEqual(['guests.1.name']);
  while (history.undo());
  expect(booking.guests).toEqual(named('', '', ''));
  while (history.redo());
  expect(booking.guests).toEqual(named('A', '', 'C'));
});

test('a rule that comes late refuses only a write to what it finds broken', () => {
  const engine = createEngine();
  const [a, b, c] = [0, 1, 2].map(() => engine.watch({ guests: named('', 'B'), note: '' }));
  engine.when().require({ 'guests.*.name': /\S/ });
  a.note = 'x';
  b.guests[1].name = 'C';
  expect(refusedAt(() => (c.guests[1].name = ''))).toEqual(['guests.0.name', 'guests.1.name']);
  expect(refusedAt(() => a.guests.push({ name: '' }))).toEqual(['guests.0.name', 'guests.2.name']);
});

test('produce refuses as the real write does, and a removed rule refuses nothing', () => {
  const { engine, rule, booking } = setUp();
  expect(refusedAt(() => engine.produce(booking, (draft) => void draft.guests.push({ name: '' })))).toEqual([
    'guests.2.name',
  ]);
  rule.remove();
  booking.guests[0].name = '';
  expect(engine.validate(booking)).toEqual([]);
});

test('time breaks one item, which is then refused only when it is written', () => {
  const { engine, advance } = timedEngine();
  const errors = collect(engine.errors$);
  engine.when().require({ 'holds.*': gt(now()) });
  const cart = engine.watch({ holds: [100, 200] });
  advance(150);
  cart.holds[1] = 300;
  expect([refusedAt(() => (cart.holds[0] = 120)), errors]).toEqual([['holds.0'], []]);
});

test('a function that throws for one item leaves the others listed', () => {
  const engine = createEngine();
  engine.when().require({ 'guests.*.name': satisfies((name) => name.trim() !== '') });
  expect(
    engine
      .validate({ guests: named('', null, ' ') })
      .map(({ path, expected }) => [path, expected === 'an answer']),
  ).toEqual([
    ['guests.0.name', false],
    ['guests.1.name', true],
    ['guests.2.name', false],
  ]);
});

test('explain names the items that fail', () => {
  const { engine, booking } = setUp(named('A', '', ''));
  expect(engine.explain(booking).rules[0].failures.map(({ subject }) => subject)).toEqual([
    'guests.1.name',
    'guests.2.name',
  ]);
  expect(engine.explain({ guests: named('A') }).rules[0].matches).toBe(true);
  expect(engine.rules('guests').length).toBe(1);
});

test('a star is saved as JSON and reloaded, and a message function is refused by name', () => {
  const { rule } = setUp();
  const engine = createEngine();
  const json = JSON.stringify(saveRules([rule]));
  const first = loadRules(engine, JSON.parse(json));
  const booking = engine.watch({ guests: named('A') });
  loadRules(engine, JSON.parse(json), { replaces: first });
  expect(refusedAt(() => (booking.guests[0].name = ''))).toEqual(['guests.0.name']);
  const worded = engine.when().require({ a: gt(0) }, { name: 'worded', message: () => 'no' });
  expect(() => saveRules([worded])).toThrow(/worded.*message with a function/s);
});

test('a message function gets the rest of the failure, and runs only for one', () => {
  const engine = createEngine();
  const given = [];
  const message = (failure) => given.push(failure) && `${failure.path}: at most ${failure.object.limit}`;
  engine.when().require({ 'beds.*': lte(ref('limit')) }, { name: 'beds', message });
  const room = engine.watch({ limit: 2, beds: [1, 2] });
  expect(() => (room.beds[1] = 3)).toThrow(new ValidationError([{ message: 'beds.1: at most 2' }]).message);
  expect(given).toEqual([
    { rule: 'beds', path: 'beds.1', expected: "lte(ref('limit'))", actual: 3, object: room },
  ]);
});

test.each([
  ['gives no text', () => undefined, /The requirement n threw.*message function must be a non-empty string/],
  ['throws', () => fail('no words'), /The requirement n threw.*no words/],
  ['writes', ({ object }) => `${object.n++}`, /The requirement n wrote to n/],
])('a message function that %s undoes the write, and the error names the rule', (_, message, error) => {
  const engine = createEngine();
  engine.when().require({ n: gt(0) }, { name: 'n', message });
  const object = engine.watch({ n: 1 });
  expect(() => (object.n = 0)).toThrow(error);
  expect(object.n).toBe(1);
});

test('a message is text or a function that is not async', () => {
  const scope = createEngine().when();
  expect(() => scope.require({ n: 1 }, { message: async () => 'no' })).toThrow(/cannot be async/);
  expect(() => scope.require({ n: 1 }, { message: 5 })).toThrow(/a non-empty string or a function/);
});

test('an item that has left its list is not kept alive', async () => {
  const { booking } = setUp();
  const weak = new WeakRef(booking.guests[1]);
  booking.guests.pop();
  expect([await isCollected(weak), booking.guests.length]).toEqual([true, 1]);
});

test('whatever is done to nested lists, a write is refused exactly if it would leave an item broken', () => {
  const [index, cell] = [fc.nat(2), fc.integer({ min: 0, max: 4 })];
  const edits = {
    push: (rows, _i, _j, n) => rows.push({ cells: [n] }),
    unshift: (rows, _i, _j, n) => rows.unshift({ cells: [1, n] }),
    splice: (rows, i) => rows.splice(i, 1),
    reverse: (rows) => rows.reverse(),
    set: (rows, i, j, n) => rows[i] && (rows[i].cells[j] = n),
    replace: (rows, i, _j, n) => rows[i] && (rows[i].cells = [n, 1]),
    pop: (rows, i) => rows[i]?.cells.pop(),
  };
  const step = fc.tuple(fc.constantFrom(...Object.keys(edits)), index, index, cell, fc.boolean());
  const property = fc.property(fc.array(step, { maxLength: 25 }), (steps) => {
    const engine = createEngine();
    engine.when().require({ 'rows.*.cells.*': gt(0) });
    const sheet = engine.watch({ rows: [] });
    let model = [];
    for (const [name, i, j, n, isUndone] of steps) {
      const next = structuredClone(model);
      edits[name](next, i, j, n);
      const broken = next.flatMap(({ cells }, r) =>
        Array.from(cells).flatMap((it, c) => (it > 0 ? [] : `rows.${r}.cells.${c}`)),
      );
      const write = () => edits[name](sheet.rows, i, j, n);
      if (isUndone) undone(engine, write);
      else if (broken.length > 0) expect(refusedAt(write)).toEqual(broken);
      else {
        write();
        model = next;
      }
      expect(sheet.rows).toEqual(model);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: runs(150) });
});
