import { createEngine, gt, gte, lte, notNil, now, ref, satisfies } from 'volute';
import { findCity } from './post-office';

export const ROOMS = { cabin: { rate: 80, beds: 2 }, loft: { rate: 130, beds: 4 } };
const HOLD_MS = 120_000;
const POSTCODE = /^\d{4}$/;

const isStay = (nights: number) => Number.isInteger(nights) && nights >= 1 && nights <= 28;

export class Booking {
  room: keyof typeof ROOMS = 'cabin';
  nights = 2;
  breakfast = false;
  guests = [{ name: '' }];
  postcode = '';
  heldUntil = 0;

  // The rules conclude the rest.
  rate = 0;
  beds = 0;
  meals = 0;
  discount = 0;
  total: number | null = null;
  /** `undefined` until the post office has answered, and `null` if it knows no such place. */
  city: string | null | undefined = undefined;
  hold: 'none' | 'held' | 'expired' = 'none';
  secondsLeft = 0;
}

/** An engine with its rules, and the one booking that the page shows. */
export function openHotel() {
  const engine = createEngine();
  const bookings = engine.when(Booking);

  for (const [room, values] of Object.entries(ROOMS))
    bookings.when({ room: room as Booking['room'] }).conclude(values, { name: `${room} rate` });
  bookings
    .when({ breakfast: true })
    .conclude({ meals: ({ guests }) => 12 * guests.length }, { name: '€12 a guest' });
  bookings.when({ nights: gte(7) }).conclude({ discount: 15 }, { name: '15% off a week' });
  bookings.when({ nights: gte(3) }).conclude({ discount: 5 }, { name: '5% off three nights' });
  bookings.conclude(
    {
      total: ({ nights, rate, meals, discount }) =>
        isStay(nights) ? (nights * (rate + meals) * (100 - discount)) / 100 : null,
    },
    { name: 'nights × (rate + meals), less the discount in per cent' },
  );

  // The answers are kept beside the booking, so that one which arrives is no step for Undo.
  const directory = engine.watch({ cities: new Map<string, string | null>() });
  bookings.conclude({ city: ({ postcode }) => directory.cities.get(postcode) });
  const lookUp = bookings.when('postcode').do(async ({ object: { postcode }, signal }) => {
    if (POSTCODE.test(postcode) && !directory.cities.has(postcode))
      directory.cities.set(postcode, await findCity(postcode, signal));
  });

  bookings.when({ heldUntil: gt(now()) }).conclude({
    hold: 'held',
    secondsLeft: ({ heldUntil }) => Math.ceil((heldUntil - engine.now('1s')) / 1000),
  });
  bookings.when({ heldUntil: gt(0) }).conclude({ hold: 'expired' });
  bookings.when('room').do(({ object }) => {
    object.heldUntil = 0;
  });

  bookings.require({ nights: satisfies(isStay) }, { message: 'Choose 1 to 28 nights.' });
  bookings.require({ 'guests.*.name': /\S/ }, { message: 'Enter this guest’s name.' });
  bookings.require(
    { 'guests.length': lte(ref('beds')) },
    { message: ({ object }) => `The ${object.room} sleeps only ${object.beds}.` },
  );
  bookings.require({ postcode: POSTCODE }, { message: 'Enter four digits.' });
  bookings.when({ postcode: POSTCODE }).require(
    { city: notNil },
    {
      message: ({ actual }) =>
        actual === null ? 'We know no such postcode.' : 'Wait until we have found it.',
    },
  );
  bookings.require({ hold: 'held' }, { message: 'Hold the room before you book.' });

  const form = engine.watch(new Booking(), { allowInvalid: true });
  const history = engine.history(form);
  /** Undo and redo run no handlers, so a postcode that comes back without an answer is asked for again. */
  const travel = (step: () => boolean) => () => step() && lookUp.apply(form, 'postcode');
  return {
    engine,
    form,
    history,
    undo: travel(history.undo),
    redo: travel(history.redo),
    holdRoom() {
      form.heldUntil = engine.now() + HOLD_MS;
    },
  };
}

export type Hotel = ReturnType<typeof openHotel>;
