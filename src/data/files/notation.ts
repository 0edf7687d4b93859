import type { Expectation } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { type DateOrder, Dates, type ParsedDate } from './dates';
import { type DecimalMark, Numbers } from './numbers';
import { NO_RESULT } from './sheet';

export interface NotationOptions {
  /** The decimal mark, `'.'` or `','`. It settles what `1,000` and `2,5` mean if the file does not show it. */
  readonly decimal?: DecimalMark;
  /** Either `'dmy'` or `'mdy'`. It settles what `03/04/2026` means if the file does not show it. */
  readonly dateOrder?: DateOrder;
}

export const oneOf = (...choices: string[]): Expectation => [
  choices.map((choice) => `'${choice}'`).join(' or '),
  (value) => choices.includes(value as string),
];

export const NOTATION_OPTIONS = { decimal: oneOf('.', ','), dateOrder: oneOf('dmy', 'mdy') };

/** `true` and `false` in any case, and as spreadsheets in other languages write them. */
export function booleanOf(text: string): boolean | undefined {
  if (/^true$/i.test(text) || /^(WAHR|VRAI|VERDADERO|VERDADEIRO|VERO|WAAR|PRAWDA)$/.test(text)) return true;
  return /^false$/i.test(text) || /^(FALSCH|FAUX|FALSO|ONWAAR|FAŁSZ)$/.test(text) ? false : undefined;
}

export function refuseFormulaError(text: string): void {
  if (text === NO_RESULT)
    throw new UsageError(
      'It holds a formula that was saved with no result. Open the workbook in a spreadsheet, and save it.',
    );
  if (/^#(N\/A|NV|[\p{Lu}/0]{3,12}[!?]|#{3,})$|^Err:\d{3}$/u.test(text))
    throw new UsageError(`It holds the error ${text}. Mend its formula.`);
}

/** How one file writes its values. */
export class Notation {
  readonly numbers: Numbers;
  readonly dates: Dates;

  constructor({ decimal, dateOrder }: NotationOptions, delimiter?: string) {
    this.numbers = new Numbers(decimal, delimiter);
    this.dates = new Dates(dateOrder);
  }

  learn(text: string): void {
    this.numbers.learn(text);
    this.dates.learn(text);
  }

  /** Parses a text as a number, a boolean or a date. Returns `undefined` for plain text. A threshold is an input cell's. */
  read(text: string, isThreshold = false): number | boolean | ParsedDate | undefined {
    refuseFormulaError(text);
    return this.numbers.read(text, isThreshold) ?? booleanOf(text) ?? this.dates.read(text);
  }
}
