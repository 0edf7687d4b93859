import type { Observable } from 'rxjs';
import { checkScope, parseConclusion, parseRequirement } from '../conclusions/parse';
import type { AnyChange } from '../filters/change';
import { type FilterData, timedIn } from '../filters/data';
import { parseAlternatives } from '../filters/parse';
import { type Claim, type Message, type Rulebook, RuleNode, type RuleOptions } from '../rules/rule';
import { aBoolean, aFunction, aName, aNumber, check, checkOptions, type Expectation } from '../values/checks';
import { type Duration, millisecondsOf } from '../values/duration';
import { UsageError } from '../values/errors';
import type { Scope } from './scope-types';

const IN_TURN = { priority: aNumber, once: aBoolean };
const aMessage: Expectation = [
  'a non-empty string or a function',
  (value) => aName[1](value) || aFunction[1](value),
];

/** What scopes need from their engine. */
export interface Home extends Rulebook {
  isDisposed: boolean;
  changesMatching(filters: readonly FilterData[]): Observable<AnyChange>;
}

export function checkNotDisposed({ isDisposed }: Home): void {
  if (isDisposed)
    throw new UsageError('This engine has been disposed, and takes no more rules. Create a new one.');
}

/** The rules of a scope go into `group`, or else to the top level of the engine. */
export function createScope<T>(
  home: Home,
  group: RuleNode | undefined,
  chain: readonly FilterData[],
): Scope<T> {
  /** The group that a new rule goes into. */
  function placeFor(
    method: string,
    options: RuleOptions | undefined,
    own: Record<string, Expectation>,
  ): RuleNode | undefined {
    const aRule: Expectation = [
      'a rule of this engine',
      (rule) => rule instanceof RuleNode && rule.book === home,
    ];
    checkOptions(method, options, { name: aName, ...own, replaces: aRule });
    checkNotDisposed(home);
    const old = options?.replaces as RuleNode | undefined;
    if (old !== undefined && group !== undefined && old.group !== group) {
      throw new UsageError(
        `A rule of the group ${group.name} cannot replace ${old.name}, which is not in that group. Start it from engine.when(…).`,
      );
    }
    const place = old === undefined ? group : old.group;
    if (place?.isRemoved)
      throw new UsageError(`The group ${place.name} has been removed, and takes no more rules.`);
    return place;
  }

  function add(rule: RuleNode, options: RuleOptions | undefined): RuleNode {
    const old = options?.replaces as RuleNode | undefined;
    rule.add();
    try {
      if (old !== undefined)
        home.withdrawing(() => {
          home.noteReplacement(old, rule);
          old.suspend(true);
        });
    } catch (error) {
      // The objects that the old rule held for have refused the new one.
      home.withdrawing(() => {
        rule.remove();
        old?.suspend(false);
      });
      throw error;
    }
    old?.remove();
    return rule;
  }

  function addClaim(
    method: string,
    claim: Claim,
    place: RuleNode | undefined,
    options?: RuleOptions,
  ): RuleNode {
    checkScope(method, [...(place?.chain ?? []), ...chain]);
    return add(new RuleNode(home, place, chain, claim, options), options);
  }

  const scope = {
    when: (...filters: unknown[]) => createScope(home, group, chain.concat(parseAlternatives(filters))),
    for(duration: Duration) {
      const states = [...(group?.chain ?? []), ...chain];
      millisecondsOf('The argument of for()', duration);
      checkScope('for()', states);
      return createScope(home, group, [...chain, { kind: 'for', duration, states }]);
    },
    do(handler: () => unknown, options?: RuleOptions): RuleNode {
      check('The first argument of do()', handler, aFunction);
      return add(new RuleNode(home, placeFor('do()', options, IN_TURN), chain, handler, options), options);
    },
    nest(define: (group: Scope) => void, options?: RuleOptions): RuleNode {
      check('The first argument of nest()', define, aFunction);
      const inner = new RuleNode(home, placeFor('nest()', options, IN_TURN), chain, undefined, options);
      define(createScope(home, inner, []));
      return add(inner, options);
    },
    conclude(values: unknown, options?: RuleOptions): RuleNode {
      const place = placeFor('conclude()', options, { priority: aNumber });
      return addClaim('conclude()', parseConclusion(values, home.values), place, options);
    },
    require(state: unknown, options?: RuleOptions & { message?: Message }): RuleNode {
      const place = placeFor('require()', options, { message: aMessage });
      return addClaim('require()', parseRequirement(state, options?.message), place, options);
    },
    get changes$(): Observable<AnyChange> {
      const filters = [...(group?.chain ?? []), ...chain];
      if (filters.flatMap(timedIn).length > 0)
        throw new UsageError(
          'changes$ tells of changes, and time makes none to an attribute. Conclude an attribute from the time, and listen to that.',
        );
      return home.changesMatching(filters);
    },
  };
  // The types of a scope are worked out from its filters, which exist here only as data.
  return scope as unknown as Scope<T>;
}
