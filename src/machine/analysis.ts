import type { Definition } from './definition/definition';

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
  const routes = [...definition.routes, ...definition.rescueRoutes()].filter(({ from, to }) => from !== to);
  const reached = new Set([definition.initial]);
  for (const state of reached) for (const { from, to } of routes) if (from === state) reached.add(to);
  const outside = (states: ReadonlySet<unknown>): string[] =>
    definition.states.all.filter((state) => !states.has(state)).map(({ name }) => name);
  return {
    start: outside(new Set(routes.map(({ to }) => to))),
    end: outside(new Set(routes.map(({ from }) => from))),
    unreachable: outside(reached),
  };
}
