import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import type { Notation } from '../files/notation';
import type { Entry } from '../files/sheet';
import {
  comparison,
  highBound,
  type Item,
  type Kind,
  kindOfValue,
  lowBound,
  negated,
  type Operand,
  type Test,
  valuesIn,
} from '../tables/tests';
import type { Literal, UnaryTest, UnaryTests } from './split-cell';

/** A number that is written with a leading zero, or with more digits than a number keeps. */
export const isCode = (text: Entry): boolean => typeof text === 'string' && /^(0\d+|\d{17,})$/.test(text);

const literalsIn = (unaryTest: UnaryTest): Literal[] =>
  'literal' in unaryTest ? [unaryTest.literal] : [unaryTest.low, unaryTest.high];
const isOrdering = (unaryTest: UnaryTest): boolean =>
  !('literal' in unaryTest) || /^[<>]/.test(unaryTest.operator);

/** Parses the cells of one input column. How a cell is read depends on the other cells. */
export class InputColumn {
  /** Whether some cell compares with a number or a date, and whether some cell is a code such as 007. */
  private compares = false;
  private hasCodes = false;
  /** The spellings of each word of three letters or more. Shorter ones may be codes, in which a and A differ. */
  private readonly spellings = new Map<string, Set<string>>();
  private readonly kinds = new Set<Kind | undefined>();

  constructor(private readonly notation: Notation) {}

  learn({ tests }: UnaryTests): void {
    for (const unaryTest of tests) {
      for (const { text, form } of literalsIn(unaryTest)) {
        if (form === 'quoted') continue;
        this.compares ||= isOrdering(unaryTest);
        if (/\p{L}{3}/u.test(text)) this.spellings.set(text.toLowerCase(), this.spellingsOf(text).add(text));
        this.hasCodes ||= isCode(text);
        // On its own, 2,5 may be a list.
        if (isOrdering(unaryTest) || !/^-?\d+,\d+$|^[\d,]+$/.test(text)) this.notation.learn(text);
      }
    }
  }

  testOfNumber(value: number): Test {
    return { isNegated: false, items: [{ value: this.hasCodes && !this.compares ? String(value) : value }] };
  }

  testOf({ isNegated, tests }: UnaryTests): Test {
    const parts = tests.flatMap((unaryTest) => this.apart(unaryTest));
    const isUnequal = parts.some((unaryTest) => 'literal' in unaryTest && unaryTest.operator === '!=');
    if (isUnequal && parts.length > 1)
      throw new UsageError('!= takes one value. For several, write not(a, b).');
    const items = parts.flatMap((unaryTest) => this.itemsOf(unaryTest));
    if (isUnequal) return { isNegated: !isNegated, items };
    return isNegated ? negated(items) : { isNegated, items };
  }

  /** Refuses a column with both numbers and dates, as a date that has lost its cell format looks like a number. */
  checkKinds({ items }: Test): void {
    for (const value of items.flatMap(valuesIn)) this.kinds.add(kindOfValue(value));
    if (this.kinds.has('number') && this.kinds.has('date'))
      throw new UsageError('Its column has both numbers and dates. Format all as one or the other.');
  }

  private spellingsOf(text: string): Set<string> {
    return this.spellings.get(text.toLowerCase()) ?? new Set();
  }

  private apart(unaryTest: UnaryTest): UnaryTest[] {
    if (
      !('literal' in unaryTest) ||
      unaryTest.literal.form !== 'bare' ||
      !/\d,\d/.test(unaryTest.literal.text)
    )
      return [unaryTest];
    const { operator, literal } = unaryTest;
    if (!this.notation.numbers.isList(literal.text, operator !== '')) return [unaryTest];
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
        throw new UsageError('A range has its lower end first.');
      return [{ low: lowBound(low, unaryTest.isLowOpen), high: highBound(high, unaryTest.isHighOpen) }];
    }
    if (isOrdering(unaryTest)) return [comparison(unaryTest.operator, this.boundOf(unaryTest.literal))];
    const operand = this.operandOf(unaryTest.literal);
    const { value } = operand;
    if (typeof value !== 'string') return [comparison('=', operand)];
    if (this.compares && unaryTest.literal.form === 'bare') refuseStrayText(value);
    const others = unaryTest.literal.form === 'bare' ? this.spellingsOf(value) : [];
    // A spreadsheet curls the apostrophes that people type.
    return [...new Set([value, value.replace(/[‘’]/g, "'"), ...others])].map((text) => ({ value: text }));
  }

  private boundOf(literal: Literal): Operand {
    const operand = this.operandOf(literal);
    if (literal.form === 'quoted' || ['number', 'date'].includes(kindOfValue(operand.value) ?? ''))
      return operand;
    throw new UsageError(
      `${quote(literal.text)} is no number or date to compare with. To compare with text, put it in quotes.`,
    );
  }

  private operandOf({ text, form }: Literal): Operand {
    if (form === 'quoted') return { value: text };
    if (form === 'bare' && /^null$/i.test(text)) return { value: null };
    if (/^\d+$/.test(text) && this.hasCodes)
      return { value: this.compares && text.length < 16 ? Number(text) : text };
    const read = form === 'date' ? this.notation.dates.read(text) : this.notation.read(text);
    if (read === undefined && form === 'date') throw new UsageError(`${quote(text)} is not a date.`);
    return typeof read === 'object' ? { value: read.date, isDay: read.isDay } : { value: read ?? text };
  }
}

function refuseStrayText(text: string): void {
  if (/^(\*|any|all|else|otherwise|default)$/i.test(text))
    throw new UsageError(
      `${quote(text)} would match only that very text. For any value, write - or nothing. For the text, put it in quotes.`,
    );
  if (/\d/.test(text))
    throw new UsageError(
      `${quote(text)} is text, in a column that compares. Write a test such as [18..65] or >= 18, or put the text in quotes.`,
    );
}
