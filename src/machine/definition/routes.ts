import { aBoolean, aFunction, aName, anArray, anObject } from '../../values/checks';
import { type Class, isClass, listOf } from '../../values/kinds';
import { quote } from '../../values/show';
import { type Behaviour, NO_BEHAVIOUR, type RescueNode, type StateNode } from './model';
import type { Reader } from './reader';
import type { RouteSet } from './route-table';
import type { StateSet } from './state-set';
import type { States } from './states';

const ROUTE_PHASES = ['if', 'unless', 'before', 'action', 'after', 'afterCommit'] as const;
const BEHAVIOUR_KEYS = [...ROUTE_PHASES, 'rescue', 'silent', 'message', 'meta'];
const CASE_KEYS = ['from', 'to', 'through', 'reverse', ...BEHAVIOUR_KEYS];

/** The routes that one part of the definition declares. */
export interface Declaration {
  readonly part: Reader;
  readonly event: string | undefined;
  readonly routeSets: readonly RouteSet[];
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

/** Whether a part names a source state directly, and not through a group or a wildcard. */
export function namesSource(part: Reader, { name }: StateNode): boolean {
  return !part.at('through').isAbsent || listOf(part.at('from').value).includes(name);
}

const always = (): boolean => true;

function refuseFinalSources(part: Reader, states: States): void {
  const through = part.at('through');
  const named = through.isAbsent ? listOf(part.at('from').value) : listOf(through.value).slice(0, -1);
  const final = named.map((name) => states.find(name)).find((state) => state?.isFinal);
  if (final !== undefined) part.fail(`${quote(final.name)} is final, so nothing can lead out of it.`);
}

function endpointsOf(part: Reader, states: States): [from: StateSet, to: StateNode][] {
  const through = part.at('through');
  if (through.isAbsent) {
    const to = states.one(part.at('to'));
    const sources = states.select(part.at('from'));
    if (sources.size === 0) part.at('from').fail('it names no state.');
    return [[sources, to]];
  }
  if (!part.at('from').isAbsent || !part.at('to').isAbsent) part.fail('give either through, or from and to.');
  if (through.required<unknown[]>(anArray).length < 2) through.fail('it needs at least two states.');
  const sequence = through.items().map((item) => states.one(item));
  return sequence.slice(1).map((to, i) => [states.only(sequence[i] as StateNode), to]);
}

export function readEvent(event: string, config: Reader, states: States): Declaration[] {
  const hasCases = !Array.isArray(config.value) && !config.at('cases').isAbsent;
  const shared = hasCases ? readBehaviour(config.withKeys(['cases', ...BEHAVIOUR_KEYS]), states) : undefined;
  const cases = (hasCases ? config.at('cases') : config).items();
  if (cases.length === 0) config.fail('an event needs at least one transition.');
  return cases.flatMap((part) => {
    part.required(anObject);
    const endpoints = endpointsOf(part.withKeys(CASE_KEYS), states);
    const behaviour = readBehaviour(part, states, shared);
    refuseFinalSources(part, states);
    const forward = {
      part,
      event,
      routeSets: endpoints.map(([from, to]) => ({
        event,
        from,
        to: states.only(to),
        behaviour,
        allowsSelfTransition: always,
      })),
    };
    const back = part.at('reverse').optional<string>(aName);
    if (back === undefined) return [forward];
    if (endpoints.some(([, to]) => to.isFinal))
      part.at('reverse').fail('nothing can lead back out of a final state.');
    if (
      endpoints.some(([from]) => from.size > 1) ||
      new Set(endpoints.map(([, to]) => to)).size < endpoints.length
    )
      part.at('reverse').fail('the way back is ambiguous, as there are several sources.');
    const routeSets = forward.routeSets.map(({ from, to }) => ({
      event: back,
      from: to,
      to: from,
      behaviour: NO_BEHAVIOUR,
      allowsSelfTransition: always,
    }));
    return [forward, { part, event: back, routeSets }];
  });
}

/** Reads a transition that has no event. It leads from a state to itself only if both ends name that state directly. */
export function readTransition(part: Reader, states: States): Declaration {
  part.withKeys(['from', 'to', ...BEHAVIOUR_KEYS]).required(anObject);
  const [to, from] = [states.select(part.at('to')), states.select(part.at('from'))];
  const [sources, targets] = ['from', 'to'].map((end) => new Set(listOf(part.at(end).value)));
  const allowsSelfTransition = ({ name }: StateNode): boolean =>
    Boolean(sources?.has(name) && targets?.has(name));
  const behaviour = readBehaviour(part, states);
  refuseFinalSources(part, states);
  return {
    part,
    event: undefined,
    routeSets: [{ event: undefined, from, to, behaviour, allowsSelfTransition }],
  };
}
