import type { Definition } from './definition/definition';
import type { StateNode } from './definition/model';

/**
 * What `machine.analyse` finds out about the states of a definition. It assumes that every guard passes.
 *
 * @example const { start, end, unreachable } = checkout.analyse();
 */
export interface Analysis<S = string> {
  /** The states that no other state leads to. */
  readonly start: readonly S[];
  /** The states that lead to no other state. */
  readonly end: readonly S[];
  /** The states that cannot be reached from the initial state. */
  readonly unreachable: readonly S[];
}

export function analyse(definition: Definition): Analysis {
  const routeSets = [...definition.routes.all, ...definition.rescueRouteSets()].map(({ from, to }) => ({
    sources: from.list().filter(({ isFinal }) => !isFinal),
    targets: to.list(),
  }));
  const leadingElsewhere = (these: StateNode[], those: StateNode[]): StateNode[] =>
    these.filter((state) => those.some((other) => other !== state));
  const exits = new Map<StateNode, Set<StateNode[]>>();
  for (const { sources, targets } of routeSets) {
    for (const source of sources)
      exits.set(source, (exits.get(source) ?? new Set<StateNode[]>()).add(targets));
  }
  const reached = new Set([definition.initial]);
  const taken = new Set<StateNode[]>();
  for (const state of reached) {
    for (const targets of exits.get(state) ?? []) {
      if (!taken.has(targets)) for (const target of targets) reached.add(target);
      taken.add(targets);
    }
  }
  const outside = (states: ReadonlySet<unknown>): string[] =>
    definition.states.all.filter((state) => !states.has(state)).map(({ name }) => name);
  return {
    start: outside(new Set(routeSets.flatMap(({ sources, targets }) => leadingElsewhere(targets, sources)))),
    end: outside(new Set(routeSets.flatMap(({ sources, targets }) => leadingElsewhere(sources, targets)))),
    unreachable: outside(reached),
  };
}
