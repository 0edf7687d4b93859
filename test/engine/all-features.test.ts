import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEngine, gt, gte, ref, ValidationError } from 'volute';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { fail, runs, SEED, tick } from '../support/helpers';
import { EXTRA_LINE, FORBIDDEN_ZONE, Model, PAYMENT_FEE, START } from './all-features-model';

// The shop: two orders that share a tax rate, a wallet and a log.

class Rate {
  percent = START.percent;
}

class Wallet {
  #balance = START.balance;

  get balance() {
    return this.#balance;
  }

  set balance(balance) {
    this.#balance = balance;
  }

  deposit(amount) {
    this.#balance += amount;
  }
}

class Order {
  lines = [{ ...START.line }];
  address = { zone: START.zone };
  status = 'cart';
  revisions = 0;
  // These are concluded.
  net = 0;
  gross = 0;
  discount = 0;
  payable = 0;
  spare = 0;
  holdCount = 0;
  isDelayed = false;

  constructor(
    readonly id: number,
    readonly rate: Rate,
    readonly wallet: Wallet,
  ) {}

  get itemCount() {
    return this.lines.reduce((sum, { quantity }) => sum + quantity, 0);
  }
}

class Hold {
  constructor(public zone: string) {}
}

class PickList {
  constructor(readonly orderId: number) {}
}

/** Its conclusions read the shop only through `facts`, `snapshot`, `validate` and `produce`. */
class Dashboard {
  pickListCount = 0;
  bySnapshot = 0;
  byValidate = 0;
  byProduce = 0;
}

const checkout = defineMachine(Order, {
  attribute: 'status',
  states: ['cart', 'paid'],
  events: {
    pay: {
      from: 'cart',
      to: 'paid',
      if: ({ object }) => object.gross > 0,
      action: ({ object }) => object.wallet.deposit(-PAYMENT_FEE),
    },
    reopen: { from: 'paid', to: 'cart' },
  },
});

/** The same interface as `Model`, on a real engine. */
class Shop {
  engine = createEngine();
  facts = createFacts(this.engine);
  rate = this.engine.watch(new Rate());
  wallet = this.engine.watch(new Wallet());
  log = this.engine.watch({ lines: [] });
  orders = [];
  dashboard;
  history;
  offer;
  seen = [];
  heard = [];

  constructor() {
    this.addOrderRules();
    this.addJoins();
    this.orders = [0, 1].map((id) => this.engine.watch(new Order(id, this.rate, this.wallet)));
    this.addDashboard();
    this.history = this.engine.history(this.orders[0]);
  }

  addOrderRules() {
    const orders = this.engine.when(Order);
    orders.conclude({
      net: ({ lines }) => lines.reduce((sum, { price, quantity }) => sum + price * quantity, 0),
      gross: ({ net, rate }) => net * (1 + rate.percent / 100),
      payable: ({ gross, discount }) => gross - discount,
      spare: ({ gross, wallet }) => wallet.balance - gross,
    });
    orders.when({ holdCount: gt(0) }).conclude({ isDelayed: true });
    orders.require({ spare: gte(0) }, { message: 'over budget' });
    orders.when({ status: 'paid' }).require({ net: gt(0) }, { message: 'nothing to pay for' });
    orders.when('itemCount').do(({ object }) => object.revisions++);
    orders.when('address.zone').do(({ value }) => {
      if (value === FORBIDDEN_ZONE) throw new RangeError('too far');
    });
    orders.when('status').do(({ object: { id, status, gross } }) => {
      this.log.lines.push(`order ${id} is ${status} at ${gross}`);
    });
    orders.when('gross').do(({ object, value, afterCommit }) => {
      afterCommit(() => this.heard.push(`order ${object.id} costs ${value}`));
    });
    checkout.attach(this.engine);
  }

  addJoins() {
    const inZone = { zone: ref('order.address.zone') };
    this.facts
      .match('order', Order)
      .collect('holds', Hold, inZone)
      .conclude('order', { holdCount: ({ holds }) => holds.length });
    this.facts
      .match('order', Order, { status: 'paid' })
      .none(Hold, inZone)
      .infer(({ order }) => new PickList(order.id));
  }

  addDashboard() {
    const { engine, facts, orders } = this;
    engine.when(Dashboard).conclude({ pickListCount: () => facts.all(PickList).length });
    engine.when(Dashboard).conclude({
      bySnapshot: () => engine.snapshot(orders[0]).payable,
      byValidate: () => engine.validate(this.unwatchedOrder()).length,
      byProduce: () => this.grossWithExtraLine(),
    });
    this.dashboard = engine.watch(new Dashboard());
  }

