import { times } from '../random.js';
import { runClips } from './clips.js';
import { factClasses, timeOf } from './programs.js';

// Miss Manners seats guests so that neighbours differ in sex and share a hobby. Each engine has the same four rules, and
// gives its time and the names in the order of the seats.

export const guestsFor = (count) =>
  times(count, (i) =>
    [0, 1, 2].flatMap((hobby) =>
      hobby === (7 * i) % 5 ? [] : { name: `g${i}`, sex: i % 2 ? 'f' : 'm', hobby },
    ),
  ).flat();

export function isSeated(guests, names, seats) {
  const rowsOf = (name) => guests.filter((guest) => guest.name === name);
  const getOn = (left, right) =>
    rowsOf(left).some((a) => rowsOf(right).some((b) => a.sex !== b.sex && a.hobby === b.hobby));
  return new Set(names).size === seats && names.every((name, i) => i === 0 || getOn(names[i - 1], name));
}

const [Guest, Step, Counter, Seating, Place, Tried] = factClasses(6);

const lastSeating = (places, seats) => {
  const { id } = places.find(({ seat }) => seat === seats);
  return places
    .filter((place) => place.id === id)
    .sort((a, b) => a.seat - b.seat)
    .map(({ name }) => name);
};

export async function withVolute() {
  const { createEngine, noneOf, ref } = await import('volute');
  const { createFacts } = await import('volute/facts');
  return (guests, seats) => {
    const { insert, match, all } = createFacts(createEngine());
    const seatNext = (counter, parent, seat, name) => {
      insert(new Seating({ id: counter.next, parent, copied: parent === 0, seat, name }));
      insert(new Place({ id: counter.next++, seat, name }));
    };
    match('step', Step, { phase: 'start' })
      .match('guest', Guest)
      .match('counter', Counter)
      .do(({ step, guest, counter }) => {
        seatNext(counter, 0, 1, guest.name);
        step.phase = 'assign';
      });
    match('step', Step, { phase: 'assign' })
      .match('seating', Seating, { copied: true })
      .match('left', Guest, { name: ref('seating.name') })
      .match('right', Guest, { sex: noneOf(ref('left.sex')), hobby: ref('left.hobby') })
      .match('counter', Counter)
      .none(Place, { id: ref('seating.id'), name: ref('right.name') })
      .none(Tried, { id: ref('seating.id'), name: ref('right.name'), hobby: ref('left.hobby') })
      .do(({ step, seating, right, counter }) => {
        seatNext(counter, seating.id, seating.seat + 1, right.name);
        insert(new Tried({ id: seating.id, name: right.name, hobby: right.hobby }));
        step.phase = 'copy';
      });
    const copying = match('step', Step, { phase: 'copy' }).match('seating', Seating, { copied: false });
    copying
      .match('place', Place, { id: ref('seating.parent') })
      .none(Place, { id: ref('seating.id'), name: ref('place.name') })
      .do(({ seating, place }) => insert(new Place({ id: seating.id, seat: place.seat, name: place.name })), {
        priority: 1,
      });
    copying.do(({ step, seating }) => {
      seating.copied = true;
      step.phase = seating.seat === seats ? 'done' : 'assign';
    });
    const ms = timeOf(() => {
      for (const fact of [
        ...guests.map((guest) => new Guest(guest)),
        new Counter({ next: 1 }),
        new Step({ phase: 'start' }),
      ])
        insert(fact);
    });
    return { ms, names: lastSeating(all(Place), seats) };
  };
}

