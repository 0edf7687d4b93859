// A naive model of the shop in all-features.test.ts. It stores only base values, works out every conclusion afresh
// at each read, and rolls back by keeping a copy of the whole state. It uses nothing of volute.

export const FORBIDDEN_ZONE = 'moon';
export const PAYMENT_FEE = 1;
export const EXTRA_LINE = { price: 6, quantity: 1 };
export const START = { percent: 0, balance: 24, line: { price: 2, quantity: 1 }, zone: 'north' };

/** Ends a cascade. Its name is that of the error which the engine is expected to throw. */
class Refusal extends Error {
  constructor(override name: string) {
    super(name);
  }
}

const newOrder = (id, lines = [{ ...START.line }]) => ({
  id,
  lines,
  zone: START.zone,
  discount: 0,
  status: 'cart',
  revisions: 0,
  isFact: false,
  /** An insert and a retract do not cancel out, as two writes do. */
  insertsAndRetracts: 0,
});

/** The parts that an undo puts back as a whole. The log is not among them, as only a step's own lines are taken out. */
const PARTS = ['order0', 'order1', 'percent', 'balance', 'holds'];

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const differ = (a, b) => JSON.stringify(a) !== JSON.stringify(b);
const partsThatDiffer = (a, b) => PARTS.filter((part) => differ(a[part], b[part]));
const ordersIn = (state) => [state.order0, state.order1];
const itemCountOf = (order) => sum(order.lines.map(({ quantity }) => quantity));
const netOf = (order) => sum(order.lines.map(({ price, quantity }) => price * quantity));
const grossOf = (order, { percent }) => netOf(order) * (1 + percent / 100);

export class Model {
  state = {
    order0: newOrder(0),
    order1: newOrder(1),
    percent: START.percent,
    balance: START.balance,
    /** The zone of each hold. */
    holds: [],
    log: [],
  };
  /** The rule that is added, replaced and removed while the program runs. */
  offer = undefined;
  /** The steps of the history of order 0. */
  steps = { undo: [], redo: [] };
  /** The parts that the current transaction has changed at some point, if only to change them back. */
  private written = [];
  /** What the current action has read, and what its `afterCommit` callbacks have reported. */
  private seen = [];
  private heard = [];

  /** Performs one action from outside, and returns all that can be observed of it. */
  run(action) {
    this.seen = [];
    this.heard = [];
    const error = this.attempt(() => this.perform(action));
    return { error, seen: this.seen, heard: this.heard.sort() };
  }

  /**
   * Whether the next undo or redo also covers an object that has been changed since, outside the history. Whether
   * that is refused depends on details which the model leaves out.
   */
  isOvertaken(direction) {
    return this.steps[direction].at(-1)?.isOvertaken === true;
  }

  private perform(action) {
    if (action.kind === 'read') this.read(action);
    else if (action.kind === 'offer') this.offer = action.offer;
    else if (action.kind === 'produce') this.seen.push(this.produce(action));
    else if (action.kind === 'undo' || action.kind === 'redo') this.travel(action.kind);
    else this.cascade(action);
  }

  /** Runs `work`. If it is refused, restores the state and returns the name of the error. */
  private attempt(work) {
    const [before, written] = [structuredClone(this.state), this.written];
    try {
      work();
      return undefined;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.state = before;
      this.written = written;
      return error.name;
    }
  }

  // Writes

  private cascade(action) {
    const before = structuredClone(this.state);
    this.written = [];
    this.write(action);
    this.runHandlers(before);
    this.checkRequirements();
    for (const [i, order] of ordersIn(this.state).entries()) {
      const gross = grossOf(order, this.state);
      if (gross !== grossOf(ordersIn(before)[i], before)) this.heard.push(`order ${i} costs ${gross}`);
    }
    this.record(before);
  }

  private write(action) {
    const { state } = this;
    const order = ordersIn(state)[action.order];
    switch (action.kind) {
      case 'push':
        return order.lines.push({ ...action.line });
      case 'quantity':
        order.lines[action.index % order.lines.length].quantity = action.quantity;
        return;
      case 'replaceLines':
        order.lines = [{ ...action.line }];
        return;
      case 'zone':
        order.zone = action.zone;
        return;
      case 'discount':
        order.discount = action.amount;
        return;
      case 'rate':
        state.percent = action.percent;
        return;
      case 'deposit':
        state.balance += action.amount;
        return;
      case 'fire':
        return this.transition(order, action.event === 'pay' ? 'paid' : 'cart');
      case 'assignStatus':
        return action.status === order.status || this.transition(order, action.status);
      case 'insertOrder':
      case 'retractOrder':
        if (order.isFact !== (action.kind === 'insertOrder')) order.insertsAndRetracts++;
        order.isFact = action.kind === 'insertOrder';
        return;
      case 'insertHold':
        return state.holds.push(action.zone);
      case 'retractHold':
        return state.holds.shift();
      case 'moveHold':
        if (state.holds.length > 0) state.holds[0] = action.zone;
        return;
      case 'read':
        return this.read(action);
      case 'transaction':
        return this.transaction(action);
      case 'savepoint':
        return this.seen.push(this.attempt(() => this.transaction(action)));
    }
  }

  private transaction({ actions, throws }) {
    for (const action of actions) {
      const before = structuredClone(this.state);
      this.write(action);
      this.written = [...this.written, ...partsThatDiffer(before, this.state)];
    }
    if (throws) throw new Refusal('Error');
  }

