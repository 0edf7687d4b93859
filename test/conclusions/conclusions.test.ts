import { describe, expect, test } from 'vitest';
import {
  all,
  any,
  becomes,
  between,
  CycleError,
  createEngine,
  gt,
  gte,
  includes,
  isWatched,
  noneOf,
  not,
  ref,
  satisfies,
  transition,
  UsageError,
  unwrap,
  where,
} from 'volute';
import { collect, counter, fail, heardBy, isCollected, thrownBy, undone } from '../support/helpers';

class Patient {
  temperature = 37;
  spots = false;
  fever = false;
  diagnosis = 'healthy';
}

function clinic(symptoms = {}) {
  const engine = createEngine();
  const patients = engine.when(Patient);
  const measles = patients
    .when({ fever: true, spots: true })
    .conclude({ diagnosis: 'measles' }, { name: 'measles' });
  patients.when({ spots: true }).conclude({ diagnosis: 'allergy' }, { name: 'allergy' });
  patients.when({ temperature: gt(39) }).conclude({ fever: true }, { name: 'feverish' });
  const patient = engine.watch(Object.assign(new Patient(), symptoms));
  const changes = collect(engine.changes$);
  const log = () => changes.map(({ attribute, previous, value }) => `${attribute}: ${previous} > ${value}`);
  return { engine, patients, patient, measles, log };
}
const SICK = { temperature: 40, spots: true };

class Line {
  amount = 0;
  constructor(
    public price = 10,
    public quantity = 1,
  ) {}
}
class Order {
  lines = [new Line()];
  total = 0;
  constructor(public tax = { rate: 1 }) {}
}

function shop() {
  const engine = createEngine();
  const runs = { amount: 0, total: 0 };
  engine.when(Order).conclude({
    total: ({ lines, tax }) => ++runs.total && lines.reduce((sum, { amount }) => sum + amount, 0) * tax.rate,
  });
  engine.when(Line).conclude({ amount: ({ price, quantity }) => ++runs.amount && price * quantity });
  return { engine, runs };
}

test('a conclusion is drawn at once, and withdrawn with its reasons, as announced changes', () => {
  const { patient, log } = clinic(SICK);
  expect(patient.diagnosis).toBe('measles');
  patient.temperature = 37;
  patient.spots = false;
  expect(log()).toEqual([
    'temperature: 40 > 37',
    'fever: true > false',
    'diagnosis: measles > allergy',
    'spots: true > false',
    'diagnosis: allergy > healthy',
  ]);
});

test('the highest priority wins, also that of a group, and then the first added', () => {
  const { patients, patient, engine } = clinic(SICK);
  const diagnosis = () => engine.apply(patient) && patient.diagnosis;
  patients.conclude({ diagnosis: 'late' });
  expect(diagnosis()).toBe('measles');
  patients.nest((group) => group.conclude({ diagnosis: 'grouped' }), { priority: 1 });
  expect(diagnosis()).toBe('grouped');
  patients.conclude({ diagnosis: 'urgent' }, { priority: 2 });
  expect(diagnosis()).toBe('urgent');
});

test.each([
  ['another value', (patient) => (patient.diagnosis = 'cold'), 'cold'],
  ['the concluded value', (patient) => (patient.diagnosis = 'measles'), 'measles'],
  ['a quiet value', (patient, engine) => engine.setQuietly(patient, { diagnosis: 'cold' }), 'cold'],
  ['nothing', (patient) => delete patient.diagnosis, undefined],
  [
    'a value that is undone',
    (patient, engine) => undone(engine, () => (patient.diagnosis = 'cold')),
    'healthy',
  ],
])('an assignment of %s under a conclusion sets the base value, unheard', (_, write, base) => {
  const { engine, patient, log } = clinic(SICK);
  write(patient, engine);
  expect([patient.diagnosis, log()]).toEqual(['measles', []]);
  patient.spots = false;
  expect([patient.diagnosis, 'diagnosis' in patient]).toEqual([base, base !== undefined]);
});

