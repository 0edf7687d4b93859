import { isDate } from '../../values/kinds';
import { cut, quote } from '../../values/show';
import { DAY } from '../files/dates';
import { withoutMarks } from '../files/footnotes';
import { clockTexts, secondsIn } from '../files/times';
import type { CellKind } from '../tables/types';
import {
  looseTestInWords,
  MAX_PHRASE,
  meansAny,
  meansNil,
  meansTheRest,
  testInWords,
  yesOrNo,
} from './phrases';
import { type Point, pointOfBound, type Scale } from './points';
import type { UnaryTest } from './split-cell';

// Text with no quotes is read as that text. These are the other things that its writer may have meant.

export interface Situation {
  readonly value: unknown;
  readonly point: Point | undefined;
  /** Whether some row matches the facts as the table is read. */
  readonly hasWinner: boolean;
  /** Whether some cell of the column names a text. */
  names(text: unknown): boolean;
}

export interface Meaning {
  /** Completes "It may mean …". */
  readonly as: string;
  /** How to write the cell so that it does. */
  readonly write: string;
  /** The option `kinds` that settles it too. */
  readonly kind?: CellKind;
  /** Whether the text is often meant as it stands. A row that names the fact then shows that it is. */
  readonly isWeak?: boolean;
}

/** Another reading of a text. It matches `values`, or those on a `scale`, or else any, as far as `covers` agrees. */
export interface Reading {
  readonly text: string;
  readonly meaning: Meaning;
  readonly values?: readonly unknown[];
  readonly scale?: Scale;
  readonly covers?: (situation: Situation) => boolean;
}

const ANY: Meaning = { as: 'any value', write: '-' };
const THE_REST: Meaning = { ...ANY, isWeak: true };
const NIL: Meaning = { as: 'a missing value', write: 'null' };
const NEGATION: Meaning = { as: 'all other values', write: 'not(…)' };
const STATE: Meaning = { ...NEGATION, isWeak: true };
const CHOICE: Meaning = { as: 'a list', write: 'commas between the values' };
const COMPOUND: Meaning = { ...CHOICE, isWeak: true };
const PATTERN: Meaning = { as: 'a pattern, which a cell cannot be', write: 'a list of the values' };
const ONE_NAME: Meaning = { as: 'one name with a comma in it', write: 'quotes around the name' };
const TRUTH: Meaning = { as: 'true or false', write: 'true or false', kind: 'boolean' };
const NUMBERS: Meaning = { as: 'numbers', write: 'a test such as [1..5] or >= 18', kind: 'number' };
const DATES: Meaning = { as: 'dates', write: 'a test such as [2026-01-01..2026-03-31]', kind: 'date' };
const TIME: Meaning = { as: 'that same time', write: 'it as the facts do', isWeak: true };
const TIMES: Meaning = { as: 'a range of times', write: 'a test such as ["08:00".."17:00"]' };
const SERIES: Meaning = { as: 'a range', write: 'a list of the values' };
const CODES: Meaning = { ...SERIES, isWeak: true };
const BRACKETS: Meaning = { as: 'a value of a list in brackets', write: 'the list with no brackets' };
const ASIDE: Meaning = { ...BRACKETS, isWeak: true };
const FOOTNOTE: Meaning = { as: 'a value with a footnote mark', write: 'it with no mark', isWeak: true };
const RANGES: Partial<Record<Scale, Meaning>> = { number: NUMBERS, date: DATES, time: TIMES };

