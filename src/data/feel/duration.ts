export const MONTHS = 'years and months duration';
export const DAYS = 'days and time duration';

export const NANOS_PER_SECOND = 1_000_000_000n;
export const NANOS_PER_DAY: bigint = 86_400n * NANOS_PER_SECOND;

const DURATION =
  /^(-?)P(?=.)(?:(\d{1,20})Y)?(?:(\d{1,20})M)?(?:(\d{1,20})D)?(?:T(?=.)(?:(\d{1,20})H)?(?:(\d{1,20})M)?(?:(\d{1,20})(?:\.(\d*))?S)?)?$/;
const UNITS = {
  [MONTHS]: [
    ['years', 12n, 'Y'],
    ['months', 1n, 'M'],
  ],
  [DAYS]: [
    ['days', NANOS_PER_DAY, 'D'],
    ['hours', 3600n * NANOS_PER_SECOND, 'H'],
    ['minutes', 60n * NANOS_PER_SECOND, 'M'],
    ['seconds', NANOS_PER_SECOND, 'S'],
  ],
} as const;

/** The digits after a decimal point, as nanoseconds. */
export const nanosIn = (fraction: string): number => Number(fraction.slice(0, 9).padEnd(9, '0'));

export class Duration {
  private constructor(
    readonly type: typeof MONTHS | typeof DAYS,
    /** In months or in nanoseconds. */
    readonly amount: bigint,
  ) {}

  /** Null for more years or days than a JavaScript number can count. */
  static of(type: Duration['type'], amount: bigint): Duration | null {
    return Number.isSafeInteger(Number(amount / UNITS[type][0][1])) ? new Duration(type, amount) : null;
  }

  static parse(text: string): Duration | null {
    const [isFound, sign, ...parts] = DURATION.exec(text) ?? [];
    const [long, short] = [parts.slice(0, 2), parts.slice(2, 6)];
    if (!isFound || (long.some(Boolean) && short.some(Boolean))) return null;
    const [type, given] = long.some(Boolean) ? ([MONTHS, long] as const) : ([DAYS, short] as const);
    const amount = UNITS[type]
      .map(([, size], i) => size * BigInt(given[i] ?? 0))
      .reduce((a, b) => a + b, BigInt(nanosIn(parts[6] ?? '')));
    return Duration.of(type, sign ? -amount : amount);
  }

  negated(): Duration {
    return new Duration(this.type, -this.amount);
  }

  part(name: string): number | null {
    let rest = this.amount;
    for (const [unit, size] of UNITS[this.type]) {
      if (unit === name) return unit === 'seconds' ? Number(rest) / Number(size) : Number(rest / size);
      rest %= size;
    }
    return null;
  }

  toString(): string {
    const [first = '', ...rest] = UNITS[this.type].map(([unit, , letter]) => {
      const count = Math.abs(this.part(unit) as number);
      return count === 0 ? '' : `${count < 1 ? count.toFixed(9).replace(/0+$/, '') : count}${letter}`;
    });
    const joint = this.type === DAYS && rest.some(Boolean) ? 'T' : '';
    return `${this.amount < 0n ? '-' : ''}P${`${first}${joint}${rest.join('')}` || (this.type === DAYS ? 'T0S' : '0M')}`;
  }
}