test('nothing sees a stale or passing value', () => {
  const { engine, patients, patient } = clinic({ spots: true });
  const seen = [];
  patients.when('exposed').do(() => [(patient.temperature = 40), seen.push(patient.diagnosis)]);
  patients
    .when('exposed')
    .when({ diagnosis: 'measles' })
    .do(() => seen.push('next rule'));
  const edges = counter(patients.when(becomes({ temperature: 40, diagnosis: 'measles' })));
  patient.exposed = true;
  engine.transaction(() => {
    patient.temperature = 37;
    seen.push(engine.snapshot(patient).diagnosis);
    patient.temperature = 40;
    undone(engine, () => seen.push((patient.spots = false), patient.diagnosis));
    seen.push({ ...patient }.diagnosis);
  });
  expect([seen, edges.runs]).toEqual([['measles', 'next rule', 'allergy', false, 'healthy', 'measles'], 1]);
});

test('a quiet write is still concluded from, and a refusal takes conclusions back', () => {
  const { engine, patients, patient, log } = clinic({ spots: true });
  engine.setQuietly(patient, { temperature: 40 });
  expect(log()).toEqual(['fever: false > true', 'diagnosis: allergy > measles']);
  patients.when({ diagnosis: 'healthy' }).do(() => fail());
  expect(() => (patient.spots = false)).toThrow('refused');
  patient.temperature = 37;
  expect(patient.diagnosis).toBe('allergy');
});

test('an object that is watched in a transaction keeps its conclusions when that is undone', () => {
  const { engine } = clinic();
  const original = Object.assign(new Patient(), SICK);
  undone(engine, () => (engine.watch(original).temperature = 37));
  expect(original.diagnosis).toBe('measles');
});

test('removing or replacing a rule withdraws what it concluded', () => {
  const { engine, patients, patient, measles } = clinic(SICK);
  const rubella = patients.when({ fever: true }).conclude({ diagnosis: 'rubella' }, { replaces: measles });
  expect(patient.diagnosis).toBe('rubella');
  undone(engine, rubella.remove);
  expect([patient.diagnosis, engine.rules('diagnosis').length]).toEqual(['allergy', 1]);
  engine.clear();
  expect({ ...patient }).toEqual({ ...new Patient(), ...SICK });
});

test('one that is added later reaches an object when it is next read', () => {
  const { patients, patient } = clinic();
  patients.conclude({ ward: (it) => (it.spots ? 'isolation' : 'general') });
  expect(patient.ward).toBe('general');
});

test('apply draws and withdraws them on any object, through its instances and after each handler', () => {
  const { engine, patients } = clinic();
  const visitor = Object.assign(new Patient(), SICK);
  const diagnosis = () => engine.apply(visitor) && visitor.diagnosis;
  expect(diagnosis()).toBe('measles');
  visitor.spots = false;
  expect(diagnosis()).toBe('healthy');
  patients.do(({ object }) => (object.spots = true), { once: true });
  expect(diagnosis()).toBe('measles');
  Object.assign(visitor, { diagnosis: 'cold', spots: false });
  expect([diagnosis(), isWatched(visitor)]).toEqual(['cold', false]);

  const order = new Order();
  shop().engine.apply(order);
  expect([order.total, order.lines[0].amount, isWatched(order.lines)]).toEqual([10, 10, false]);
});

test('a rule that is applied alone draws only its own conclusions', () => {
  const { measles } = clinic();
  const visitor = Object.assign(new Patient(), { spots: true, temperature: 40 });
  measles.apply(visitor);
  expect([visitor.fever, visitor.diagnosis]).toEqual([false, 'healthy']);
});

