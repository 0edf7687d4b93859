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
import type { Phrase, Sentence, Word } from './split-cell';

/** A number that is written with a leading zero, or with more digits than a number keeps. */
export const isCode = (text: Entry): boolean => typeof text === 'string' && /^(0\d+|\d{17,})$/.test(text);

const wordsIn = (phrase: Phrase): Word[] => ('word' in phrase ? [phrase.word] : [phrase.low, phrase.high]);
const isOrdering = (phrase: Phrase): boolean => !('word' in phrase) || /^[<>]/.test(phrase.operator);

/** Reads the cells of one input column, each in the light of the others. */
export class InputColumn {
  /** Whether some cell compares with a number or a date, and whether some cell is a code such as 007. */
  private compares = false;
  private hasCodes = false;
  /** The ways in which each word of three letters or more is typed. Shorter ones may be codes, as a and A are. */
  private readonly spellings = new Map<string, Set<string>>();
  private readonly kinds = new Set<Kind | undefined>();

  constructor(private readonly notation: Notation) {}

  learn({ phrases }: Sentence): void {
    for (const phrase of phrases) {
      for (const { text, form } of wordsIn(phrase)) {
        if (form === 'quoted') continue;
        this.compares ||= isOrdering(phrase);
        if (/\p{L}{3}/u.test(text)) this.spellings.set(text.toLowerCase(), this.spellingsOf(text).add(text));
        this.hasCodes ||= isCode(text);
        // On its own, 2,5 may be a list.
        if (isOrdering(phrase) || !/^-?\d+,\d+$|^[\d,]+$/.test(text)) this.notation.learn(text);
      }
    }
  }

  testOfNumber(value: number): Test {
    return { isNegated: false, items: [{ value: this.hasCodes && !this.compares ? String(value) : value }] };
  }

  testOf({ isNegated, phrases }: Sentence): Test {
    const parts = phrases.flatMap((phrase) => this.apart(phrase));
    const isUnequal = parts.some((phrase) => 'word' in phrase && phrase.operator === '!=');
    if (isUnequal && parts.length > 1)
      throw new UsageError('!= takes one value. For several, write not(a, b).');
    const items = parts.flatMap((phrase) => this.itemsOf(phrase));
    if (isUnequal) return { isNegated: !isNegated, items };
    return isNegated ? negated(items) : { isNegated, items };
  }

  /** A date that has lost its format is a number. */
  checkKinds({ items }: Test): void {
    for (const value of items.flatMap(valuesIn)) this.kinds.add(kindOfValue(value));
    if (this.kinds.has('number') && this.kinds.has('date'))
      throw new UsageError('Its column has both numbers and dates. Format all as one or the other.');
  }

  private spellingsOf(text: string): Set<string> {
    return this.spellings.get(text.toLowerCase()) ?? new Set();
  }

  private apart(phrase: Phrase): Phrase[] {
    if (!('word' in phrase) || phrase.word.form !== 'bare' || !/\d,\d/.test(phrase.word.text))
      return [phrase];
    const { operator, word } = phrase;
    if (!this.notation.numbers.isList(word.text, operator !== '')) return [phrase];
    return word.text
      .split(',')
      .map((text, i) => ({ operator: i === 0 ? operator : '', word: { text, form: 'bare' } }));
  }

  private itemsOf(phrase: Phrase): Item[] {
    if (!('word' in phrase)) {
      const [low, high] = [this.boundOf(phrase.low), this.boundOf(phrase.high)];
      if (kindOfValue(low.value) !== kindOfValue(high.value))
        throw new UsageError('The ends of a range have to be of one kind.');
      if ((low.value as number) > (high.value as number))
        throw new UsageError('A range has its lower end first.');
      return [{ low: lowBound(low, phrase.isLowOpen), high: highBound(high, phrase.isHighOpen) }];
    }
    if (isOrdering(phrase)) return [comparison(phrase.operator, this.boundOf(phrase.word))];
    const operand = this.operandOf(phrase.word);
    const { value } = operand;
    if (typeof value !== 'string') return [comparison('=', operand)];
    if (this.compares && phrase.word.form === 'bare') refuseStrayText(value);
    const others = phrase.word.form === 'bare' ? this.spellingsOf(value) : [];
    // A spreadsheet curls the apostrophes that people type.
    return [...new Set([value, value.replace(/[‘’]/g, "'"), ...others])].map((text) => ({ value: text }));
  }

  private boundOf(word: Word): Operand {
    const operand = this.operandOf(word);
    if (word.form === 'quoted' || ['number', 'date'].includes(kindOfValue(operand.value) ?? ''))
      return operand;
    throw new UsageError(
      `${quote(word.text)} is no number or date to compare with. To compare with text, put it in quotes.`,
    );
  }

  private operandOf({ text, form }: Word): Operand {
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
