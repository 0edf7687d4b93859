import type { Decimal as AnyDecimal } from 'decimal.js';
import { SLOW } from '../operators';
import { Decimal } from '../values';
import { type Form, type Functions, form } from './define';

/** A scale that is left out is 0, but one that is null has no answer. */
const rounding = (mode: AnyDecimal.Rounding): Form[] => [
  form(['n: number'], (n) => n.toDecimalPlaces(0, mode)),
  form(['n: number', 'scale: integer'], (n, scale) => {
    if (scale < -6111 || scale > 6176) return null;
    return scale >= 0 ? n.toDecimalPlaces(scale, mode) : n.toNearest(`1e${-scale}`, mode);
  }),
];

function parseNumber(text: string, grouping: string | undefined, mark: string | undefined): Decimal | null {
  const areKnown = [' ', ',', '.', undefined].includes(grouping) && [',', '.', undefined].includes(mark);
  if (!areKnown || (grouping !== undefined && grouping === mark)) return null;
  const digits = (grouping === undefined ? text : text.replaceAll(grouping, '')).replace(mark ?? '.', '.');
  return /^-?(\d+(\.\d+)?|\.\d+)$/.test(digits) ? new Decimal(digits).toSignificantDigits() : null;
}

const slow = (operate: (n: Decimal) => Decimal): Form =>
  form(['number: number'], (n, budget) => {
    budget.spend(SLOW);
    return operate(n);
  });

const ofNumbers = (operate: (numbers: readonly Decimal[]) => Decimal | undefined): Form =>
  form(['...list: number'], (numbers) => (numbers.length === 0 ? null : operate(numbers)));

const sum = (numbers: readonly Decimal[]): Decimal => numbers.reduce((a, b) => a.plus(b));
const mean = (numbers: readonly Decimal[]): Decimal => sum(numbers).div(numbers.length);
const ascending = (numbers: readonly Decimal[]): Decimal[] => numbers.toSorted((a, b) => a.cmp(b));

export const NUMBER_FUNCTIONS: Functions = {
  decimal: rounding(Decimal.ROUND_HALF_EVEN),
  floor: rounding(Decimal.ROUND_FLOOR),
  ceiling: rounding(Decimal.ROUND_CEIL),
  'round up': rounding(Decimal.ROUND_UP),
  'round down': rounding(Decimal.ROUND_DOWN),
  'round half up': rounding(Decimal.ROUND_HALF_UP),
  'round half down': rounding(Decimal.ROUND_HALF_DOWN),
  abs: [form(['n: number'], (n) => n.abs()), form(['n: duration'], (n) => (n.amount < 0n ? n.negated() : n))],
  modulo: form(['dividend: number', 'divisor: number'], (a, b) => a.minus(b.times(a.div(b).floor()))),
  sqrt: slow((n) => n.sqrt()),
  log: slow((n) => n.ln()),
  exp: slow((n) => (n.abs().gt(20_000) ? new Decimal(n.isNeg() ? 0 : Infinity) : n.exp())),
  odd: form(['number: number'], (n) => n.isInt() && n.e < 34 && !n.mod(2).isZero()),
  even: form(['number: number'], (n) => n.isInt() && (n.e >= 34 || n.mod(2).isZero())),
  number: form(['from: string', 'grouping separator?: string', 'decimal separator?: string'], parseNumber),
  sum: ofNumbers(sum),
  mean: ofNumbers(mean),
  product: ofNumbers((numbers) => numbers.reduce((a, b) => a.times(b))),
  median: ofNumbers((numbers) =>
    mean(ascending(numbers).slice((numbers.length - 1) >> 1, (numbers.length >> 1) + 1)),
  ),
  stddev: ofNumbers((numbers) => {
    const middle = mean(numbers);
    return sum(numbers.map((n) => n.minus(middle).pow(2)))
      .div(numbers.length - 1)
      .sqrt();
  }),
  mode: form(['...list: number'], (numbers) => {
    const counts = new Map<string, number>();
    for (const n of ascending(numbers)) counts.set(n.toString(), (counts.get(n.toString()) ?? 0) + 1);
    const most = [...counts.values()].reduce((a, b) => Math.max(a, b), 0);
    return [...counts].flatMap(([n, count]) => (count === most ? new Decimal(n) : []));
  }),
};