export async function withNools() {
  const { default: nools } = await import('nools');
  return async (guests, seats) => {
    nools.deleteFlows();
    const seatNext = (session, counter, parent, seat, name) => {
      session.assert(new Seating({ id: counter.next, parent, copied: parent === 0, seat, name }));
      session.assert(new Place({ id: counter.next++, seat, name }));
      session.modify(counter);
    };
    const goTo = (session, step, phase) => session.modify(Object.assign(step, { phase }));
    const at = (phase) => [Step, 'step', `step.phase == '${phase}'`];
    const copying = [at('copy'), [Seating, 'seating', 'seating.copied == false']];
    const flow = nools.flow('manners', (rules) => {
      rules.conflictResolution(['salience', 'factRecency', 'activationRecency']);
      rules.rule(
        'start',
        [at('start'), [Guest, 'guest'], [Counter, 'counter']],
        ({ step, guest, counter }, session) => {
          seatNext(session, counter, 0, 1, guest.name);
          goTo(session, step, 'assign');
        },
      );
      const neighbours = [
        at('assign'),
        [Seating, 'seating', 'seating.copied == true'],
        [Guest, 'left', 'left.name == seating.name'],
        [Guest, 'right', 'right.hobby == left.hobby && right.sex != left.sex'],
        [Counter, 'counter'],
        ['not', Place, 'place', 'place.id == seating.id && place.name == right.name'],
        [
          'not',
          Tried,
          'tried',
          'tried.id == seating.id && tried.name == right.name && tried.hobby == left.hobby',
        ],
      ];
      rules.rule('assign', neighbours, ({ step, seating, right, counter }, session) => {
        seatNext(session, counter, seating.id, seating.seat + 1, right.name);
        session.assert(new Tried({ id: seating.id, name: right.name, hobby: right.hobby }));
        goTo(session, step, 'copy');
      });
      const missing = [
        [Place, 'place', 'place.id == seating.parent'],
        ['not', Place, 'copy', 'copy.id == seating.id && copy.name == place.name'],
      ];
      rules.rule('copy', { salience: 1 }, [...copying, ...missing], ({ seating, place }, session) => {
        session.assert(new Place({ id: seating.id, seat: place.seat, name: place.name }));
      });
      rules.rule('copied', copying, ({ step, seating }, session) => {
        session.modify(Object.assign(seating, { copied: true }));
        goTo(session, step, seating.seat === seats ? 'done' : 'assign');
      });
    });
    const start = performance.now();
    const session = flow.getSession(
      ...guests.map((guest) => new Guest(guest)),
      new Counter({ next: 1 }),
      new Step({ phase: 'start' }),
    );
    await session.match();
    return { ms: performance.now() - start, names: lastSeating(session.getFacts(Place), seats) };
  };
}

const clipsRules = (seats) => `
(deftemplate seating (slot id) (slot parent) (slot copied) (slot seat) (slot name))
(defrule start ?step <- (step start) (guest ?name ? ?) ?counter <- (counter ?next) =>
  (retract ?step ?counter)
  (assert (seating (id ?next) (parent 0) (copied yes) (seat 1) (name ?name)) (place ?next 1 ?name) (counter (+ ?next 1)) (step assign)))
(defrule assign ?step <- (step assign) (seating (id ?id) (copied yes) (seat ?seat) (name ?left))
  (guest ?left ?sex ?hobby) (guest ?right ~?sex ?hobby) ?counter <- (counter ?next)
  (not (place ?id ? ?right)) (not (tried ?id ?right ?hobby)) =>
  (retract ?step ?counter)
  (assert (seating (id ?next) (parent ?id) (copied no) (seat (+ ?seat 1)) (name ?right)) (place ?next (+ ?seat 1) ?right)
    (tried ?id ?right ?hobby) (counter (+ ?next 1)) (step copy)))
(defrule copy (declare (salience 1)) (step copy) (seating (id ?id) (parent ?parent) (copied no))
  (place ?parent ?seat ?name) (not (place ?id ? ?name)) => (assert (place ?id ?seat ?name)))
(defrule copied ?step <- (step copy) ?seating <- (seating (copied no) (seat ?seat)) =>
  (retract ?step) (modify ?seating (copied yes)) (assert (step (if (= ?seat ${seats}) then done else assign))))
`;

export const withClips = () => (guests, seats) => {
  const facts = [
    ...guests.map(({ name, sex, hobby }) => `(guest ${name} ${sex} ${hobby})`),
    '(counter 1)',
    '(step start)',
  ];
  const { ms, rows } = runClips(clipsRules(seats), facts, 'place');
  const places = rows.map(([id, seat, name]) => ({ id, seat: Number(seat), name }));
  return { ms, names: lastSeating(places, seats) };
};
