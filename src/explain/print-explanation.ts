import { printTree, type Twig, titleOf } from '../values/printing';
import { byDistance } from './failures';
import type { Explanation, Failure, RuleExplanation } from './types';

/** After this many, each miss gets a single line. */
const MISSES_IN_FULL = 10;

export function printExplanation({ subject, rules }: Explanation): string {
  return printTree([
    {
      text: subject,
      beneath: () => (rules.length === 0 ? [{ text: 'There are no rules.' }] : twigsOf(rules, 0)),
    },
  ]);
}

/** Matches come first, in turn, and then the misses, nearest first. `inherited` failures are shown on the group. */
function twigsOf(rules: readonly RuleExplanation[], inherited: number): Twig[] {
  const misses = rules.filter(({ matches }) => !matches).sort(byDistance);
  return [
    ...rules.filter(({ matches }) => matches).map((rule) => inFull(rule, inherited)),
    ...misses.map((rule, i) => (i < MISSES_IN_FULL ? inFull(rule, inherited) : inBrief(rule, inherited))),
  ];
}

function inFull({ name, filters, matches, failures, rules = [] }: RuleExplanation, inherited: number): Twig {
  const own = failures.slice(inherited);
  const isFar = own.some((failure) => failure.isFar);
  const note = !matches && own.length === 0 ? '  (held back only by its group)' : '';
  return {
    text: `${matches ? '✓' : '✗'} ${titleOf(name, filters)}${note}`,
    beneath: () => [
      ...own.filter((failure) => failure.isFar === isFar).map((failure) => ({ text: describe(failure) })),
      ...(isFar ? [] : twigsOf(rules, failures.length)),
    ],
  };
}

function inBrief({ name, failures }: RuleExplanation, inherited: number): Twig {
  const [first = failures[0] as Failure, ...others] = failures.slice(inherited);
  return { text: `✗ ${name}  (${describe(first)}${others.length > 0 ? `, and ${others.length} more` : ''})` };
}

function describe({ subject, expected, actual }: Failure): string {
  return `${subject}: expected ${expected}, got ${actual}`;
}