test('a function runs again for what it read and for nothing else, once, and an equal value stops there', () => {
  const { engine, runs } = shop();
  const order = engine.watch(new Order());
  const after = (write) => {
    Object.assign(runs, { amount: 0, total: 0 });
    write();
    return [order.total, runs.amount, runs.total];
  };
  expect([order.total, runs]).toEqual([10, { amount: 1, total: 1 }]);
  expect(after(() => order.lines.push(new Line(5, 2)))).toEqual([20, 1, 1]);
  expect(after(() => order.lines[1].quantity++)).toEqual([25, 1, 1]);
  expect(after(() => (order.note = 'x'))).toEqual([25, 0, 0]);
  expect(
    after(() => engine.transaction(() => Object.assign(order.lines[0], { price: 5, quantity: 2 }))),
  ).toEqual([25, 1, 0]);
  expect(after(() => engine.transaction(() => [order.tax.rate++, order.lines[0].price++]))).toEqual([
    54, 1, 1,
  ]);
});

test('one rate serves many orders, and keeps none alive', async () => {
  const { engine, runs } = shop();
  const tax = engine.watch({ rate: 1 });
  const orders = Array.from({ length: 1000 }, () => engine.watch(new Order(tax)));
  expect(await isCollected(new WeakRef(unwrap(engine.watch(new Order(tax)))))).toBe(true);
  runs.total = 0;
  orders[0].lines[0].price++;
  tax.rate = 2;
  expect([runs.total, orders[0].total, orders[999].total]).toEqual([1001, 22, 20]);
});

test.each(['forward', 'backward'])('a chain of 10,000 attributes, defined %s, settles', (direction) => {
  const engine = createEngine();
  const steps = Array.from({ length: 10_000 }, (_, i) => i);
  let runs = 0;
  for (const i of direction === 'forward' ? steps : steps.reverse())
    engine.when().conclude({ [`n${i + 1}`]: (it) => ++runs && it.step + it[`n${i}`] });
  const object = engine.watch({ n0: 0, step: 1 });
  expect(object.n10000).toBe(10_000);
  runs = 0;
  object.step = 2;
  expect([object.n10000, runs]).toEqual([20_000, 10_000]);
  expect(String(engine.why(object, 'n10000')).split('\n').length).toBeGreaterThan(20_000);
});

test('a chain of 10,000 objects settles', () => {
  class Link {
    depth = 0;
    constructor(public previous) {}
  }
  const engine = createEngine();
  engine
    .when(Link)
    .when({ previous: noneOf(null) })
    .conclude({ depth: ({ previous }) => previous.depth + 1 });
  const first = new Link(null);
  const last = engine.watch(Array.from({ length: 10_000 }).reduce((previous) => new Link(previous), first));
  engine.watch(first).depth = 5;
  expect(last.depth).toBe(10_005);
});

test('many conclusions for one attribute are indexed', () => {
  const engine = createEngine();
  for (let i = 0; i < 1000; i++)
    engine
      .when(
        all(
          where(({ object }) => object.code === i || fail('tested')),
          { code: i },
        ),
      )
      .conclude({ label: `#${i}` });
  const object = engine.watch({ code: 7 });
  object.code = 900;
  expect(object.label).toBe('#900');
});

describe('concluded data', () => {
  test('is each object’s own, stays while it is equal, and is put right when it is written to', () => {
    const engine = createEngine();
    engine
      .when()
      .conclude({ tags: ['new'], big: (it) => it.items.filter(({ n }) => n > 1), first: ref('items.0') });
    const [one, two] = [1, 2].map(() => engine.watch({ items: [{ n: 2 }, { n: 0 }] }));
    const heard = heardBy(engine.when('big', 'tags'));
    const { big } = one;
    one.items[1].n = 1;
    one.tags.push('mine');
    expect([one.big === big, one.tags, two.tags, one.first === one.items[0], heard]).toEqual([
      true,
      ['new'],
      ['new'],
      true,
      [],
    ]);
    one.items[0] = { n: 2 };
    expect(one.big[0]).toBe(one.items[0]);
  });

  test('goes through a setter, and comes from private state', () => {
    class Account {
      #balance = 0;
      #status = 'fine';
      limit = 0;
      get balance() {
        return this.#balance;
      }
      get status() {
        return this.#status;
      }
      set status(status) {
        this.#status = status;
      }
      isOverdrawn() {
        return this.#balance < this.limit;
      }
      add(amount) {
        this.#balance += amount;
      }
    }
    const engine = createEngine();
    engine.when(where(({ object }) => object.isOverdrawn())).conclude({ status: 'overdrawn' });
    const account = engine.watch(new Account());
    const statuses = [() => account.add(-5), () => (account.limit = -10), () => account.add(-6)].map(
      (write) => [write(), account.status][1],
    );
    expect(statuses).toEqual(['overdrawn', 'fine', 'overdrawn']);
  });
});