const NOT =
  /^(?:!|~|(?:is |does )?not(?: in| equal to| one of)? |isn['’]t |(?:(?:all|any|anything|everything|everyone) )?(?:except(?: for)?|but|excluding|excl\.|other than) |nicht |außer |sauf )\s*(.+)$/i;
/** What follows `not` in the name of a state, such as `not started`. */
const IS_STATE =
  /^not (\p{L}{3,}(ed|[ai]ble)|paid|sent|set|sure|done|found|known|ready|due|met|ok|in (stock|use)|(yet|at|for|very) .*)$/iu;

export const isWildcard = ({ meaning }: Reading): boolean => meaning === ANY;

/** Whether a reading is likely enough to be pointed out before any fact shows it. */
export const isWorthANote = ({ meaning }: Reading): boolean => !meaning.isWeak && meaning !== ONE_NAME;

function wildcardOf(text: string): Reading | undefined {
  if (meansAny(text)) return { text, meaning: ANY };
  return meansTheRest(text) ? { text, meaning: THE_REST } : undefined;
}

function negationOf(text: string): Reading | undefined {
  const denied = NOT.exec(text)?.[1];
  const opposite = denied ?? /^(?:non[- ]|no )(.+)$/i.exec(text)?.[1];
  if (opposite === undefined) return undefined;
  const isNil = meansNil(opposite) || /^null$/i.test(opposite);
  const differs = ({ value }: Situation): boolean =>
    isNil ? value !== null && value !== undefined : String(value) !== opposite;
  if (denied !== undefined && !IS_STATE.test(text)) return { text, meaning: NEGATION, covers: differs };
  // Under non-EU, another code such as US may be one of the rest. A word is taken for another label.
  const isOtherCode = (value: unknown): boolean =>
    /^non/i.test(text) && [opposite, value].every((it) => typeof it === 'string' && /^[A-Z]{2,4}$/.test(it));
  const covers = (situation: Situation): boolean =>
    differs(situation) &&
    !situation.names(situation.value) &&
    (situation.names(opposite) ||
      isOtherCode(situation.value) ||
      (denied !== undefined && situation.hasWinner));
  return { text, meaning: STATE, covers };
}

function truthOf(text: string): Reading | undefined {
  const truth = yesOrNo(text);
  if (truth === undefined || /\d/.test(text)) return undefined;
  // An x is a tick in some tables, and "does not matter" in others.
  if (/^x$/i.test(text)) return { text, meaning: TRUTH, values: [true, false, 'true', 'TRUE'] };
  const words = truth ? ['true', 'yes', 'y', '1'] : ['false', 'no', 'n', '0'];
  const spellings = words.flatMap((word) => [
    word,
    word.toUpperCase(),
    word.replace(/./, (it) => it.toUpperCase()),
  ]);
  const others = spellings.filter((word) => word.toLowerCase() !== text.toLowerCase());
  return {
    text,
    meaning: TRUTH,
    values: [truth, Number(truth), ...new Set(/^[tf]$/i.test(text) ? others.slice(0, 3) : others)],
    covers: ({ value, names }) => !names(value),
  };
}

function choiceOf(text: string): Reading | undefined {
  const inner = /^(?:in|one of|either|any of) ?\(?(.+?)\)?$/i.exec(text)?.[1];
  const listed =
    inner !== undefined && /^[a-z]+( of)?[ (]/i.test(text) && !/^in [a-z]/.test(text) ? inner : text;
  const values = listed
    .replace(/^[A-Z]{2,3}( [A-Z]{2,3})+$/, (codes) => codes.replaceAll(' ', '/'))
    .split(/ or | oder | and | ?[|/&] ?| \+ /i)
    .map((part) => part.replace(/^(or|and) |\)$/i, ''));
  if (values.length === 1 && (values[0] === text || /\(.*\)$/.test(text))) return undefined;
  const numbers = values.filter((part) => /^\d+$/.test(part)).map(Number);
  return { text, meaning: / or |\|/i.test(text) ? CHOICE : COMPOUND, values: [...values, ...numbers] };
}

function patternOf(text: string): Reading | undefined {
  const [, verb, operand = ''] = /^(starts with|begins with|ends with|contains|like) (.+)$/i.exec(text) ?? [];
  if (verb === undefined && !/[\p{L}\d].*\*|^[*%].*[\p{L}\d]|\p{L}%$|\d([xX#_]{2,}|\?+|\.[xX])$/u.test(text))
    return undefined;
  const written =
    verb === undefined ? text.replace(/(?<=\d\.?)[xX?#_]+$/, '*') : operand.replace(/["']/g, '');
  const pieces = written.split(/[*%]/).filter((piece) => piece !== '');
  const isAtStart = verb === undefined ? !/^[*%]/.test(written) : /^(starts|begins)/i.test(verb);
  const covers = ({ value }: Situation): boolean => {
    const fact = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
    const isWhole = verb === undefined && fact === pieces.join('');
    return (
      !isWhole &&
      pieces.every((piece, i) => (i === 0 && isAtStart ? fact.startsWith(piece) : fact.includes(piece)))
    );
  };
  return { text, meaning: PATTERN, covers };
}

function spanOf(text: string, scale: Scale, low: number, high: number): Reading {
  const end = scale === 'date' ? high + DAY - 1 : high;
  // An end that is NaN leaves out nothing. Days, months and hours may run past their last, as in Nov-Feb.
  const covers = ({ point }: Situation): boolean => {
    const [isBefore, isAfter] = [(point as Point).at < low, (point as Point).at > end];
    return low > end ? !(isBefore && isAfter) : !isBefore && !isAfter;
  };
  return { text, meaning: RANGES[scale] ?? SERIES, scale, covers };
}

function rangeOf(text: string): Reading | undefined {
  return spanOfTest(text, testInWords(text)) ?? spanOfTest(text, looseTestInWords(text));
}

function spanOfTest(text: string, test: UnaryTest | undefined): Reading | undefined {
  if (test === undefined) return undefined;
  if ('literal' in test) {
    const bound = pointOfBound(test.literal.text);
    if (bound === undefined || bound.scale === 'letter') return undefined;
    return test.operator.startsWith('>')
      ? spanOf(text, bound.scale, bound.at, Infinity)
      : spanOf(text, bound.scale, -Infinity, bound.at);
  }
  const [low, high] = [pointOfBound(test.low.text), pointOfBound(test.high.text)];
  if (low === undefined || low.scale !== high?.scale) return undefined;
  const isCyclic = ['time', 'weekday', 'month'].includes(low.scale);
  const hasTwoUnits = /\p{L}/u.test(test.low.text);
  if (low.at > high.at && !isCyclic)
    return low.scale === 'number' && hasTwoUnits ? spanOf(text, 'number', -Infinity, Infinity) : undefined;
  // In 1-5k, the unit of the upper end may or may not be that of the lower.
  return spanOf(text, low.scale, Number.isNaN(high.at) ? high.at : low.at, high.at);
}

/** A time of day or a length of time, which facts may have as a number or spell otherwise. */
function timeOf(text: string): Reading | undefined {
  const seconds = secondsIn(text);
  if (seconds === undefined) return undefined;
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const half = hours < 12 ? 'AM' : 'PM';
  const spellings = clockTexts(seconds).flatMap((clock) => {
    const onDial = clock.replace(/\d+/, String(hours % 12 || 12));
    const withHalf = hours < 24 ? [`${onDial} ${half}`, `${onDial} ${half.toLowerCase()}`] : [];
    return [clock, clock.replace(/^0/, ''), ...withHalf];
  });
  const inHours = hours + minutes / 60;
  const values = [...new Set(spellings)].filter((it) => it !== text);
  return { text, meaning: TIME, values: [...values, inHours, Math.round(60 * inHours), inHours / 24] };
}

/** A range of codes that differ in their number, as in `A1-A5` and `Zone 1-3`. */
function codesOf(text: string): Reading | undefined {
  const [, prefix, low, again, high] =
    /^(\p{L}+[ -]?)(\d+)(?: ?[-–—~] ?| to | through | bis )(\1)?(\d+)$/u.exec(text) ?? [];
  // A1-5 is more often one code.
  if (prefix === undefined || (again === undefined && !prefix.endsWith(' '))) return undefined;
  if (Number(low) >= Number(high)) return undefined;
  const covers = ({ value }: Situation): boolean => {
    if (typeof value !== 'string' || !value.startsWith(prefix)) return false;
    const number = Number(/^\d+(?=(\.\d+)?$)/.exec(value.slice(prefix.length))?.[0]);
    return number >= Number(low) && number <= Number(high);
  };
  return { text, meaning: CODES, covers };
}

/** A piece of `(DE, FR)` or `{DE, FR}`, which keeps its bracket when the cell is split. */
function bracketedOf(text: string): Reading | undefined {
  const [, opening, inside, closing] = /^([({])? ?([^(){}]+?) ?([)}])?$/.exec(text) ?? [];
  if (inside === undefined || (opening ?? closing) === undefined) return undefined;
  const parts = inside.split(/ or | ?[|/] ?/i).map((part) => part.replace(/^['"](.*)['"]$/, '$1'));
  const numbers = parts.filter((part) => /^-?\d+(\.\d+)?$/.test(part)).map(Number);
  return { text, meaning: opening && closing ? ASIDE : BRACKETS, values: [...parts, ...numbers] };
}

const NAMES_A_MONTH =
  /\b(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?|Q[1-4])\b\.?( \d\d?(st|nd|rd|th)?)?,?[- ](19|20)\d\d\b/i;

/** A date among words that give no exact range, as in `from March 2026`. */
const datesOf = (text: string): Reading | undefined =>
  NAMES_A_MONTH.test(text) ? { text, meaning: DATES, scale: 'date' } : undefined;

/** A number with a unit or among words, as in `10 kg` and `ab 18`, or a period such as `March 2026`. */
function amountOf(text: string): Reading | undefined {
  const point = pointOfBound(text);
  if (point?.scale === 'number' && /[^\d.]/.test(text) && !/\d ?[A-Z]{1,2}$/.test(text.replace(/[KM]$/, '')))
    return Number.isNaN(point.at)
      ? { text, meaning: NUMBERS, scale: 'number', covers: ({ value }) => typeof value === 'number' }
      : { text, meaning: NUMBERS, values: [point.at, String(point.at)] };
  if (point?.scale === 'weekday' || point?.scale === 'month')
    return { text, meaning: DATES, scale: 'date', covers: ({ value }) => isDate(value) };
  if (
    /^(19|20)\d\d[-/ ](\d\d?|[QHW]\d\d?)$|^([a-z]{3,9}|[QH]\d|\d\d?)[-/ .](19|20)\d\d$|\d{4}-\d\d-\d\d./i.test(
      text,
    )
  )
    return { text, meaning: DATES, scale: 'date' };
  if (!/(^|\s)[$€£]?\d[\d.,]*\+?(\s|$)/.test(text) || !/\p{Ll}{2}/u.test(text)) return undefined;
  const isName = /^\p{L}*\p{Lu}/u.test(text);
  return {
    text,
    meaning: NUMBERS,
    scale: 'number',
    covers: ({ value }) => !isName || typeof value === 'number',
  };
}

/** The other readings of one text. With the kind `text`, those as another kind of value are ruled out. */
export function otherReadingsOf(text: string, kind: CellKind | undefined): Reading[] {
  if (text.length > MAX_PHRASE) return [];
  const plain = withoutMarks(text);
  if (plain)
    return [
      { text, meaning: FOOTNOTE, values: [plain, text.normalize('NFKC')] },
      ...otherReadingsOf(plain, kind).map((reading) => ({ ...reading, text })),
    ];
  const likeliest =
    truthOf(text) ?? rangeOf(text) ?? patternOf(text) ?? choiceOf(text) ?? timeOf(text) ?? amountOf(text);
  const readings: (Reading | undefined)[] = [
    negationOf(text) ?? wildcardOf(text),
    meansNil(text) ? { text, meaning: NIL, values: [null, undefined, ''] } : undefined,
    bracketedOf(text),
    likeliest,
    codesOf(text),
    likeliest?.scale === 'date' ? undefined : datesOf(text),
    // Facts may count the hours of a range of times.
    likeliest?.scale === 'time'
      ? { text, meaning: NUMBERS, scale: 'number', covers: ({ value }) => typeof value === 'number' }
      : undefined,
  ];
  return readings.filter((it): it is Reading => it !== undefined && !(kind === 'text' && it.meaning.kind));
}

/** The other readings of a whole cell: a list as one name, and text on several lines as a list. */
export function otherReadingsOfCell(text: string, isList: boolean): Reading[] {
  if (text.includes('\n')) {
    const lines = text.split('\n').map((line) => line.trim());
    const values = lines.flatMap((line) => (/^\d+$/.test(line) ? [line, Number(line)] : [line]));
    if (!isList) return [{ text, meaning: CHOICE, values }];
  }
  if (!isList || !/\p{L}/u.test(text)) return [];
  const parts = text.replace(/^not ?\((.*)\)$/i, '$1').split(/([,;]\s*)/);
  // A name has one comma, or is the whole cell.
  const pairs = parts.flatMap((_, i) => (i % 2 === 1 ? [parts.slice(i - 1, i + 2).join('')] : []));
  // The comma of "from Jan 1, 2026" splits the date.
  const dates =
    text.length <= MAX_PHRASE && /\d, \d{4}/.test(text) ? (rangeOf(text) ?? datesOf(text)) : undefined;
  return [{ text, meaning: ONE_NAME, values: [...new Set([text, ...pairs])] }, ...(dates ? [dates] : [])];
}

export function adviceOn({ text, meaning }: Reading, column: string): string {
  const { as, write, kind } = meaning;
  const option = kind ? `, or give ${quote(column)} the kind '${kind}' with the option kinds` : '';
  const asIs =
    meaning === ONE_NAME ? 'For a list, put each value in quotes.' : 'For the text, put it in quotes.';
  return `${quote(cut(text))} may mean ${as}. For that, write ${write}${option}. ${asIs}`;
}
