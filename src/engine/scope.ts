import type { Observable } from 'rxjs';
import type { AnyChange } from '../filters/change';
import type { FilterData } from '../filters/data';
import { parseAlternatives } from '../filters/parse';
import { RuleNode, type RuleOptions, type RuleSet } from '../rules/rule';
import { aBoolean, aFunction, aName, aNumber, check, checkOptions } from '../values/checks';
import { UsageError } from '../values/errors';
import type { Scope } from './scope-types';

const RULE_OPTIONS = { name: aName, priority: aNumber, once: aBoolean };

/** Where the rules of a scope go: the top level of an engine, or a group. */
export interface Place {
  readonly rules: RuleSet;
  /** Why no rule can be added any more, if that is so. */
  refusal(): string | undefined;
  changesMatching(filters: readonly FilterData[]): Observable<AnyChange>;
}

export function createScope<T>(place: Place, chain: readonly FilterData[]): Scope<T> {
  function createRule(
    method: string,
    fn: unknown,
    handler: RuleNode['handler'],
    options?: RuleOptions,
  ): RuleNode {
    check(`The first argument of ${method}`, fn, aFunction);
    checkOptions(method, options, RULE_OPTIONS);
    const refusal = place.refusal();
    if (refusal !== undefined) throw new UsageError(refusal);
    return new RuleNode(place.rules, chain, handler, options);
  }

  function inside(group: RuleNode): Place {
    return {
      rules: group.children as RuleSet,
      refusal: () =>
        place.refusal() ??
        (group.isRemoved ? `The group ${group.name} has been removed, and takes no more rules.` : undefined),
      changesMatching: (filters) => place.changesMatching([...chain, ...filters]),
    };
  }

  const scope = {
    when: (...filters: unknown[]) => createScope(place, [...chain, parseAlternatives(filters)]),
    do(handler: () => unknown, options?: RuleOptions): RuleNode {
      const rule = createRule('do()', handler, handler, options);
      place.rules.add(rule);
      return rule;
    },
    nest(define: (group: Scope) => void, options?: RuleOptions): RuleNode {
      const group = createRule('nest()', define, undefined, options);
      define(createScope(inside(group), []));
      place.rules.add(group);
      return group;
    },
    get changes$(): Observable<AnyChange> {
      return place.changesMatching(chain);
    },
  };
  // The types of a scope are worked out from its filters, which exist here only as data.
  return scope as unknown as Scope<T>;
}