describe('conclusions that read each other', () => {
  test('go when they only support each other', () => {
    const engine = createEngine();
    engine.when({ b: true }, { reason: true }).conclude({ a: true });
    engine.when({ a: true }).conclude({ b: true });
    const object = engine.watch({ a: false, b: false, reason: true });
    const changes = collect(engine.changes$);
    expect([object.a, object.b]).toEqual([true, true]);
    object.reason = false;
    expect([object.a, object.b, changes.length]).toEqual([false, false, 3]);
    object.b = true;
    expect(object.a).toBe(true);
  });

  test('start from the base value', () => {
    const engine = createEngine();
    engine.when().conclude({ price: (it) => Math.min(it.price, it.cap) });
    const object = engine.watch({ price: 120, cap: 100 });
    const prices = [{}, { cap: 110 }, { price: 50 }, { price: 200 }, { cap: 500 }].map(
      (it) => Object.assign(object, it).price,
    );
    expect(prices).toEqual([100, 110, 50, 110, 200]);
  });

  test('settle round a ring of 2,000 objects', () => {
    class Cable {
      isSource = false;
      isLive = false;
    }
    const engine = createEngine();
    engine.when(Cable).when({ 'next.isLive': true }, { isSource: true }).conclude({ isLive: true });
    const ring = Array.from({ length: 2000 }, () => new Cable());
    for (const [i, cable] of ring.entries()) cable.next = ring[(i + 1) % ring.length];
    const first = engine.watch(ring[0]);
    const counts = [true, false].map(
      (isSource) => [(first.isSource = isSource), ring.filter(({ isLive }) => isLive).length][1],
    );
    expect(counts).toEqual([2000, 0]);
  });

  test('are a CycleError if they cannot settle', () => {
    const engine = createEngine();
    engine.when({ on: true, b: false }).conclude({ a: true }, { name: 'A' });
    engine.when({ on: true, a: false }).conclude({ b: true }, { name: 'B' });
    const object = engine.watch({ a: false, b: false, on: false });
    const error = thrownBy(() => (object.on = true));
    expect(error).toBeInstanceOf(CycleError);
    expect([error.rules.toSorted(), error.attributes.toSorted(), object]).toEqual([
      ['A', 'B'],
      ['a', 'b'],
      { a: false, b: false, on: false },
    ]);
  });

  test('with a handler between them meet the limit on depth', () => {
    const engine = createEngine();
    engine.when().conclude({ next: ({ n }) => n + 1 }, { name: 'plus one' });
    const object = engine.watch({ n: 0 });
    engine.when('next').do(() => (object.n = object.next), { name: 'copy' });
    expect(thrownBy(() => object.n++).rules).toContain('plus one');
  });
});

