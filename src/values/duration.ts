import { UsageError } from './errors';
import { show } from './show';

/**
 * A number of milliseconds, or text with one unit, such as `'500ms'`, `'90s'`, `'15m'`, `'1.5h'` or `'30d'`.
 * A day is 24 hours. Anything else is refused.
 *
 * @example
 * const grace: Duration = '1.5h';
 * orders.when({ paid: 0 }).for(grace).conclude({ status: 'expired' });
 */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`;

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** `place` names the argument, for the error. */
export function millisecondsOf(place: string, given: unknown, mayBeNegative = false): number {
  const [, amount, unit = ''] =
    (typeof given === 'string' && /^([+-]?\d+(?:\.\d+)?)(ms|[smhd])$/.exec(given)) || [];
  // Rounded, as 1.1 times 1000 is not quite 1100.
  const ms =
    typeof given === 'number' ? given : Number((Number(amount) * (UNITS[unit] ?? 0)).toPrecision(15));
  if (Number.isFinite(ms) && (mayBeNegative || ms >= 0)) return ms;
  throw new UsageError(
    `${place} must be a number of milliseconds, or text with one unit such as '500ms', '90s', '15m', '1.5h' or '30d'${mayBeNegative ? '' : ', and not negative'}, but is ${show(given)}.`,
  );
}

/** A duration as it was written, or else in the largest unit that it fills, such as `3m` or `2.5h`. */
export function durationInWords(duration: Duration): string {
  if (typeof duration === 'string') return duration;
  const [unit, size] = Object.entries(UNITS).findLast(([, ms]) => ms <= duration) ?? ['ms', 1];
  return `${Math.floor((100 * duration) / size) / 100}${unit}`;
}
