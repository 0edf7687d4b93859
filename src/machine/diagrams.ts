import { mermaidLabel } from '../values/show';
import type { Analysis } from './analysis';

/** What a diagram needs of a machine. */
interface Drawable {
  readonly states: readonly string[];
  readonly initial: string;
  readonly transitions: readonly {
    readonly from: string;
    readonly to: string;
    readonly event: string | undefined;
    readonly timeout?: string;
  }[];
  analyse(): Analysis;
}

// States get ids of our own, and names appear only as escaped labels.

const withTimeout = (event: string, timeout: string | undefined): string =>
  timeout ? `${event} (${timeout})` : event;

function idsOf({ states }: Drawable): (state: string) => string {
  const ids = new Map(states.map((state, i) => [state, `s${i}`]));
  return (state) => ids.get(state) as string;
}

/**
 * Returns the text of a Mermaid state diagram of a machine.
 *
 * @example writeFileSync('checkout.mmd', toMermaid(checkout));
 */
export function toMermaid(machine: Drawable): string {
  const id = idsOf(machine);
  return [
    'stateDiagram-v2',
    ...machine.states.map((state) => `state "${mermaidLabel(state)}" as ${id(state)}`),
    `[*] --> ${id(machine.initial)}`,
    ...machine.transitions.map(
      ({ from, to, event, timeout }) =>
        `${id(from)} --> ${id(to)}${event ? `: ${mermaidLabel(withTimeout(event, timeout))}` : ''}`,
    ),
    ...machine.analyse().end.map((state) => `${id(state)} --> [*]`),
  ].join('\n  ');
}

/**
 * Returns the text of a Graphviz graph of a machine.
 *
 * @example writeFileSync('checkout.dot', toDot(checkout));
 */
export function toDot(machine: Drawable): string {
  const id = idsOf(machine);
  const { end } = machine.analyse();
  const label = (text: string): string =>
    `label="${text
      .replace(/["\\]/g, '\\$&')
      .replace(/&/g, '&amp;')
      .replace(/\r\n?|\n/g, '\\n')
      .replace(/\p{Cc}/gu, ' ')}"`;
  const lines = [
    'digraph {',
    'rankdir=LR;',
    'node [shape=box, style=rounded];',
    'start [shape=point];',
    ...machine.states.map(
      (state) => `${id(state)} [${label(state)}${end.includes(state) ? ', peripheries=2' : ''}];`,
    ),
    `start -> ${id(machine.initial)};`,
    ...machine.transitions.map(
      ({ from, to, event, timeout }) =>
        `${id(from)} -> ${id(to)}${event ? ` [${label(withTimeout(event, timeout))}]` : ''};`,
    ),
  ];
  return `${lines.join('\n  ')}\n}`;
}
