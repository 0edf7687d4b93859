import { UsageError } from '../../values/errors';
import { isDate } from '../../values/kinds';
import { cut, quote, show, showKey } from '../../values/show';
import { compileTests } from '../feel/compile';
import { DAYS, Duration, MONTHS } from '../feel/duration';
import { withReread } from '../feel/input-text';
import { Moment } from '../feel/moment';
import { noteComparison } from '../feel/shapes';
import { StepBudget } from '../feel/step-budget';
import type { Evaluator, Frame, Names, TextReader, UnaryTests } from '../feel/syntax';
import { asTemporal } from '../feel/temporal';
import type { Shape } from '../feel/uses';
import { isList, isNumber, Range, typeOf, type Value } from '../feel/values';
import { DAY, dateText } from '../files/dates';
import type { Cell, Column } from '../tables/grid';
import { pathOf } from '../tables/paths';
import { type Value as CellValue, type Item, negated, type Ordered, type Test } from '../tables/tests';
import type { Conversion } from './camunda-types';
import { constantOf, isExact, NANOS_PER_MILLISECOND, plain } from './constants';
import { toJs } from './convert';

/** `GIVEN + expression` is the name under which a frame holds the value of an input expression, if the facts supply it. */
export const GIVEN = '\0';

/** The type for comparisons. A date compares with a date and time, as the moment at which its day begins. */
const familyOfType = (type: string): string => (type === 'date and time' ? 'date' : type);
const familyOf = (value: Value): string => familyOfType(typeOf(value));

export interface ColumnOptions {
  /** The declared type of the column. */
  readonly type: string | undefined;
  /** The name by which cells may refer to the column's value, beside `?`. */
  readonly alias: string | undefined;
  readonly conversion: Conversion | undefined;
  /** That of its input expression. */
  readonly shape: Shape;
}

/** An input column of a DMN table. Cells that are constants become the core's patterns, and the others run as FEEL. */
export class DmnColumn implements Column<Frame> {
  readonly path: readonly string[];
  allowed: Test | undefined = undefined;
  /** The type of the constants in this column's cells. */
  private family: string | undefined = undefined;
  private hasTimes = false;
  private readonly numbers = new Set<unknown>();
  private limit: { readonly text: string; holds(frame: Frame): boolean } | undefined = undefined;
  private readonly type: string | undefined;
  private readonly alias: string;
  private readonly conversion: Conversion | undefined;
  private readonly shape: Shape;
  private readonly givenName: string;
  private readonly title: string;

  constructor(
    readonly name: string,
    private readonly evaluate: Evaluator,
    private readonly names: Names,
    { type, alias = '?', conversion, shape }: ColumnOptions,
  ) {
    this.type = conversion?.type ?? type;
    this.alias = alias;
    this.shape = shape;
    if (this.type !== undefined) shape.uses?.kinds.add(this.type);
    this.conversion = conversion;
    this.givenName = GIVEN + name;
    this.title = `The input ${quote(cut(name))}`;
    this.path = /^[\p{L}\p{N}_ .]+$/u.test(name) ? pathOf(name) : [name];
  }

  /** The type that the column's value must have, as far as its cells and its declaration tell. */
  get expected(): string | undefined {
    return this.family === 'date' && this.hasTimes ? 'date and time' : (this.family ?? this.type);
  }

  /** For a column that Camunda 7 converts to numbers: reads text such as "4" for the arithmetic of the table's outputs. */
  get numberReader(): TextReader | undefined {
    const { conversion, title } = this;
    return conversion?.type === 'number'
      ? (text) => conversion.apply(text, title, new StepBudget())
      : undefined;
  }

  get step(): number | undefined {
    return this.expected === 'date' ? DAY : this.family === 'number' ? undefined : 1;
  }

  read(frame: Frame): Value {
    const given = frame.get(this.givenName);
    const value = given === undefined ? this.evaluate(frame) : given;
    const { conversion } = this;
    return asTemporal(conversion ? conversion.apply(value, this.title, frame.budget) : value, this.expected);
  }

  adapt(read: unknown): unknown {
    const value = read as Value;
    if (value === null || this.family === undefined) return value;
    if (familyOf(value) !== this.family)
      throw new UsageError(
        `${showKey(this.name)} is ${show(toJs(value, new StepBudget()))}, but the table compares it with a ${this.expected}.`,
      );
    const number = plain(value);
    if (isDate(number)) return this.adaptDate(value as Moment, number);
    // A decimal may round to a constant that it does not equal. Moving to the next float on its side keeps the order.
    const side = isNumber(value) && this.numbers.has(number) ? value.cmp(number as number) : 0;
    return side === 0
      ? number
      : (number as number) + side * (Math.abs(number as number) * Number.EPSILON || Number.MIN_VALUE);
  }

  /** A moment within the millisecond after a constant is later than that constant, and so moves to the next. */
  private adaptDate(moment: Moment, date: Date): Date {
    const time = date.getTime();
    if (moment.nanos % NANOS_PER_MILLISECOND === 0 || !this.numbers.has(time)) return date;
    if (!this.numbers.has(time + 1)) return new Date(time + 1);
    throw new UsageError(
      `${showKey(this.name)} is ${moment}, between two cells that are one millisecond apart.`,
    );
  }