  private transition(order, to) {
    if (order.status === to || (to === 'paid' && grossOf(order, this.state) === 0))
      throw new Refusal('TransitionError');
    if (to === 'paid') this.state.balance -= PAYMENT_FEE;
    order.status = to;
  }

  /** Handlers see only the difference that a whole batch of writes has made. */
  private runHandlers(before) {
    for (const [i, order] of ordersIn(this.state).entries()) {
      const earlier = ordersIn(before)[i];
      if (order.zone === FORBIDDEN_ZONE) throw new Refusal('RangeError');
      if (itemCountOf(order) !== itemCountOf(earlier)) order.revisions++;
      if (order.status !== earlier.status)
        this.state.log.push(`order ${i} is ${order.status} at ${grossOf(order, this.state)}`);
    }
  }

  private checkRequirements() {
    if (ordersIn(this.state).some((order) => this.failuresOf(order).length > 0))
      throw new Refusal('ValidationError');
  }

  private failuresOf(order) {
    return [
      ...(order.status === 'paid' && netOf(order) === 0 ? ['nothing to pay for'] : []),
      ...(grossOf(order, this.state) > this.state.balance ? ['over budget'] : []),
    ];
  }

  /** The order as the real writes would leave it. The state stays as it is. */
  private produce({ order, edits }) {
    const before = structuredClone(this.state);
    try {
      for (const edit of edits) this.write({ ...edit, order });
      this.runHandlers(before);
      const result = ordersIn(this.state)[order];
      if (this.failuresOf(result).length > 0) throw new Refusal('ValidationError');
      return { ...this.ownValuesOf(result), ...this.joinedValuesOf(result) };
    } finally {
      this.state = before;
    }
  }

  // History

  /** A cascade is a step if it has written to order 0, or inserted or retracted it, and has left something changed. */
  private record(before) {
    const after = structuredClone(this.state);
    const changed = partsThatDiffer(before, after);
    const parts = changed.length === 0 ? [] : [...changed, ...this.written];
    if (parts.includes('order0')) {
      this.steps.undo.push({ parts, before, after, lines: after.log.slice(before.log.length) });
      this.steps.redo = [];
      return;
    }
    for (const step of [...this.steps.undo, ...this.steps.redo])
      if (step.parts.some((part) => parts.includes(part))) step.isOvertaken = true;
  }

  /** Puts base values back. No handler runs, and conclusions follow from the state as it then is. */
  private travel(direction) {
    const isUndo = direction === 'undo';
    const step = this.steps[direction].at(-1);
    if (step !== undefined) {
      const { state } = this;
      for (const part of step.parts) state[part] = structuredClone((isUndo ? step.before : step.after)[part]);
      for (const line of step.lines) {
        if (isUndo) state.log.splice(state.log.indexOf(line), 1);
        else state.log.push(line);
      }
      this.checkRequirements();
      this.steps[isUndo ? 'redo' : 'undo'].push(this.steps[direction].pop());
    }
    this.seen.push(step !== undefined);
  }

  // Reads

  private read({ topic }) {
    this.seen.push(structuredClone(this.valuesOf(topic)));
  }

  private valuesOf(topic) {
    const { state } = this;
    const orders = ordersIn(state);
    switch (topic) {
      case 'orders':
        return orders.map((order) => this.ownValuesOf(order));
      case 'shared':
        return { percent: state.percent, balance: state.balance, log: state.log.toSorted() };
      case 'failures':
        return [...orders, newOrder(2, [EXTRA_LINE, EXTRA_LINE])].map((order) => this.failuresOf(order));
      case 'facts':
        return { holds: state.holds, orders: orders.filter(({ isFact }) => isFact).map(({ id }) => id) };
      case 'joins':
        return {
          orders: orders.map((order) => this.joinedValuesOf(order)),
          pickLists: this.pickLists(),
          pickListCount: this.pickLists().length,
        };
      case 'indirect':
        return {
          bySnapshot: this.ownValuesOf(state.order0).payable,
          byValidate: this.failuresOf(newOrder(2, [EXTRA_LINE, EXTRA_LINE])).length,
          byProduce: this.grossWithExtraLine(),
        };
      case 'history':
        return { canUndo: this.steps.undo.length > 0, canRedo: this.steps.redo.length > 0 };
    }
  }

  private ownValuesOf(order) {
    const { offer, state } = this;
    const { lines, zone, status, revisions } = order;
    const gross = grossOf(order, state);
    const discount = offer !== undefined && gross >= offer.threshold ? offer.amount : order.discount;
    return {
      ...{ lines, zone, status, revisions, itemCount: itemCountOf(order) },
      ...{ net: netOf(order), gross, discount, payable: gross - discount, spare: state.balance - gross },
    };
  }

  private joinedValuesOf(order) {
    const holdCount = order.isFact ? this.holdsOn(order) : 0;
    return { holdCount, isDelayed: holdCount > 0 };
  }

  private pickLists() {
    return ordersIn(this.state)
      .filter((order) => order.isFact && order.status === 'paid' && this.holdsOn(order) === 0)
      .map(({ id }) => id);
  }

  /** What order 1 would cost with one more line, or -1 if that would be refused. */
  private grossWithExtraLine() {
    const { order1 } = this.state;
    const larger = { ...order1, lines: [...order1.lines, EXTRA_LINE] };
    return this.failuresOf(larger).length > 0 ? -1 : grossOf(larger, this.state);
  }

  private holdsOn(order) {
    return this.state.holds.filter((zone) => zone === order.zone).length;
  }
}
