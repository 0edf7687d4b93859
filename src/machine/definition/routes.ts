import {
  aBoolean,
  aFunction,
  aName,
  anArray,
  anObject,
  type Class,
  isClass,
  listOf,
  quote,
} from '../../layer';
import {
  type Behaviour,
  NO_BEHAVIOUR,
  type RescueNode,
  type Route,
  routeBetween,
  type StateNode,
} from './model';
import type { Reader } from './reader';
import type { States } from './states';

const ROUTE_PHASES = ['if', 'unless', 'before', 'action', 'after', 'afterCommit'] as const;
const BEHAVIOUR_KEYS = [...ROUTE_PHASES, 'rescue', 'silent', 'message', 'meta'];
const CASE_KEYS = ['from', 'to', 'through', 'reverse', ...BEHAVIOUR_KEYS];

/** The routes that one part of the definition declares. */
export interface Declaration {
  readonly part: Reader;
  readonly event: string | undefined;
  readonly routes: readonly Route[];
}

export function readRescues(part: Reader, states: States): RescueNode[] {
  return part
    .at('rescue')
    .items()
    .map((rescue) => {
      const [to, run] = [rescue.withKeys(['error', 'to', 'run']).at('to'), rescue.at('run')];
      if (to.isAbsent && run.isAbsent)
        rescue.fail('a rescue needs a state to go to, a function to run, or both.');
      return {
        errors: rescue
          .at('error')
          .items()
          .map((error) => errorClassOf(error)),
        to: to.isAbsent ? undefined : states.one(to).name,
        hook: run.isAbsent ? undefined : run.hook('before'),
      };
    });
}

function errorClassOf(part: Reader): Class {
  const type: unknown = typeof part.value === 'string' ? part.hook('before').run : part.required(aFunction);
  return isClass(type) ? type : part.fail('it must be an error class.');
}

function readBehaviour(part: Reader, states: States, shared: Behaviour = NO_BEHAVIOUR): Behaviour {
  return {
    hooks: [...shared.hooks, ...part.hooks(ROUTE_PHASES)],
    rescues: [...readRescues(part, states), ...shared.rescues],
    isSilent: part.at('silent').optional<boolean>(aBoolean) ?? shared.isSilent,
    message: part.at('message').optional<string>(aName) ?? shared.message,
    meta: part.at('meta').value ?? shared.meta,
  };
}

/** Whether a part names a source itself, and not by way of a group or a wildcard. */
export function namesSource(part: Reader, { name }: StateNode): boolean {
  return !part.at('through').isAbsent || listOf(part.at('from').value).includes(name);
}

function routesOf(
  part: Reader,
  pairs: readonly (readonly [StateNode, StateNode])[],
  behaviour: Behaviour,
  event?: string,
): Route[] {
  for (const [from] of pairs) {
    if (from.isFinal && namesSource(part, from))
      part.fail(`${quote(from.name)} is final, so nothing can lead out of it.`);
  }
  return pairs
    .filter(([from]) => !from.isFinal)
    .map(([from, to]) => routeBetween(from, to, event, behaviour));
}

function pairsOf(part: Reader, states: States): [StateNode, StateNode][] {
  const through = part.at('through');
  if (through.isAbsent) {
    const to = states.one(part.at('to'));
    const sources = states.select(part.at('from'));
    if (sources.length === 0) part.at('from').fail('it names no state.');
    return sources.map((from) => [from, to]);
  }
  if (!part.at('from').isAbsent || !part.at('to').isAbsent) part.fail('give either through, or from and to.');
  if (through.required<unknown[]>(anArray).length < 2) through.fail('it needs at least two states.');
  const sequence = through.items().map((item) => states.one(item));
  return sequence.slice(1).map((to, i) => [sequence[i] as StateNode, to]);
}

export function readEvent(event: string, config: Reader, states: States): Declaration[] {
  const hasCases = !Array.isArray(config.value) && !config.at('cases').isAbsent;
  const shared = hasCases ? readBehaviour(config.withKeys(['cases', ...BEHAVIOUR_KEYS]), states) : undefined;
  const cases = (hasCases ? config.at('cases') : config).items();
  if (cases.length === 0) config.fail('an event needs at least one transition.');
  return cases.flatMap((part) => {
    part.required(anObject);
    const pairs = pairsOf(part.withKeys(CASE_KEYS), states);
    const forward = {
      part,
      event,
      routes: routesOf(part, pairs, readBehaviour(part, states, shared), event),
    };
    const back = part.at('reverse').optional<string>(aName);
    if (back === undefined) return [forward];
    if (pairs.some(([, to]) => to.isFinal))
      part.at('reverse').fail('nothing can lead back out of a final state.');
    if (new Set(pairs.map(([, to]) => to)).size < pairs.length)
      part.at('reverse').fail('the way back is ambiguous, as there are several sources.');
    return [forward, { part, event: back, routes: pairs.map(([from, to]) => routeBetween(to, from, back)) }];
  });
}

/** A transition with no event. Where both ends are sets, it does not lead from a state to itself. */
export function readTransition(part: Reader, states: States): Declaration {
  part.withKeys(['from', 'to', ...BEHAVIOUR_KEYS]).required(anObject);
  const targets = states.select(part.at('to'));
  const pairs = states
    .select(part.at('from'))
    .flatMap((from) => targets.map((to) => [from, to] as const))
    .filter(
      ([from, to]) =>
        from !== to || (namesSource(part, from) && listOf(part.at('to').value).includes(to.name)),
    );
  return { part, event: undefined, routes: routesOf(part, pairs, readBehaviour(part, states)) };
}
