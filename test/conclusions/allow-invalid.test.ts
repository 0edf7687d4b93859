import { expect, test } from 'vitest';
import { createEngine, gt, lte, ref, satisfies, unwrap, ValidationError } from 'volute';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { counter, fail, undone } from '../support/helpers';

class Guest {
  age = 30;
}
class Booking {
  state = 'draft';
  nights = 1;
  total = 0;
  note = '';
  guest = new Guest();
}

function setUp(options = {}) {
  const engine = createEngine();
  const bookings = engine.when(Booking);
  bookings.conclude({ total: ({ nights }) => 80 * nights });
  bookings.require({ nights: gt(0) });
  engine.when(Guest).require({ age: gt(17) });
  const form = engine.watch(new Booking(), { allowInvalid: true, ...options });
  return {
    engine,
    bookings,
    form,
    paths: (object = form) => engine.validate(object).map(({ path }) => path),
  };
}

test.each([{}, { inPlace: true }, { atomic: true }])(
  'with %j, the rules run on an invalid value, and others are still guarded',
  (options) => {
    const { engine, bookings, form, paths } = setUp(options);
    const count = counter(bookings.when('nights'));
    form.nights = -1;
    expect([form.total, count.runs, paths()]).toEqual([-80, 1, ['nights']]);
    expect(() => (engine.watch(new Booking()).nights = 0)).toThrow(ValidationError);
  },
);

test('a requirement whose function throws is listed, and a handler that throws still undoes the write', () => {
  const { bookings, form, paths } = setUp();
  bookings.require({ note: satisfies((note) => note.length < 5) });
  bookings.when({ nights: 13 }).do(() => fail('unlucky'));
  form.note = null;
  expect(() => (form.nights = 13)).toThrow('unlucky');
  expect([form.nights, paths()]).toEqual([1, ['note']]);
});

test('a later watch switches it, and leaves the other options as they are', () => {
  const { engine, bookings, form } = setUp({ ignore: ['note'] });
  const count = counter(bookings.when('note'));
  form.nights = 0;
  engine.watch(form, { atomic: true });
  form.nights = -1;
  engine.watch(form, { allowInvalid: false });
  form.note = 'quiet';
  expect(() => (form.nights = -2)).toThrow(ValidationError);
  form.nights = 2;
  expect([form.total, count.runs]).toEqual([160, 0]);
});

test('it ends with unwatch, unless that is undone', () => {
  const { engine, form } = setUp();
  undone(engine, () => engine.unwatch(form));
  form.nights = 0;
  form.nights = 1;
  expect(() => (engine.watch(engine.unwatch(form)).nights = 0)).toThrow(ValidationError);
});

test('an instance in a form keeps its guard, unless the form is watched deep and the instance does not object', () => {
  const { engine, form } = setUp();
  expect(() => (engine.watch(form.guest).age = 1)).toThrow(ValidationError);
  const deep = setUp({ deep: true });
  deep.form.guest.age = 1;
  expect(deep.paths(deep.form.guest)).toEqual(['age']);
  deep.form.guest = deep.engine.watch(new Guest(), { allowInvalid: false });
  expect(() => (deep.form.guest.age = 1)).toThrow(ValidationError);
});

test('a guarded object that reads the form refuses the write, with only its own failures', () => {
  const { engine, form } = setUp();
  class Invoice {
    booking = form;
    paid = 80;
  }
  engine.when(Invoice).require({ paid: lte(ref('booking.total')) }, { message: 'overpaid' });
  const invoice = engine.watch(new Invoice());
  expect(() => (invoice.booking.nights = 0)).toThrow(/^overpaid$/);
});

test('watchClass takes it, and produce and undo allow what the real write does', () => {
  const { engine, paths } = setUp();
  const form = new (engine.watchClass(Booking, { allowInvalid: true }))();
  const history = engine.history(form);
  expect(engine.produce(form, (draft) => void (draft.nights = -2)).total).toBe(-160);
  expect(() =>
    engine.produce({ ...unwrap(form), it: new Booking() }, (draft) => void (draft.it.nights = 0)),
  ).toThrow(ValidationError);
  form.nights = 0;
  form.nights = 3;
  history.undo();
  expect(paths(form)).toEqual(['nights']);
});

test('an invalid form is a fact, and its machine moves unless a guard validates it', async () => {
  const { engine, form } = setUp();
  const facts = createFacts(engine);
  const machine = defineMachine(Booking, {
    states: ['draft', 'parked', 'sent'],
    events: {
      park: { to: 'parked' },
      send: { to: 'sent', if: ({ object }) => engine.validate(object).length === 0 },
    },
  });
  machine.attach(engine);
  facts.insert(form).nights = 0;
  await machine.fireAsync(form, 'park');
  expect([facts.all(Booking, { total: 0 }).length, form.state, machine.availableEvents(form)]).toEqual([
    1,
    'parked',
    ['park'],
  ]);
});
