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
  friends = [];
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

test.each([{}, { inPlace: true }])(
  'with %j, an instance is unguarded only while a deep form holds it',
  (options) => {
    const { engine, form } = setUp({ deep: true, ...options });
    const shared = engine.watch(new Guest());
    undone(engine, () => {
      form.friends = [shared];
      form.friends[0].age = 1;
    });
    expect(() => (shared.age = 1)).toThrow(ValidationError);
    form.friends = [shared];
    form.friends[0].age = 1;
    expect(engine.produce(shared, (draft) => void (draft.age = 2)).age).toBe(2);
    expect(engine.produce(form, (draft) => void (draft.friends[0].age = 3)).friends[0].age).toBe(3);
    engine.watch(form, { allowInvalid: false });
    expect(() => (shared.age = 2)).toThrow(ValidationError);
    const other = engine.watch(new Booking(), { deep: true, allowInvalid: true });
    other.guest = form.friends.pop();
    other.guest.age = 4;
    other.guest = new Guest();
    expect(() => (shared.age = 5)).toThrow(ValidationError);
  },
);

test('what a message reads refuses no write', () => {
  const engine = createEngine();
  const settings = engine.watch({ language: 'en' });
  engine
    .when(Guest)
    .require({ age: gt(40) }, { message: () => ({ en: 'young', no: 'ung' })[settings.language] });
  const guest = engine.watch(new Guest());
  settings.language = 'no';
  expect(() => (guest.age = 20)).toThrow(/^ung$/);
});

test('validate changes nothing if a requirement writes, and reports that as a failure', () => {
  const engine = createEngine();
  const scribble = (object) => {
    object.note = 'written';
    return 'too many';
  };
  engine.when().require({ guests: 0 }, { message: ({ object }) => scribble(object) });
  const form = engine.watch({ guests: 0, note: '' }, { allowInvalid: true });
  form.guests = 1;

  expect(engine.validate(form).map(({ message }) => message)).toEqual([
    'A conclusion or a requirement cannot write to note.',
  ]);
  expect(form.note).toBe('');
});
