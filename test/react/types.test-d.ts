import { expectTypeOf, test } from 'vitest';
import { type BrokenRequirement, createEngine, gt, lte, ref } from 'volute';
import { createFacts } from 'volute/facts';
import { useFailures, useSnapshot } from 'volute/react';

class Booking {
  limit = 4;
  guests = [{ name: '', age: 0 }];
  rates = new Map<string, number>();
}

const engine = createEngine();
const bookings = engine.when(Booking);
const form = engine.watch(new Booking(), { allowInvalid: true });

test('the hooks give what cannot be written', () => {
  expectTypeOf(useSnapshot(form).guests).toEqualTypeOf<
    readonly { readonly name: string; readonly age: number }[]
  >();
  expectTypeOf(useFailures(form)).toEqualTypeOf<readonly BrokenRequirement[]>();
  // @ts-expect-error: a hook takes an object
  useSnapshot(form.limit);
});

test('a path with a star is checked in a requirement, and refused in a filter', () => {
  bookings.require({ 'guests.*.name': /\S/, 'guests.*.age': lte(ref('limit')), 'rates.*': gt(0) });
  // @ts-expect-error: a guest has no such attribute
  bookings.require({ 'guests.*.nmae': /\S/ });
  // @ts-expect-error: an age is no text
  bookings.require({ 'guests.*.age': /\S/ });
  // @ts-expect-error: a number has no items
  bookings.require({ 'limit.*': gt(0) });
  // @ts-expect-error: a filter takes no star in a state
  bookings.when({ 'guests.*.name': /\S/ });
});

test('a message function knows its object, and gives text', () => {
  bookings.require(
    { limit: gt(0) },
    {
      message: ({ object, path, actual }) => {
        expectTypeOf([object, actual] as const).toEqualTypeOf<readonly [Booking, unknown]>();
        return path;
      },
    },
  );
  // @ts-expect-error: a message is text
  bookings.require({ limit: gt(0) }, { message: () => 5 });
});

test('handlers get an AbortSignal', () => {
  bookings.do(({ signal }) => expectTypeOf(signal).toEqualTypeOf<AbortSignal>());
  createFacts(engine)
    .match('booking', Booking)
    .do((_, { signal }) => expectTypeOf(signal).toEqualTypeOf<AbortSignal>());
});
