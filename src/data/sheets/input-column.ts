import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { refuseFormulaError } from '../files/notation';
import { secondsIn } from '../files/times';
import {
  comparison,
  highBound,
  type Item,
  type Kind,
  kindOfValue,
  lowBound,
  negated,
  type Operand,
  passes,
  type Test,
  valuesIn,
} from '../tables/tests';
import { type ColumnContext, Numerals } from './numerals';
import { otherReadingsOf, otherReadingsOfCell, type Reading } from './other-readings';
import { notOfKind } from './output-column';
import { mayMeanAnyValue, testInWords, yesOrNo } from './phrases';
import type { Literal, UnaryTest, UnaryTests } from './split-cell';

const literalsIn = (unaryTest: UnaryTest): Literal[] =>
  'literal' in unaryTest ? [unaryTest.literal] : [unaryTest.low, unaryTest.high];
const isOrdering = (unaryTest: UnaryTest): boolean =>
  !('literal' in unaryTest) || /^[<>]/.test(unaryTest.operator);
const bareTextOf = (unaryTest: UnaryTest): string | undefined =>
  'literal' in unaryTest && unaryTest.literal.form === 'bare' && !isOrdering(unaryTest)
    ? unaryTest.literal.text
    : undefined;

/** Parses the cells of one input column. How a cell is read depends on the other cells. */
export class InputColumn {
  /** The kinds of the values that have been read. */
  readonly kinds = new Set<Kind | undefined>();
  private readonly numerals: Numerals;
  /** The spellings of each word of three letters or more. Shorter ones may be codes, in which a and A differ. */
  private readonly spellings = new Map<string, string | Set<string>>();

  constructor(private readonly context: ColumnContext) {
    this.numerals = new Numerals(context);
  }

  learn({ tests }: UnaryTests): void {
    for (const unaryTest of tests.map((it) => this.inSymbols(it))) {
      for (const { text, form } of literalsIn(unaryTest)) {
        if (form === 'quoted') continue;
        this.numerals.compares ||= isOrdering(unaryTest);
        this.numerals.learn(text);
        if (/\p{L}{3}/u.test(text)) this.learnSpelling(text);
        // On its own, 2,5 may be a list.
        if (this.context.given !== 'text' && (isOrdering(unaryTest) || !/^-?\d+,\d+$|^[\d,]+$/.test(text)))
          this.context.notation.learn(text);
      }
    }
  }

  testOfNumber(stored: number): Test {
    const value =
      this.context.given === 'boolean' ? (yesOrNo(String(stored)) ?? stored) : this.numerals.ofStored(stored);
    return this.checked({ isNegated: false, items: [{ value }] }, String(stored));
  }

  testOf({ isNegated, tests }: UnaryTests, cell: string): Test {
    const parts = tests
      .flatMap((unaryTest) => this.apart(this.inSymbols(unaryTest)))
      .map((it) => this.inSymbols(it));
    const isUnequal = parts.some((unaryTest) => 'literal' in unaryTest && unaryTest.operator === '!=');
    if (isUnequal && parts.length > 1)
      throw new UsageError('!= takes one value. For several, write not(a, b).');
    // A copy has no spare room, which flatMap leaves in its result.
    const items = parts.flatMap((unaryTest) => this.itemsOf(unaryTest)).slice();
    refuseBothEnds(items, cell);
    if (isUnequal) return this.checked({ isNegated: !isNegated, items }, cell);
    return this.checked(isNegated ? negated(items) : { isNegated, items }, cell);
  }

  /** What else the writer of a cell may have meant by its text. */
  readingsOf({ tests }: UnaryTests, { items }: Test, cell: string): Reading[] {
    const texts = new Set(items.flatMap(valuesIn).filter((value) => typeof value === 'string'));
    const written = tests.flatMap((unaryTest) => bareTextOf(unaryTest) ?? []);
    if (texts.size === 0 || written.length === 0) return [];
    // A text with commas between digits has been read as a list, and may be a range such as 1,000-5,000 too.
    const candidates = written.flatMap((text) =>
      texts.has(text)
        ? [text]
        : /\d,\d/.test(text)
          ? [text, ...text.split(',').filter((it) => texts.has(it))]
          : [],
    );
    return [
      ...candidates.flatMap((text) => otherReadingsOf(text, this.context.given)),
      ...otherReadingsOfCell(cell, written.length > 1 || !texts.has(written[0] as string)),
    ];
  }

  /** Refuses a column with both numbers and dates, as a date that has lost its cell format looks like a number. */
  private checked(test: Test, cell: string): Test {
    for (const value of test.items.flatMap(valuesIn)) {
      const kind = kindOfValue(value);
      if (this.context.given !== undefined && kind !== 'nil' && kind !== this.context.given)
        throw notOfKind(cell, this.context.given);
      this.kinds.add(kind);
    }
    if (this.kinds.has('number') && this.kinds.has('date'))
      throw new UsageError('Its column has both numbers and dates. Format all as one or the other.');
    return test;
  }

  private learnSpelling(text: string): void {
    const known = this.spellings.get(text.toLowerCase()) ?? text;
    const all = typeof known === 'object' ? known.add(text) : known === text ? text : new Set([known, text]);
    this.spellings.set(text.toLowerCase(), all);
  }

