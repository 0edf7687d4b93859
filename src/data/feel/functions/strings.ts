import type { RE2JS } from 're2js';
import type { StepBudget } from '../step-budget';
import { textOf, type Value } from '../values';
import { type Functions, form } from './define';
import { regexFor } from './patterns';

/** The part of a list from a position that counts from 1, or back from -1. */
export function partOf<T>(items: readonly T[], start: number, length = Infinity): T[] | null {
  if (start === 0 || Math.abs(start) > Math.max(items.length, 1) || length < 0) return null;
  const from = start > 0 ? start - 1 : items.length + start;
  return items.slice(from, from + length);
}

/** The pieces of a text between the matches of a regex, and what `between` makes of each match. */
export function piecesOf(
  regex: RE2JS,
  input: string,
  budget: StepBudget,
  between: (group: (i: number) => string) => string[],
): string[] {
  const matcher = regex.matcher(input);
  const pieces: string[] = [];
  let end = 0;
  while (matcher.find()) {
    // Each search may read to the end of the text.
    budget.spend(1 + (input.length - end) / 100);
    pieces.push(
      input.slice(end, matcher.start()),
      ...between((i) => (i <= matcher.groupCount() && matcher.group(i)) || ''),
    );
    end = matcher.end();
  }
  return [...pieces, input.slice(end)];
}

export function joinTexts(
  list: readonly Value[],
  delimiter: string | undefined,
  budget: StepBudget,
): string | null {
  const texts = list.filter((item) => item !== null);
  if (!texts.every((item) => typeof item === 'string')) return null;
  budget.spend(texts.reduce((sum, text) => sum + text.length + (delimiter?.length ?? 0), 0));
  return texts.join(delimiter ?? '');
}

export const STRING_FUNCTIONS: Functions = {
  string: form(['from: any'], (from, budget) => (from === null ? null : textOf(from, budget))),
  substring: form(['string: string', 'start position: integer', 'length?: integer'], (text, start, length) =>
    partOf([...text], start, length)?.join(''),
  ),
  'string length': form(['string: string'], (text) => [...text].length),
  'upper case': form(['string: string'], (text) => text.toUpperCase()),
  'lower case': form(['string: string'], (text) => text.toLowerCase()),
  'substring before': form(['string: string', 'match: string'], (text, match) =>
    text.slice(0, Math.max(0, text.indexOf(match))),
  ),
  'substring after': form(['string: string', 'match: string'], (text, match) =>
    text.includes(match) ? text.slice(text.indexOf(match) + match.length) : '',
  ),
  contains: form(['string: string', 'match: string'], (text, match) => text.includes(match)),
  'starts with': form(['string: string', 'match: string'], (text, match) => text.startsWith(match)),
  'ends with': form(['string: string', 'match: string'], (text, match) => text.endsWith(match)),
  matches: form(['input: string', 'pattern: string', 'flags?: string'], (input, pattern, flags, budget) =>
    regexFor(pattern, flags ?? '', input, budget).test(input),
  ),
  replace: form(
    ['input: string', 'pattern: string', 'replacement: string', 'flags?: string'],
    (input, pattern, replacement, flags, budget) =>
      piecesOf(regexFor(pattern, flags ?? '', input, budget), input, budget, (group) => {
        budget.spend(replacement.length * (1 + group(0).length));
        return [
          flags?.includes('q')
            ? replacement
            : replacement.replace(
                /\\([$\\])|\$(\d)/g,
                (_, escaped, digit) => escaped ?? group(Number(digit)),
              ),
        ];
      }).join(''),
  ),
  split: form(['string: string', 'delimiter: string'], (text, delimiter, budget) =>
    piecesOf(regexFor(delimiter, '', text, budget), text, budget, () => []),
  ),
  'string join': form(['list: list', 'delimiter?: string'], joinTexts),
};
