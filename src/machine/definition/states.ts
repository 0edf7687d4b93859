import { isAny } from '../../filters/patterns';
import { aBoolean, aName, type Expectation } from '../../values/checks';
import { type Duration, durationInWords, millisecondsOf } from '../../values/duration';
import { isPlainObject } from '../../values/kinds';
import { quote, show } from '../../values/show';
import type { StateNode, TimeoutNode } from './model';
import { lastOf, Reader } from './reader';
import { StateSet } from './state-set';

const MAX_STATES = 100_000;

const STATE_PHASES = ['if', 'unless', 'enter', 'exit'] as const;
const STATE_KEYS = [...STATE_PHASES, 'timestamp', 'timeout', 'final', 'renamedFrom', 'message', 'meta'];

export const anAttribute: Expectation = [
  'an attribute name',
  (value) => aName[1](value) && value !== '__proto__',
];

/** The states and groups of a definition. It resolves selectors to sets of states. */
export class States {
  readonly all: StateNode[] = [];
  /** By current name and by earlier names. */
  readonly byStoredName = new Map<unknown, StateNode>();
  private readonly groups = new Map<unknown, StateSet>();
  private readonly unread = new Map<unknown, Reader>();

  constructor(layers: readonly Reader[]) {
    const stampsAll = lastOf(layers, 'timestamps').optional<boolean>(aBoolean);
    const declared = declarationsIn(layers);
    if (declared.size === 0) lastOf(layers, 'states').fail('a machine needs at least one state.');
    for (const [name, parts] of declared) {
      const state = readState(name, this.all.length, parts, stampsAll);
      this.all.push(state);
      this.byStoredName.set(name, state);
    }
    for (const [name, parts] of declared) {
      for (const old of parts.flatMap((part) => part.at('renamedFrom').items())) {
        if (this.byStoredName.has(old.required(aName))) old.fail(`${show(old.value)} already names a state.`);
        this.byStoredName.set(old.value, this.byStoredName.get(name) as StateNode);
      }
    }
    for (const [name, group] of layers.flatMap((layer) => layer.at('groups').entries())) {
      if (declared.has(name)) group.fail(`${quote(name)} already names a state.`);
      this.unread.set(name, group);
    }
    for (const [name, group] of this.unread) this.named(new Reader(name, group.place));
  }

  find(name: unknown): StateNode | undefined {
    const state = this.byStoredName.get(name);
    return state?.name === name ? state : undefined;
  }

  one(part: Reader): StateNode {
    const name = part.required(aName);
    return (
      this.find(name) ??
      part.fail(`${show(name)} is ${this.groups.has(name) ? 'a group, ' : ''}not a state. ${this.listing()}`)
    );
  }

  only(state: StateNode): StateSet {
    return new StateSet(this.all, new Set([state]));
  }

  /** The states that a selector names. An absent one names all. */
  select(selector: Reader): StateSet {
    const { value } = selector;
    if (value === undefined || isAny(value) || (value === '*' && !this.find(value)))
      return new StateSet(this.all, new Set(), true);
    const isOpposite = isPlainObject(value);
    const parts = (isOpposite ? selector.withKeys(['except']).at('except') : selector)
      .items()
      .map((item) => this.named(item));
    const named =
      parts.length === 1
        ? (parts[0] as StateSet)
        : new StateSet(this.all, new Set(parts.flatMap((part) => part.list())));
    return isOpposite ? named.opposite : named;
  }

  private named(part: Reader): StateSet {
    const name = part.required(aName);
    const state = this.find(name);
    if (state !== undefined) return this.only(state);
    const unread = this.unread.get(name);
    if (unread !== undefined) {
      // A group is in neither map while it is being read, so one that contains itself fails below.
      this.unread.delete(name);
      this.groups.set(name, this.select(unread));
    }
    return (
      this.groups.get(name) ??
      part.fail(`${show(name)} is not a state, nor a group that can be used here. ${this.listing()}`)
    );
  }

  private listing(): string {
    return `The states are ${this.all
      .slice(0, 100)
      .map(({ name }) => quote(name))
      .join(', ')}${this.all.length > 100 ? ', …' : '.'}`;
  }
}

/** The configurations of each state, one for each layer that has the state. */
function declarationsIn(layers: readonly Reader[]): Map<string, Reader[]> {
  const declared = new Map<string, Reader[]>();
  for (const states of layers.map((layer) => layer.at('states'))) {
    if (Object.keys(states.value ?? {}).length + declared.size > MAX_STATES)
      states.fail('a machine can have at most 100,000 states.');
    const entries: [string, Reader][] = Array.isArray(states.value)
      ? states.items().map((item) => [item.required<string>(aName), new Reader({}, item.place)])
      : states.entries();
    const seen = new Set<string>();
    for (const [name, part] of entries) {
      if (name === '' || seen.has(name))
        part.fail(name === '' ? 'a state needs a name.' : `${quote(name)} is listed twice.`);
      seen.add(name);
      declared.set(name, [...(declared.get(name) ?? []), part.withKeys(STATE_KEYS)]);
    }
  }
  return declared;
}

function readState(
  name: string,
  index: number,
  parts: readonly Reader[],
  stampsAll: boolean | undefined,
): StateNode {
  const stamp = lastOf(parts, 'timestamp');
  const timestamp =
    typeof stamp.value === 'boolean' ? stamp.value : (stamp.optional<string>(anAttribute) ?? stampsAll);
  return {
    name,
    index,
    hooks: parts.flatMap((part) => part.hooks(STATE_PHASES)),
    timestamp: timestamp === true ? `${name}At` : timestamp || undefined,
    timeouts: lastOf(parts, 'timeout').items().map(readTimeout),
    isFinal: lastOf(parts, 'final').optional<boolean>(aBoolean) ?? false,
    message: lastOf(parts, 'message').optional(aName),
    meta: lastOf(parts, 'meta').value,
    byEvent: new Map(),
    byTarget: new Map(),
  };
}

function readTimeout(part: Reader): TimeoutNode {
  const event = part.withKeys(['after', 'at', 'event']).at('event').required<string>(aName);
  const [after, at] = [part.at('after'), part.at('at').optional<string>(anAttribute)];
  if (after.isAbsent === (at === undefined)) part.fail('it needs either after or at.');
  try {
    const ms = at === undefined ? millisecondsOf('it', after.value) : undefined;
    const label = at === undefined ? `after ${durationInWords(after.value as Duration)}` : `at ${at}`;
    return { event, after: ms, at, label, place: part.place };
  } catch (error) {
    return after.fail((error as Error).message);
  }
}