  /** In a column that is said to hold numbers or dates, `1-5` and `under 18` have one meaning. */
  private inSymbols(unaryTest: UnaryTest): UnaryTest {
    if (this.context.given !== 'number' && this.context.given !== 'date') return unaryTest;
    const text = 'literal' in unaryTest && unaryTest.operator === '' ? bareTextOf(unaryTest) : undefined;
    return (text !== undefined && !/^[\d.]+e-\d+$/i.test(text) && testInWords(text)) || unaryTest;
  }

  private apart(unaryTest: UnaryTest): UnaryTest[] {
    if (
      !('literal' in unaryTest) ||
      unaryTest.literal.form !== 'bare' ||
      !/\d,\d/.test(unaryTest.literal.text)
    )
      return [unaryTest];
    const { operator, literal } = unaryTest;
    if (this.context.given !== 'text' && !this.context.notation.numbers.isList(literal.text, operator !== ''))
      return [unaryTest];
    return literal.text
      .split(',')
      .map((text, i) => ({ operator: i === 0 ? operator : '', literal: { text, form: 'bare' } }));
  }

  private itemsOf(unaryTest: UnaryTest): Item[] {
    if (!('literal' in unaryTest)) {
      const [low, high] = [this.boundOf(unaryTest.low), this.boundOf(unaryTest.high)];
      if (kindOfValue(low.value) !== kindOfValue(high.value))
        throw new UsageError('The ends of a range have to be of one kind.');
      if ((low.value as number) > (high.value as number))
        throw new UsageError(
          secondsIn(String(low.value)) === undefined
            ? 'A range has its lower end first.'
            : 'A range has its lower end first. Write times with 24 hours and two digits, and a night as >= "22:00", < "06:00".',
        );
      return [{ low: lowBound(low, unaryTest.isLowOpen), high: highBound(high, unaryTest.isHighOpen) }];
    }
    if (isOrdering(unaryTest)) return [comparison(unaryTest.operator, this.boundOf(unaryTest.literal))];
    const operand = this.operandOf(unaryTest.literal);
    const { value } = operand;
    if (typeof value !== 'string') return [comparison('=', operand)];
    const isBare = unaryTest.literal.form === 'bare';
    if (isBare && (this.numerals.compares || (this.context.given ?? 'text') !== 'text'))
      this.refuseStrayText(value);
    const others = isBare ? this.spellings.get(value.toLowerCase()) : undefined;
    // A spreadsheet curls the apostrophes that people type.
    const texts = new Set([
      value,
      value.replace(/[‘’]/g, "'"),
      ...(typeof others === 'object' ? others : []),
    ]);
    return [...texts].map((text) => ({ value: text }));
  }

  private boundOf(literal: Literal): Operand {
    const operand = this.operandOf(literal);
    if (literal.form === 'quoted' || ['number', 'date'].includes(kindOfValue(operand.value) ?? ''))
      return operand;
    throw new UsageError(
      `${quote(cut(literal.text))} is no number or date to compare with. To compare with text, put it in quotes.`,
    );
  }

  private operandOf({ text, form }: Literal): Operand {
    if (form === 'quoted') return { value: text };
    if (form === 'bare' && /^null$/i.test(text)) return { value: null };
    refuseFormulaError(text);
    const truth = this.context.given === 'boolean' ? yesOrNo(text) : undefined;
    const read =
      form === 'date'
        ? this.context.notation.dates.read(text)
        : (truth ?? this.numerals.read(text) ?? this.context.notation.read(text, true));
    if (read === undefined && form === 'date') throw new UsageError(`${quote(cut(text))} is not a date.`);
    return typeof read === 'object' ? { value: read.date, isDay: read.isDay } : { value: read ?? text };
  }

  private refuseStrayText(text: string): void {
    if (/^(\*|any|all|else|otherwise|default)$/i.test(text) || (this.context.given && mayMeanAnyValue(text)))
      throw new UsageError(
        `${quote(text)} would match only that very text. For any value, write - or nothing. For the text, put it in quotes.`,
      );
    if (/\d/.test(text) && this.context.given === undefined)
      throw new UsageError(
        `${quote(cut(text))} is text, in a column that compares. Write a test such as [18..65] or >= 18, give the column the kind 'number' with the option kinds, or put the text in quotes.`,
      );
  }
}

/** A comma means "or", so `>= 18, < 65` matches every number. Its writer means the range between. */
function refuseBothEnds(items: readonly Item[], cell: string): void {
  if (items.length < 2) return;
  const ranges = items.flatMap((item) => ('value' in item ? [] : item));
  const low = ranges.find(({ high }) => high === undefined)?.low;
  const high = ranges.find(({ low }) => low === undefined)?.high;
  if (low === undefined || high === undefined || kindOfValue(low.value) !== kindOfValue(high.value)) return;
  const between: Test = { isNegated: false, items: [{ low, high }] };
  if (low.value < high.value || passes(between, low.value))
    throw new UsageError(
      `${quote(cut(cell))} matches every value, as a comma means "or". For the values between, write a range such as [18..65).`,
    );
}
