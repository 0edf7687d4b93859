import { UsageError } from '../../values/errors';
import { quote, show, showKey } from '../../values/show';
import { placeOf } from '../files/sheet';
import { clockTexts, secondsIn } from '../files/times';
import type { Kinds } from '../tables/kinds';
import { kindOfValue } from '../tables/tests';
import type { SheetRow } from './read-rows';

interface TimeBound {
  readonly text: string;
  readonly seconds: number;
  /** Whether the time itself is on the later side, as it is for `>=` and `<`. */
  readonly startsLater: boolean;
  readonly place: string;
}

/** Times in quotes are compared as text. This keeps the order of the texts from differing from that of the times. */
export class TimeBounds {
  private constructor(
    private readonly name: string,
    private readonly kinds: Kinds,
    private readonly bounds: readonly TimeBound[],
  ) {}

  /** Those of a column, if all the texts that it compares with are times. */
  static of(rows: readonly SheetRow[], column: number, name: string, kinds: Kinds): TimeBounds | undefined {
    if (![...kinds.named].some((it) => typeof it === 'string' && secondsIn(it) !== undefined))
      return undefined;
    const bounds = new Map<string, TimeBound>();
    for (const { number, cells } of rows) {
      for (const { index, test } of cells.filter((cell) => cell.column === column)) {
        for (const item of test.items) {
          if ('value' in item) continue;
          for (const bound of [item.low, item.high]) {
            if (typeof bound?.value !== 'string') continue;
            const [text, seconds] = [bound.value, secondsIn(bound.value)];
            if (seconds === undefined) return undefined;
            const startsLater = (bound === item.low) !== bound.isOpen;
            const key = `${startsLater} ${text}`;
            if (!bounds.has(key))
              bounds.set(key, { text, seconds, startsLater, place: placeOf(number, index, name) });
          }
        }
      }
    }
    return bounds.size === 0 ? undefined : new TimeBounds(name, kinds, [...bounds.values()]);
  }

  /** A fact in a spelling that sorts among the bounds as its time does. */
  adapt(value: unknown): unknown {
    const seconds = this.secondsOf(value);
    if (seconds === undefined || this.misplacing(value as string, seconds) === undefined) return value;
    const spellings = this.kinds.named.has(value as string) ? [] : clockTexts(seconds);
    return spellings.find((text) => this.misplacing(text, seconds) === undefined) ?? this.verify(value);
  }

  /** Refuses a fact that does not sort as its time does. */
  verify(value: unknown): void {
    const seconds = this.secondsOf(value);
    const bound = seconds === undefined ? undefined : this.misplacing(value as string, seconds);
    if (bound === undefined) return;
    throw new UsageError(
      `${bound.place}: ${showKey(this.name)} is ${show(value)}, which is compared with ${quote(bound.text)} as text, and lands on the wrong side of it. Write the times of the table and the facts alike, with 24 hours and two digits: "09:30".`,
    );
  }

  /** `undefined` for nil, and for another value that the cells provide for. */
  private secondsOf(value: unknown): number | undefined {
    const seconds = typeof value === 'string' ? secondsIn(value) : undefined;
    const kind = kindOfValue(value);
    if (seconds !== undefined || kind === 'nil' || kind === undefined) return seconds;
    if (kind === 'text' ? this.kinds.named.has(value as string) : this.kinds.has(kind)) return undefined;
    throw new UsageError(
      `${this.bounds[0]?.place}: ${showKey(this.name)} is ${show(value)}, but the table compares it with times. Give it as text such as '09:30'.`,
    );
  }

  private misplacing(text: string, seconds: number): TimeBound | undefined {
    return this.bounds.find((bound) =>
      bound.startsLater
        ? text >= bound.text !== seconds >= bound.seconds
        : text > bound.text !== seconds > bound.seconds,
    );
  }
}
