import type { Definition } from './definition/definition';
import type { StateNode } from './definition/model';

/** What the shape of a definition says about its states. Guards are taken to pass. */
export interface Analysis<S = string> {
  /** States that no other leads to. */
  readonly start: readonly S[];
  /** States that lead to no other. */
  readonly end: readonly S[];
  /** States that cannot be reached from the initial one. */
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
