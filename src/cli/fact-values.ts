import { booleanOf, type Notation, refuseFormulaError } from '../data/files/notation';
import { type Entry, tidy } from '../data/files/sheet';
import { UsageError } from '../values/errors';
import { cut, quote } from '../values/show';
import type { Input } from './decider';
import { largeIntegerOf } from './large-integers';

const YES_OR_NO = /^(?:(y|yes|1)|n|no|0)$/i;
const NOTHING = /^(|-|n\/?a|null|none)$/i;

/** Reads the text of a fact as the kind of value that the rules compare it with. */
export function valueReader({ type, texts = [] }: Input, notation: Notation): (written: Entry) => unknown {
  const spellings = new Map<string, string | undefined>();
  const loosely = (text: string): string =>
    text.normalize('NFKC').toLowerCase().replace(/[‘’]/g, "'").replace(/ +/g, ' ');
  for (const text of texts) spellings.set(loosely(text), spellings.has(loosely(text)) ? undefined : text);
  const named = new Set(texts);

  function read(text: string): unknown {
    switch (type) {
      case 'number': {
        const numeral = text.replace(/^(-?)0+(?=\d)/, '$1').replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
        return largeIntegerOf(numeral) ?? notation.numbers.read(numeral);
      }
      case 'date':
        return notation.dates.read(text)?.date;
      case 'boolean':
        return (
          booleanOf(text) ?? (YES_OR_NO.test(text) ? YES_OR_NO.exec(text)?.[1] !== undefined : undefined)
        );
      default: {
        const value = type === 'guess' ? notation.read(text) : undefined;
        return typeof value === 'object' ? value.date : (value ?? spellings.get(loosely(text)) ?? text);
      }
    }
  }

  return (written) => {
    const text = tidy(String(written));
    if (named.has(text)) return text;
    if (typeof written === 'number' && (type === 'number' || type === 'guess')) return written;
    if (text === '') return undefined;
    refuseFormulaError(text);
    const value = read(text);
    if (value !== undefined || NOTHING.test(text)) return value;
    throw new UsageError(
      `${quote(cut(text))} is not ${type === 'boolean' ? 'true or false' : `a ${type}`}, as the rules need.`,
    );
  };
}