  /** Refuses a value that the column does not allow. */
  verify(frame: Frame): void {
    if (this.limit === undefined || this.read(frame) === null || this.limit.holds(frame)) return;
    throw new UsageError(
      `${showKey(this.name)} is ${show(toJs(this.read(frame), frame.budget))}, but has to be one of ${this.limit.text}.`,
    );
  }

  readonly toFact = (value: CellValue): unknown => {
    const { family } = this;
    if (typeof value !== 'number' || family === 'number') return value;
    return String(
      family === DAYS || family === MONTHS
        ? Duration.of(family, BigInt(Math.trunc(value)) * BigInt(family === DAYS ? NANOS_PER_MILLISECOND : 1))
        : Moment.of('time', 0, Math.trunc(value) * NANOS_PER_MILLISECOND),
    );
  };

  readonly toCell = (value: CellValue): string => {
    const fact = isDate(value) ? dateText(value) : this.toFact(value);
    return `${fact === value ? '' : '@'}${JSON.stringify(fact)}`;
  };

  allow(text: string, tests: UnaryTests): void {
    this.allowed = this.testOf(tests);
    // Camunda's editor offers these values, and its engine does not look at them.
    if (!this.names.dialect.isCamunda) this.limit = { text, holds: this.conditionOf(tests) };
  }

  cellOf(column: number, text: string, tests: UnaryTests): Cell<Frame> {
    const test = this.testOf(tests);
    if (test !== undefined) for (const it of tests.tests) noteComparison(this.shape, it, this.names);
    return test === undefined ? { column, text, holds: this.conditionOf(tests) } : { column, text, test };
  }

  private conditionOf({ isNegated, tests }: UnaryTests): (frame: Frame) => boolean {
    // A cell such as `< today()` shows only when it runs that a column with no type is one of dates.
    const reader = this.names.textReader?.(this.path[0] as string, undefined);
    const test = withReread(compileTests(tests, this.names, this.alias, this.shape), reader);
    return (frame) => test(this.read(frame), frame) === !isNegated;
  }

  private testOf({ isNegated, tests }: UnaryTests): Test | undefined {
    const isUnequal = tests.some((test) => test.kind === 'equality' && test.isNegated);
    const names = {
      ...this.names,
      has: (name: string) => name === '?' || name === this.alias || this.names.has(name),
      shapeOf: (name: string) =>
        name === '?' || name === this.alias ? this.shape : this.names.shapeOf?.(name),
    };
    const constants = tests.map((test) => constantOf(test.kind === 'equality' ? test.operand : test, names));
    const isSimple = (constant: Value | undefined, i: number): boolean =>
      constant !== undefined && !(tests[i]?.kind === 'equality' && isList(constant));
    if ((isUnequal && tests.length > 1) || !constants.every(isSimple)) return undefined;
    const items = (constants as Value[])
      .flatMap((constant) => (isList(constant) ? constant : [constant]))
      .map((it) => this.itemOf(it));
    if (items.length === 0 || !items.every((item) => item !== undefined)) return undefined;
    return isNegated === isUnequal ? { isNegated: false, items } : negated(items);
  }

  private itemOf(constant: Value): Item | undefined {
    if (!(constant instanceof Range)) {
      const value = this.constant(constant);
      return value === undefined ? undefined : { value };
    }
    if (constant.operator !== undefined) return undefined;
    const stray = [constant.low, constant.high].find((end) => end && this.isNeverGiven(end.value));
    if (stray) throw this.conversionFault(stray.value);
    const [low, high] = [constant.low, constant.high].map(
      (end) => end && { value: this.constant(end.value) as Ordered, isOpen: end.isOpen },
    );
    const isOrdered = [low, high].every(
      (end) => end === undefined || ['number', 'string'].includes(typeof end.value) || isDate(end.value),
    );
    return isOrdered ? { low, high } : undefined;
  }

  private constant(value: Value): CellValue | undefined {
    const held = plain(value);
    if (held === undefined || held === null) return held;
    if (typeOf(value) === 'date' && this.type === 'date and time' && this.conversion?.takesDays === false)
      throw this.conversionFault(value);
    const isHeld = isExact(value, held);
    if (this.isNeverGiven(value) || (!isHeld && isNumber(value))) return undefined;
    this.family ??= familyOf(value);
    if (familyOf(value) !== this.family)
      throw new UsageError(
        `It tests for a ${typeOf(value)}, and other cells of ${quote(this.name)} for a ${this.family}.`,
      );
    this.hasTimes ||= typeOf(value) === 'date and time';
    if (!isHeld) return undefined;
    this.numbers.add(isDate(held) ? held.getTime() : held);
    return held;
  }

  /** Whether Camunda 7 converts the column's value to another type than that of a constant. */
  private isNeverGiven(constant: Value): boolean {
    return (
      constant !== null &&
      this.conversion !== undefined &&
      familyOf(constant) !== familyOfType(this.conversion.type)
    );
  }

  private conversionFault(constant: Value): UsageError {
    return new UsageError(
      `It compares with a ${typeOf(constant)}, but Camunda 7 makes a ${this.type} of the column's value. Change the type of one.`,
    );
  }
}