test.each([
  [(scope) => scope.when('a').conclude({ b: 1 }), /'a' is about a change.*\{ a: pattern \}/],
  [(scope) => scope.when(not(/a/)).conclude({ b: 1 }), /about a change/],
  [(scope) => scope.when(transition(any, 1)).require({ b: 1 }), /\{ attribute: 1 \}/],
  [(scope) => scope.when(becomes({ a: 1 })).nest((it) => it.conclude({ b: 1 })), /state alone: \{ a: 1 \}/],
  [(scope) => scope.conclude({ b: async () => 1 }), /cannot be async.*do\(\)/],
  [(scope) => scope.when(where(async () => true)).conclude({ b: 1 }), /cannot be async/],
  [(scope) => scope.require({ b: satisfies(async () => true) }), /cannot be async/],
  [(scope) => scope.conclude({ b: gt(1) }), /not a pattern/],
  [(scope) => scope.conclude({ 'a.b': 1 }), /of the object itself/],
  [(scope) => scope.conclude(() => ({})), /takes an object/],
  [(scope) => scope.conclude({ b: 1 }, { once: true }), /unknown option/],
  [() => ref('a.*'), /path of one value/],
])('misuse is refused with what to write instead: %s', (define, message) => {
  const engine = createEngine();
  expect(() => define(engine.when())).toThrow(UsageError);
  expect(() => define(engine.when())).toThrow(message);
  expect(engine.rules()).toEqual([]);
});

test.each([
  [() => fail('boom'), /The conclusion culprit threw Error: boom/],
  [(it) => it.list.push(1), /The conclusion culprit wrote to list/],
  [(it) => thrownBy(() => [it.n++, fail()]), /The conclusion culprit wrote to n/],
  [() => Promise.resolve(), /The conclusion culprit returned a promise/],
])('a function that misbehaves undoes the cascade, and is named: %s', (formula, message) => {
  const engine = createEngine();
  engine.when().conclude({ outer: (it) => it.inner }, { name: 'bystander' });
  engine.when({ n: 1 }).conclude({ inner: formula }, { name: 'culprit' });
  const object = engine.watch({ n: 0, list: [], inner: 0 });
  expect(() => object.n++).toThrow(message);
  expect(object).toEqual({ n: 0, list: [], inner: 0, outer: 0 });
  const bad = { n: 1, list: [], inner: 0 };
  for (let i = 0; i < 2; i++) expect(() => engine.watch(bad)).toThrow(message);
});

test.each([
  ['sort', [30], (list) => list.sort((a, b) => a - b)[0], (list) => list.push(1)],
  ['reverse', [30], (list) => list.reverse()[0], (list) => list.push(1)],
  ['fill', [30], (list) => list.fill(30)[0], (list) => list.push(1)],
  ['pop', [], (list) => list.pop(), (list) => list.push(1)],
  ['shift', [], (list) => list.shift(), (list) => list.push(1)],
  ['splice', [30], (list) => list.splice(1).length, (list) => list.push(1)],
  ['delete of a Set', new Set(), (set) => set.delete(1), (set) => set.add(1)],
  ['delete of a Map', new Map(), (map) => map.delete(1), (map) => map.set(1, 1)],
])('%s in a function is refused as soon as it would change something', (_, items, formula, change) => {
  const engine = createEngine();
  engine.when().conclude({ result: (it) => formula(it.items) });
  const object = engine.watch({ items });
  expect(() => change(object.items)).toThrow(/wrote to items/);
});

test('a getter that sorts its list in place follows the list', () => {
  class Cart {
    prices = [30];
    get cheapest() {
      return this.prices.sort((a, b) => a - b)[0];
    }
  }
  const engine = createEngine();
  const seen = [];
  engine
    .when(Cart)
    .when('cheapest')
    .do(({ value }) => seen.push(value));
  const cart = engine.watch(new Cart());
  for (const price of [5, 40, 1]) cart.prices.push(price);
  expect(seen).toEqual([5, 1]);
});

test('a conclusion that cannot be written says so', () => {
  const engine = createEngine();
  engine.when().conclude({ a: 1 }, { name: 'one' });
  expect(() => engine.apply(Object.freeze({ a: 0 }))).toThrow(/one cannot write Object.a, which is frozen/);
});

