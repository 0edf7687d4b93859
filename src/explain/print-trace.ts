import { printTree, type Twig, titleOf } from '../values/printing';
import type { Cause, FiredRule, Step, Trace } from './types';

const NOTES = {
  change: '',
  apply: '',
  merged: '  (not announced)',
  quiet: '  (quiet)',
  plain: '  (not watched)',
};

function describeStep({ kind, object, path, previous, value, added, removed }: Cause): string {
  if (kind === 'insert' || kind === 'retract') return `${kind} ${object}: ${value}`;
  if (kind === 'time') return `time reaches ${value} for ${object}`;
  const items = [added !== '[]' && `added ${added}`, removed !== '[]' && `removed ${removed}`].filter(
    Boolean,
  );
  const difference = added === undefined ? `${previous} → ${value}` : items.join(', ') || 'reordered';
  const text = path === '' ? object : `${object}.${path}: ${difference}`;
  return kind === 'apply' ? `apply ${text}` : text + NOTES[kind];
}

function headOf(name: string, filters: string | undefined, isWithdrawn: boolean | undefined): string {
  return isWithdrawn ? `✗ ${titleOf(name, filters)}  withdrawn` : `✓ ${titleOf(name, filters)}`;
}

function factsOf(facts: FiredRule['facts'] = {}): string {
  const named = Object.entries(facts).map(([slot, label]) => `${slot}: ${label}`);
  return named.length === 0 ? '' : `  for ${named.join(', ')}`;
}

function stepTwig(step: Step, isInUndone: boolean): Twig {
  const isUndone = step.undoneBy !== undefined;
  return {
    text: describeStep(step),
    beneath: () => [
      ...step.fired.map((rule) => ruleTwig(rule, isUndone)),
      ...(isUndone && !isInUndone ? [{ text: `↩ rolled back: ${step.undoneBy}` }] : []),
    ],
  };
}

function ruleTwig(
  { name, filters, facts, steps, calledOver, threw, isWithdrawn }: FiredRule,
  isInUndone: boolean,
): Twig {
  return {
    text: threw
      ? `✗ ${titleOf(name, filters)}${factsOf(facts)}  threw`
      : headOf(name, filters, isWithdrawn) + factsOf(facts),
    beneath: () => [
      ...steps.map((step) => stepTwig(step, isInUndone)),
      ...(calledOver ? [{ text: 'over: no later rule saw this' }] : []),
    ],
  };
}

export function printTrace({ steps, failure }: Pick<Trace, 'steps' | 'failure'>): string {
  const twigs = steps.map((step) => stepTwig(step, false));
  if (failure !== undefined && steps.at(-1)?.undoneBy !== failure) twigs.push({ text: `threw ${failure}` });
  return printTree(twigs) || 'Nothing changed.';
}

export function printCauses(causes: readonly Cause[], subject: string): string {
  const from = (i: number): Twig[] => {
    const cause = causes[i];
    if (cause === undefined) return [];
    const step: Twig = { text: describeStep(cause), beneath: () => from(i + 1) };
    return cause.rule === undefined
      ? [step]
      : [
          {
            text: headOf(cause.rule, cause.filters, cause.isWithdrawn) + factsOf(cause.facts),
            beneath: () => [step],
          },
        ];
  };
  return printTree(from(0)) || `Nothing in this trace left a value in ${subject}.`;
}
