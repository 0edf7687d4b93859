import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';

// The grammar of an input cell. Literals stay text here, as their meaning depends on the rest of the file.

/** A value as it was typed: with no quotes, in quotes, or marked as a date. */
export interface Literal {
  readonly text: string;
  readonly form: 'bare' | 'quoted' | 'date';
}

export type UnaryTest =
  | { readonly operator: string; readonly literal: Literal }
  | {
      readonly low: Literal;
      readonly high: Literal;
      readonly isLowOpen: boolean;
      readonly isHighOpen: boolean;
    };

export interface UnaryTests {
  readonly isNegated: boolean;
  readonly tests: readonly UnaryTest[];
}

const STRING = String.raw`["“”„«](?:[^"“”»\\]|\\.)*["“”»]|['‘‚][^'‘’]*['‘’]`;
const MARKED = String.raw`(?:date(?: and time)? ?\( ?(?:${STRING}) ?\)|@?(?:${STRING}))`;
const END = String.raw`(${MARKED}|[^[\]()]{1,60}?)`;
const NEXT = String.raw`\s*(?:[,;]\s*|$)`;
const RANGE = new RegExp(String.raw`([[\](])\s*${END}\s*(?:\.\.\.?|…)\s*${END}\s*([[\])])${NEXT}`, 'iy');
const OPERATOR = /(<\s?=|>\s?=|=<|=>|<>|!=|==|[<>=≤≥≠])?\s*/y;
const WORD = new RegExp(
  String.raw`(${MARKED})${NEXT}|([a-z]{3,9}\.? \d\d?, \d{4}|(?:[^,;]|(?<=\d),(?=\d))+)(?:[,;]\s*|$)`,
  'iy',
);
const SPELLINGS: Readonly<Record<string, string>> = {
  '≤': '<=',
  '=<': '<=',
  '≥': '>=',
  '=>': '>=',
  '<>': '!=',
  '≠': '!=',
  '==': '=',
};
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r' };
const IS_MARKED = new RegExp(`^${MARKED}$`, 'i');

export function literalOf(written: string): Literal {
  if (!IS_MARKED.test(written)) return { text: written.trim(), form: 'bare' };
  const string = written.replace(/^(?:date[a-z ]*\( ?|@)/i, '');
  const inside = (
    string === written || written.startsWith('@') ? string : string.slice(0, -1).trimEnd()
  ).slice(1, -1);
  const text = inside.replace(/\\(["'\\ntr])/g, (_, letter) => ESCAPES[letter] ?? letter);
  return { text, form: string === written ? 'quoted' : 'date' };
}

/** Returns `undefined` for a cell that matches anything. */
export function splitCell(cell: string): UnaryTests | undefined {
  // The apostrophe with which a spreadsheet marks text is sometimes saved with the cell.
  const text = cell
    .replace(/^'(?=[-=<>+][^']*$)/, '')
    .replace(/\s+/g, (blank) => (blank.includes('\n') ? ' ' : blank));
  if (/^[-–—−]?$/.test(text)) return undefined;
  const inside = /^not ?\((.*)\)$/i.exec(text)?.[1]?.trim();
  const list = inside ?? text;
  const tests: UnaryTest[] = [];
  const refuse = (): never => {
    throw new UsageError(
      `${quote(cut(cell))} is not a test. Write one such as >= 18, [1..5], "a","b" or not("x"), and put other text in quotes.`,
    );
  };
  let position = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    const found = pattern.exec(list);
    if (found !== null) position = pattern.lastIndex;
    return found;
  };
  do {
    const [, opening, low, high = '', closing] = take(RANGE) ?? [];
    if (low !== undefined) {
      tests.push({
        low: literalOf(low),
        high: literalOf(high),
        isLowOpen: opening !== '[',
        isHighOpen: closing !== ']',
      });
      continue;
    }
    const operator = take(OPERATOR)?.[1]?.replace(' ', '') ?? '';
    const found = take(WORD) ?? refuse();
    const literal = literalOf(found[1] ?? (found[2] as string));
    if (literal.form === 'bare' && (literal.text === '' || isBrokenTest(literal.text))) refuse();
    tests.push({ operator: SPELLINGS[operator] ?? operator, literal });
  } while (position < list.length);
  return { isNegated: inside !== undefined, tests };
}

/** Whether bare text looks like a mistyped test. */
function isBrokenTest(text: string): boolean {
  return /^["“„[\]?=]|^\( ?-?\d(?!\d*\) ?\d)|^not ?\(|^[-–—]$|[<>≤≥]|\d ?(\.\.|…)|\.\. ?-?\d|\( ?["“?]/i.test(
    text,
  );
}