test.each([
  [{ a: ref('b') }, { a: 1, b: 1 }, { a: 1, b: 2 }],
  [{ a: ref('b') }, { a: null }, { a: 0 }],
  [{ a: [0, ref('c.d')] }, { a: new Date(1), c: { d: new Date(1) } }, { a: 1 }],
  [{ a: gte(ref('b')) }, { a: 'b', b: 'a' }, { a: 1, b: null }],
  [{ a: between(1, ref('b')) }, { a: 2, b: 2 }, { a: 2, b: '3' }],
  [{ a: noneOf(ref('b')) }, { a: 1, b: 2 }, { a: 1, b: 1 }],
  [{ a: includes({ id: ref('b') }) }, { a: [{ id: 1 }], b: 1 }, { a: [{ id: 1, b: 1 }] }],
])('a ref is the value at a path of the same object: %#', (state, match, miss) => {
  const engine = createEngine();
  engine.when(state).do(() => {});
  expect([match, miss].map((object) => engine.apply(object).fired.length)).toEqual([1, 0]);
});

test('a rule hears what its refs lead to, and prints them', () => {
  const engine = createEngine();
  const scope = engine.when(becomes({ total: gt(ref('tax.price')) }));
  const edges = counter(scope);
  engine.watch({ total: 5, tax: new Line() }).tax.price = 1;
  expect([edges.runs, engine.rules()[0].name]).toEqual([1, "when(becomes({ total: gt(ref('tax.price')) }))"]);
});

test('why says which rule holds, what supports it, and which lost', () => {
  const { engine, patient } = clinic(SICK);
  const why = engine.why(patient, 'diagnosis');
  expect(String(why).split('\n')).toEqual([
    "diagnosis is 'measles'",
    '├─ by the rule "measles", which holds when fever is true and spots is true',
    '│  ├─ fever is true',
    '│  │  └─ by the rule "feverish", which holds when temperature is above 39',
    '│  │     └─ temperature is 40',
    '│  └─ spots is true',
    `└─ not 'allergy', by the rule "allergy": that holds too, but comes later`,
  ]);
  expect([JSON.parse(JSON.stringify(why)), why.base]).toEqual([why, "'healthy'"]);
  const visitor = Object.assign(new Patient(), { temperature: 40 });
  expect(String(engine.why(visitor, 'diagnosis'))).toMatch(
    /^diagnosis is 'healthy', as given.*\n.*'measles'.*spots is false, and would have to be true/,
  );
  expect(visitor.fever).toBe(false);
});

test('why follows functions through other objects, and keeps text as text in Mermaid', () => {
  const { engine } = shop();
  const order = engine.watch(new Order({ rate: '2"]\nclick' }));
  const why = engine.why(order, 'total');
  expect(why.because.map(({ path, because }) => [path, because.map((it) => it.path)])).toEqual([
    ['lines.0.amount', ['lines.0.price', 'lines.0.quantity']],
    ['tax.rate', []],
  ]);
  for (const line of why.toMermaid().split('\n').slice(1))
    expect(line).toMatch(/^ {2}n\d+(\["[\w #;]+"\]| --> n\d+)$/);
  expect(engine.why(order, 'lines.0.amount').value).toBe('10');
});

test('a trace shows conclusions beneath the writes that they follow from', () => {
  const { engine, patient } = clinic({ spots: true });
  const trace = engine.trace(() => (patient.temperature = 40));
  expect(trace.why(patient, 'diagnosis').map(({ rule }) => rule)).toEqual([undefined, 'feverish', 'measles']);
  expect(String(engine.trace(() => (patient.temperature = 37)))).toMatch(
    /✗ feverish.*withdrawn\n.*fever: true → false\n.*✓ allergy/,
  );
  expect(engine.explain(patient).rules.map(({ matches }) => matches)).toEqual([false, true, false]);
});

test('a conclusion that has gone and come back is still withdrawn with its rule', () => {
  const engine = createEngine();
  const rule = engine.when({ total: gte(100) }).conclude({ discount: 10 });
  const order = engine.watch({ total: 120, discount: 0 });
  order.total = 10;
  order.total = 120;
  rule.remove();
  expect(order.discount).toBe(0);
});
