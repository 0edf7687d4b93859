import type { Loser, Reason } from '../conclusions/reason';
import { printTree, type Twig } from '../values/printing';
import { mermaidLabel } from '../values/show';

/** The data has them all. */
const MAX_SUPPORTS = 20;
const MAX_LOSERS = 10;

/** A rule with no name is called by its filters, which its condition says better. */
const isUnnamed = (rule: string): boolean => /^(when|match|none|some|collect)\(/.test(rule);

function capped<T>(items: readonly T[], limit: number, nodeOf: (item: T) => Twig): Twig[] {
  const rest = items.length > limit ? [{ text: `… and ${items.length - limit} more` }] : [];
  return [...items.slice(0, limit).map(nodeOf), ...rest];
}

function nodeOf(reason: Reason, isAsked = false): Twig {
  const { path, value, rule, condition, because, lost, isRepeat } = reason;
  if (isRepeat) return { text: `${path} is ${value}, as above` };
  const nearest = lost.toSorted((a, b) => a.unmet.length - b.unmet.length);
  const losers = (): Twig[] => capped(nearest, MAX_LOSERS, loserTwig);
  if (rule === undefined) {
    const note = lost.length > 0 ? ', as given: no rule about it holds' : isAsked ? ', as given' : '';
    return { text: `${path} is ${value}${note}`, beneath: losers };
  }
  const by = isUnnamed(rule) ? 'by a rule' : `by the rule "${rule}"`;
  const ground: Twig = {
    text:
      condition === undefined
        ? `${by}${because.length > 0 ? ', from' : ''}`
        : `${by}, which holds when ${condition}`,
    beneath: () => capped(because, MAX_SUPPORTS, (support) => nodeOf(support)),
  };
  return { text: `${path} is ${value}`, beneath: () => [ground, ...losers()] };
}

function loserTwig({ rule, value, holds, unmet }: Loser): Twig {
  const by = isUnnamed(rule) ? 'another rule' : `the rule "${rule}"`;
  const subject = value === undefined ? `not by ${by}` : `not ${value}${isUnnamed(rule) ? '' : `, by ${by}`}`;
  return { text: `${subject}: ${holds ? 'that holds too, but comes later' : unmet.join('; ')}` };
}

export function printWhy(reason: Reason): string {
  return printTree([nodeOf(reason, true)]);
}

/** Nodes get ids of our own, and users' text appears only as escaped labels. */
export function whyAsMermaid(reason: Reason): string {
  const lines = ['flowchart TD'];
  const nodes = [nodeOf(reason, true)];
  for (const [i, { text, beneath }] of nodes.entries()) {
    lines.push(`n${i}["${mermaidLabel(text)}"]`);
    for (const node of beneath?.() ?? []) lines.push(`n${i} --> n${nodes.push(node) - 1}`);
  }
  return lines.join('\n  ');
}
