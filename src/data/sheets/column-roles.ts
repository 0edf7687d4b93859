import { folded, type Line } from '../files/sheet';
import type { Heading } from './layout';
import { hasNoWords, textOf } from './looks';
import { hasOperators, wordsIn } from './remarks';

// Tells the columns that look like inputs, and may number the rules or bound another attribute.

const RANK =
  /^(rule )?(priority|prio|priorität|precedence|rank(ing)?|salience|(sort )?order|seq(uence)?|position|pos|step|line|case|index|id|no|num(ber)?|regel|hit policy.*)\.?$/i;
/** DMN writes the hit policy above the numbers of the rules. */
const HIT_POLICY = /^([UAPFRO]|C ?[+<>#]?|[Uu]nique|UNIQUE|[Ff]irst|FIRST|[Cc]ollect|COLLECT|Any|ANY)$/;
const BOUND =
  /\b(min(imum)?|max(imum)?|from|(up )?to|until|low(er)?|high(er)?|upper|start|end|over|under|above|below|at (least|most)|von|bis|ab)\b\.?|[<>≤≥]=?/gi;

export function mayNumberRules({ name, index }: Heading, isFirst: boolean, lines: readonly Line[]): boolean {
  const texts = lines.map(({ cells }) => textOf(cells[index]));
  if (RANK.test(wordsIn(name)) || (isFirst && HIT_POLICY.test(name)))
    return texts.some((text) => text !== '') && texts.every((text) => /^(R?\d+\.?)?$/.test(text));
  return isFirst && texts.length > 2 && texts.every((text, i) => text === String(i + 1));
}

/** What a name such as `min weight` or `validFrom` is a bound of. */
function boundedBy(name: string): string | undefined {
  const words = wordsIn(name);
  const rest = words.replace(BOUND, '');
  return rest === words ? undefined : folded(rest);
}

export function mayBeBound(heading: Heading, inputs: readonly Heading[], lines: readonly Line[]): boolean {
  const bounded = boundedBy(heading.name);
  if (bounded === undefined || !hasNoWords(lines, heading.index)) return false;
  return (
    !hasOperators(heading.index, lines) ||
    inputs.some(({ name }) => name !== heading.name && boundedBy(name) === bounded)
  );
}
