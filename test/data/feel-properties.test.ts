import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { literal, modelOf } from '../support/dmn';
import { runs, SEED } from '../support/helpers';

const options = { seed: SEED, numRuns: runs(300) };

test('dates follow the calendar as Luxon has it', async () => {
  const { decide } = await modelOf(
    ['at', 'n'],
    literal(`{d: date(at), r: [d, day of year(d), week of year(d), d.weekday, d + n * @"P1M", d + n * @"P1D",
      d - @"1970-01-01" = floor((at - @"1970-01-01") / @"P1D") * @"P1D"]}.r`),
  );
  const dates = fc.date({ min: new Date('0100-01-01'), max: new Date('9900-01-01'), noInvalidDate: true });
  fc.assert(
    fc.property(dates, fc.integer({ min: -900, max: 900 }), (at, n) => {
      const day = DateTime.fromJSDate(at, { zone: 'utc' });
      expect(decide('it', { at, n })).toEqual([
        day.toISODate(),
        day.ordinal,
        day.weekNumber,
        day.weekday,
        day.plus({ months: n }).toISODate(),
        day.plus({ days: n }).toISODate(),
        true,
      ]);
    }),
    options,
  );
});

test('hours pass in a zone as Luxon has it', async () => {
  const { decide } = await modelOf(['start', 'hours'], literal('date and time(start) + hours * @"PT1H"'));
  const zones = fc.constantFrom('Europe/Paris', 'America/Sao_Paulo', 'Australia/Lord_Howe', 'Asia/Kathmandu');
  fc.assert(
    fc.property(zones, fc.integer({ min: -200_000, max: 200_000 }), (zone, hours) => {
      const end = DateTime.fromISO('2010-06-01T12:00:00', { zone }).plus({ hours });
      expect(decide('it', { start: `2010-06-01T12:00:00@${zone}`, hours })).toBe(
        `${end.toFormat("yyyy-MM-dd'T'HH:mm:ss")}@${zone}`,
      );
    }),
    options,
  );
});

test('the functions on ranges agree with the points that the ranges hold', async () => {
  type Ends = { first: number; last: number };
  const expected: Record<string, (a: Ends, b: Ends) => boolean> = {
    before: (a, b) => a.last < b.first,
    meets: (a, b) => a.last === b.first,
    overlaps: (a, b) => Math.max(a.first, b.first) <= Math.min(a.last, b.last),
    'overlaps before': (a, b) => a.first < b.first && b.first <= a.last && a.last <= b.last,
    finishes: (a, b) => a.last === b.last && a.first >= b.first,
    during: (a, b) => b.first <= a.first && a.last <= b.last,
    starts: (a, b) => a.first === b.first && a.last <= b.last,
    coincides: (a, b) => a.first === b.first && a.last === b.last,
  };
  const converses = [
    'after',
    'met by',
    'overlaps',
    'overlaps after',
    'finished by',
    'includes',
    'started by',
    'coincides',
  ];
  const calls = [
    ...Object.keys(expected).map((name) => `${name}(range(a), range(b))`),
    ...converses.map((name) => `${name}(range(b), range(a))`),
  ];
  const { decide } = await modelOf(['a', 'b'], literal(`[${calls}]`));
  // With ends at multiples of 10, the first and the last integer of a range stand for its ends.
  const ranges = fc
    .tuple(fc.nat(3), fc.nat(2), fc.boolean(), fc.boolean())
    .map(([from, size, opens, closes]) => {
      const [low, high] = [10 * from, 10 * (from + size + 1)];
      const text = `${opens ? '(' : '['}${low}..${high}${closes ? ')' : ']'}`;
      return { text, first: low + Number(opens), last: high - Number(closes) };
    });
  fc.assert(
    fc.property(ranges, ranges, (a, b) => {
      const answers = Object.values(expected).map((holds) => holds(a, b));
      expect(decide('it', { a: a.text, b: b.text })).toEqual([...answers, ...answers]);
    }),
    options,
  );
});
