import fc from 'fast-check';
import { expect, test } from 'vitest';
import { becomes, between, gt, lt, noneOf, now, ref } from 'volute';
import { count, createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { timedEngine } from '../support/clock';
import { runs, SEED } from '../support/helpers';

class Ticket {
  dueAt = 5;
  load = 0;
  isMuted = false;
  isRefused = false;
  state = 'open';
  // These are concluded.
  isLate = false;
  isNear = false;
  alarm = false;
  recent = 0;
  constructor(public id) {}
}

class Ping {
  constructor(
    public ticket,
    public at,
  ) {}
}

const machine = defineMachine(Ticket, {
  states: {
    open: { timeout: { after: 7, event: 'doze' } },
    idle: { timeout: { after: 3, event: 'close' } },
    closed: {},
  },
  events: {
    doze: { from: 'open', to: 'idle' },
    close: { from: 'idle', to: 'closed' },
    reopen: { to: 'open' },
  },
});

function setUp() {
  const { engine, scheduler, advance } = timedEngine();
  const facts = createFacts(engine);
  const log = [];
  const tell =
    (what) =>
    ({ object, afterCommit }) =>
      afterCommit(() => log.push(`${scheduler.now()} ${object.id} ${what}`));
  const tickets = engine.when(Ticket);
  const ringing = tickets
    .when({ load: gt(1) })
    .for(4)
    .when({ isMuted: false });
  tickets.when({ dueAt: lt(now()) }).conclude({ isLate: true });
  tickets.when({ dueAt: between(now(), now(2)) }).conclude({ isNear: true });
  tickets.when(becomes({ dueAt: lt(now(-3)), isMuted: false })).do(tell('remind'));
  tickets.require({ isRefused: noneOf(true) });
  ringing.conclude({ alarm: true });
  ringing.do(tell('page'));
  facts
    .match('ticket', Ticket)
    .aggregate('pings', Ping, { ticket: ref('ticket.id'), at: gt(now(-4)) }, { n: count() })
    .conclude('ticket', { recent: ref('pings.n') });
  machine.attach(engine);
  return { engine, facts, advance, log, scheduler, all: [0, 1].map((id) => facts.insert(new Ticket(id))) };
}

/** Looks at every ticket after each write and at every millisecond. */
class Model {
  time = 0;
  log = [];
  pings = [];
  tickets = [0, 1].map((id) => ({
    ...new Ticket(id),
    loadSince: undefined,
    stateSince: 0,
    remind: false,
    page: false,
  }));

  write({ ticket: id, key, value }) {
    const ticket = this.tickets[id];
    if (key === 'ping') this.pings.push(new Ping(id, this.time));
    else if (key === 'reopen') Object.assign(ticket, { state: 'open', stateSince: this.time });
    else ticket[key] = key === 'dueAt' ? this.time + value : value;
  }

  look() {
    const { time } = this;
    this.pings = this.pings.filter(({ at }) => time < at + 6);
    for (const ticket of this.tickets) {
      const next = {
        open: time - ticket.stateSince >= 7 && 'idle',
        idle: time - ticket.stateSince >= 3 && 'closed',
      }[ticket.state];
      if (next) Object.assign(ticket, { state: next, stateSince: time });
      ticket.loadSince = ticket.load > 1 ? (ticket.loadSince ?? time) : undefined;
      ticket.isLate = ticket.dueAt < time;
      ticket.isNear = ticket.dueAt >= time && ticket.dueAt <= time + 2;
      ticket.alarm = time - ticket.loadSince >= 4 && !ticket.isMuted;
      ticket.recent = this.pings.filter((it) => it.ticket === ticket.id && it.at > time - 4).length;
      const edges = { remind: ticket.dueAt < time - 3 && !ticket.isMuted, page: ticket.alarm };
      for (const [what, holds] of Object.entries(edges))
        if (holds && !ticket[what]) this.log.push(`${time} ${ticket.id} ${what}`);
      Object.assign(ticket, edges);
    }
  }
}

const ticket = fc.nat(1);
const writeOf = (key, value) => fc.record({ ticket, key: fc.constant(key), value });
const aWrite = fc.oneof(
  writeOf('dueAt', fc.integer({ min: -6, max: 6 })),
  writeOf('load', fc.nat(3)),
  writeOf('isMuted', fc.boolean()),
  writeOf('ping', fc.constant(0)),
  writeOf('reopen', fc.constant(0)),
);
const aStep = fc.oneof(
  fc.record({ wait: fc.nat(9) }),
  fc.record({
    writes: fc.array(aWrite, { minLength: 1, maxLength: 3 }),
    reads: fc.boolean(),
    isRefused: fc.constantFrom(false, false, true),
  }),
);

const shown = ({ state, isLate, isNear, alarm, recent }) => ({ state, isLate, isNear, alarm, recent });

test('writes, refused transactions and waits come out as in a model that looks at every millisecond', () => {
  const play = (steps) => {
    const { engine, facts, advance, log, scheduler, all } = setUp();
    const model = new Model();
    const write = ({ ticket: id, key, value }) => {
      if (key === 'ping') facts.insert(new Ping(id, scheduler.now()), { expires: 6 });
      else if (key === 'reopen') machine.fire(all[id], 'reopen');
      else all[id][key] = key === 'dueAt' ? scheduler.now() + value : value;
    };
    for (const { wait, writes, reads, isRefused } of steps) {
      const transact = () =>
        engine.transaction(() => {
          for (const each of writes) {
            write(each);
            if (reads) all.forEach(shown);
          }
          all[0].isRefused = isRefused;
        });
      if (isRefused) expect(transact).toThrow('isRefused');
      else if (writes !== undefined) {
        transact();
        for (const each of writes) model.write(each);
        model.look();
      } else {
        advance(wait);
        for (let ms = 0; ms < wait; ms++) model.look(++model.time);
      }
      expect(all.map(shown)).toEqual(model.tickets.map(shown));
      expect([facts.all(Ping).length, log.toSorted()]).toEqual([model.pings.length, model.log.toSorted()]);
    }
  };
  fc.assert(fc.property(fc.array(aStep, { maxLength: 30, size: 'max' }), play), {
    seed: SEED,
    numRuns: runs(150),
  });
});