  unwatchedOrder() {
    return Object.assign(new Order(2, this.rate, this.wallet), {
      lines: [{ ...EXTRA_LINE }, { ...EXTRA_LINE }],
    });
  }

  grossWithExtraLine() {
    try {
      const order = Object.assign(this.unwatchedOrder(), { lines: this.orders[1].lines });
      return this.engine.produce(order, ({ lines }) => void lines.push({ ...EXTRA_LINE })).gross;
    } catch (error) {
      if (error instanceof ValidationError) return -1;
      throw error;
    }
  }

  run(action) {
    this.seen = [];
    this.heard = [];
    const error = nameOfErrorIn(() => this.perform(action));
    return { error, seen: this.seen, heard: this.heard.sort() };
  }

  perform(action, order = this.orders[action.order]) {
    const { engine, facts } = this;
    const oldestHold = () => facts.all(Hold)[0];
    const transaction = () =>
      engine.transaction(() => {
        for (const inner of action.actions) this.perform(inner);
        if (action.throws) fail();
      });
    const performers = {
      push: () => order.lines.push({ ...action.line }),
      quantity: () => (order.lines[action.index % order.lines.length].quantity = action.quantity),
      replaceLines: () => (order.lines = [{ ...action.line }]),
      zone: () => (order.address.zone = action.zone),
      discount: () => (order.discount = action.amount),
      rate: () => (this.rate.percent = action.percent),
      deposit: () => this.wallet.deposit(action.amount),
      fire: () => checkout.fire(order, action.event),
      assignStatus: () => (order.status = action.status),
      insertOrder: () => facts.insert(order),
      retractOrder: () => facts.retract(order),
      insertHold: () => facts.insert(new Hold(action.zone)),
      retractHold: () => oldestHold() && facts.retract(oldestHold()),
      moveHold: () => oldestHold() && (oldestHold().zone = action.zone),
      read: () => this.seen.push(this.read(action)),
      transaction,
      savepoint: () => this.seen.push(nameOfErrorIn(transaction)),
      offer: () => this.setOffer(action.offer),
      produce: () => this.seen.push(this.produce(order, action.edits)),
      undo: () => this.seen.push(this.history.undo()),
      redo: () => this.seen.push(this.history.redo()),
    };
    performers[action.kind]();
  }

  /** Adds, replaces or removes a conclusion. */
  setOffer(offer) {
    if (offer === undefined) this.offer?.remove();
    this.offer =
      offer &&
      this.engine
        .when(Order)
        .when({ gross: gte(offer.threshold) })
        .conclude({ discount: offer.amount }, { replaces: this.offer });
  }

  produce(order, edits) {
    const result = this.engine.produce(order, (draft) => {
      for (const edit of edits) this.perform(edit, draft);
    });
    return { ...ownValuesOf(result), ...joinedValuesOf(result) };
  }

  read({ topic, usesSnapshot }) {
    const { engine, facts, history } = this;
    const view = (object) => (usesSnapshot ? engine.snapshot(object) : object);
    const messagesFor = (order) => engine.validate(order).map(({ message }) => message);
    const readers = {
      orders: () => this.orders.map(view).map(ownValuesOf),
      shared: () => ({
        percent: view(this.rate).percent,
        balance: view(this.wallet).balance,
        log: view(this.log).lines.toSorted(),
      }),
      failures: () => [...this.orders, this.unwatchedOrder()].map((order) => messagesFor(order).sort()),
      facts: () => ({
        holds: facts.all(Hold).map(({ zone }) => zone),
        orders: facts
          .all(Order)
          .map(({ id }) => id)
          .sort(),
      }),
      joins: () => ({
        orders: this.orders.map(view).map(joinedValuesOf),
        pickLists: facts
          .all(PickList)
          .map(({ orderId }) => orderId)
          .sort(),
        pickListCount: view(this.dashboard).pickListCount,
      }),
      indirect: () => {
        const { bySnapshot, byValidate, byProduce } = view(this.dashboard);
        return { bySnapshot, byValidate, byProduce };
      },
      history: () => ({ canUndo: history.canUndo, canRedo: history.canRedo }),
    };
    return readers[topic]();
  }
}

function ownValuesOf(order) {
  const { status, revisions, itemCount, net, gross, discount, payable, spare } = order;
  const lines = order.lines.map((line) => ({ ...line }));
  return {
    lines,
    zone: order.address.zone,
    status,
    revisions,
    itemCount,
    net,
    gross,
    discount,
    payable,
    spare,
  };
}

