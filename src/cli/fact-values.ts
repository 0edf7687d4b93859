import { parseTemporal } from '../data/feel/parse-temporal';
import { booleanOf, type Notation, refuseFormulaError } from '../data/files/notation';
import { type Entry, tidy } from '../data/files/sheet';
import { UsageError } from '../values/errors';
import { cut, quote } from '../values/show';
import type { Input } from './decider';
import { largeIntegerOf } from './large-integers';

const YES_OR_NO = /^(?:(y|yes|1)|n|no|0)$/i;
const NOTHING = /^(|-|n\/?a|null|none)$/i;

/** Makes a check that refuses digits which may be one of the rules' codes without its zeros, as spreadsheets drop those. */
function codeCheck({ texts = [], codes = texts, bounds = [] }: Input): (text: string) => void {
  const named = new Set(codes);
  const bare = (digits: string): string => digits.replace(/^0+(?=\d)/, '');
  const padded = new Map(codes.filter((it) => /^0\d+$/.test(it)).map((it) => [bare(it), it]));
  const numerals = bounds.filter((it) => /^\d+$/.test(it));
  // Ranges of codes of one length put a shorter one in the wrong place.
  const [first] = numerals;
  const bound = numerals.every(({ length }) => length === first?.length) ? first : undefined;
  return (text) => {
    if (padded.size === 0 || named.has(text) || !/^\d+$/.test(text)) return;
    const code = padded.get(bare(text)) ?? bound;
    if (code === undefined || code.length <= text.length) return;
    throw new UsageError(
      `${quote(cut(text))} may be the code ${quote(text.padStart(code.length, '0'))} without its leading zeros. Write it with them, or name it in the rules as it is.`,
    );
  };
}

/** Reads the text of a fact as the kind of value that the rules compare it with. */
export function valueReader(input: Input, notation: Notation): (written: Entry) => unknown {
  const { type, texts = [], isMeasure } = input;
  const checkCode = codeCheck(input);
  const spellings = new Map<string, string | undefined>();
  const loosely = (text: string): string =>
    text.normalize('NFKC').toLowerCase().replace(/[‘’]/g, "'").replace(/ +/g, ' ');
  for (const text of texts) spellings.set(loosely(text), spellings.has(loosely(text)) ? undefined : text);
  const named = new Set(texts);

  function numberOf(text: string): unknown {
    const numeral = text.replace(/^(-?)0+(?=\d)/, '$1').replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
    return largeIntegerOf(numeral) ?? notation.numbers.read(numeral);
  }

  function read(text: string): unknown {
    switch (type) {
      case 'number':
        return numberOf(text);
      case 'date':
        return notation.dates.read(text)?.date;
      case 'boolean':
        return (
          booleanOf(text) ?? (YES_OR_NO.test(text) ? YES_OR_NO.exec(text)?.[1] !== undefined : undefined)
        );
      default: {
        const value = type === 'guess' ? notation.read(text) : undefined;
        if (
          isMeasure &&
          (typeof value === 'boolean' || (value === undefined && parseTemporal(text) === null))
        )
          return numberOf(text);
        return typeof value === 'object' ? value.date : (value ?? spellings.get(loosely(text)) ?? text);
      }
    }
  }

  return (written) => {
    const text = tidy(String(written));
    if (named.has(text)) return text;
    if (type === 'text') checkCode(text);
    if (typeof written === 'number' && (type === 'number' || type === 'guess')) return written;
    if (text === '') return undefined;
    refuseFormulaError(text);
    const value = read(text);
    if (value !== undefined || NOTHING.test(text)) return value;
    const wanted = isMeasure ? 'a number, a date, a time or a duration' : `a ${type}`;
    throw new UsageError(
      `${quote(cut(text))} is not ${type === 'boolean' ? 'true or false' : wanted}, as the rules need.`,
    );
  };
}