const joinedValuesOf = ({ holdCount, isDelayed }) => ({ holdCount, isDelayed });

/** The name of an error that the shop's rules can cause. Any other error fails the test, with its stack. */
function nameOfErrorIn(work) {
  try {
    work();
    return undefined;
  } catch (error) {
    const isExpected =
      /^(Validation|Transition)Error$/.test(error.name) || /^(refused|too far)$/.test(error.message);
    if (isExpected) return error.name;
    throw error;
  }
}

// Programs

const action = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
const weighted = (weight, arbitrary) => ({ weight, arbitrary });

// Order 0 has the history, so it gets most of the writes.
const order = fc.constantFrom(0, 0, 1);
const zone = fc.constantFrom('north', 'south');
// Each line has an id of its own, so that no list is replaced by an equal one.
const id = fc.noShrink(fc.noBias(fc.nat()));
const line = fc.record({ id, price: fc.constantFrom(0, 2, 4), quantity: fc.nat(3) });

const anEdit = fc.oneof(
  action('push', { order, line }),
  action('quantity', { order, index: fc.nat(3), quantity: fc.nat(4) }),
  action('replaceLines', { order, line }),
  action('zone', { order, zone: fc.oneof(weighted(5, zone), weighted(1, fc.constant(FORBIDDEN_ZONE))) }),
  action('discount', { order, amount: fc.nat(2) }),
);
const aTransition = fc.oneof(
  weighted(3, action('fire', { order, event: fc.constantFrom('pay', 'pay', 'reopen') })),
  weighted(2, action('assignStatus', { order, status: fc.constantFrom('cart', 'paid') })),
);
const aSharedWrite = fc.oneof(
  action('rate', { percent: fc.constantFrom(0, 50, 100) }),
  action('deposit', { amount: fc.constantFrom(-9, -4, 6) }),
);
const aFactChange = fc.oneof(
  weighted(3, action('insertOrder', { order })),
  weighted(1, action('retractOrder', { order })),
  weighted(2, action('insertHold', { zone })),
  weighted(1, action('retractHold')),
  weighted(1, action('moveHold', { zone })),
);
const aWrite = fc.oneof(
  weighted(4, anEdit),
  weighted(2, aTransition),
  weighted(2, aSharedWrite),
  weighted(3, aFactChange),
);

const TOPICS = ['orders', 'shared', 'failures', 'facts', 'joins', 'history', 'indirect'];

const aRead = action('read', { topic: fc.constantFrom(...TOPICS), usesSnapshot: fc.boolean() });
const aTransaction = (kind, ...more) =>
  action(kind, {
    actions: fc.array(fc.oneof(weighted(4, aWrite), weighted(3, aRead), ...more), {
      maxLength: 6,
    }),
    throws: fc.constantFrom(false, false, false, true),
  });
const anOffer = fc.record({ threshold: fc.constantFrom(0, 4, 10), amount: fc.constantFrom(1, 3) });

// Reads are actions like any other, so that some writes follow each other with nothing read between them.
const anAction = fc.oneof(
  weighted(8, aWrite),
  weighted(8, aRead),
  weighted(4, aTransaction('transaction', weighted(1, aTransaction('savepoint')))),
  weighted(1, action('offer', { offer: fc.option(anOffer, { nil: undefined, freq: 3 }) })),
  weighted(2, action('produce', { order, edits: fc.array(anEdit, { maxLength: 3 }) })),
  weighted(3, action('undo')),
  weighted(2, action('redo')),
);

const FINAL_READS = TOPICS.flatMap((topic) =>
  [false, true].map((usesSnapshot) => ({ kind: 'read', topic, usesSnapshot })),
);

function play(program) {
  const [shop, model] = [new Shop(), new Model()];
  for (const action of [...program, ...FINAL_READS]) {
    const { kind } = action;
    if ((kind === 'undo' || kind === 'redo') && model.isOvertaken(kind)) continue;
    expect(shop.run(action), JSON.stringify(action)).toEqual(model.run(action));
  }
}

test('a program that mixes all features behaves as a model that recomputes everything', async () => {
  const aProgram = fc.array(anAction, { maxLength: 60, size: 'max' });
  // A WeakRef keeps its target until the current job ends, so a long run with no pause would fill the heap.
  const property = fc.asyncProperty(aProgram, async (program) => play(program)).afterEach(tick);
  await fc.assert(property, { seed: SEED, numRuns: runs(300) });
});
