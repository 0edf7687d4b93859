import { aBoolean, aName, type Expectation, isAny, isPlainObject, quote, show } from '../../layer';
import type { StateNode } from './model';
import { lastOf, Reader } from './reader';

const STATE_PHASES = ['if', 'unless', 'enter', 'exit'] as const;
const STATE_KEYS = [...STATE_PHASES, 'timestamp', 'final', 'renamedFrom', 'message', 'meta'];

export const anAttribute: Expectation = [
  'an attribute name',
  (value) => aName[1](value) && value !== '__proto__',
];

/** The states and groups of a definition, and the ways to name some of them. */
export class States {
  readonly all: StateNode[] = [];
  /** By current name and by earlier names. */
  readonly byStoredName = new Map<unknown, StateNode>();
  private readonly groups = new Map<unknown, readonly StateNode[]>();
  private readonly unread = new Map<unknown, Reader>();

  constructor(layers: readonly Reader[]) {
    const stampsAll = lastOf(layers, 'timestamps').optional<boolean>(aBoolean);
    const declared = declarationsIn(layers);
    if (declared.size === 0) lastOf(layers, 'states').fail('a machine needs at least one state.');
    for (const [name, parts] of declared) {
      const state = readState(name, parts, stampsAll);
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

  /** The states that a selector names, in the order of the definition. An absent one names all. */
  select(selector: Reader): readonly StateNode[] {
    const { value } = selector;
    if (value === undefined || isAny(value) || (value === '*' && !this.find(value))) return this.all;
    const isOpposite = isPlainObject(value);
    const names = isOpposite ? selector.withKeys(['except']).at('except') : selector;
    const named = new Set(names.items().flatMap((item) => this.named(item)));
    return this.all.filter((state) => named.has(state) !== isOpposite);
  }

  private named(part: Reader): readonly StateNode[] {
    const name = part.required(aName);
    const state = this.find(name);
    if (state !== undefined) return [state];
    const unread = this.unread.get(name);
    if (unread !== undefined) {
      // While a group is being read it is nowhere to be found, so one that holds itself fails here.
      this.unread.delete(name);
      this.groups.set(name, this.select(unread));
    }
    return (
      this.groups.get(name) ??
      part.fail(`${show(name)} is not a state, nor a group that can be used here. ${this.listing()}`)
    );
  }

  private listing(): string {
    return `The states are ${this.all.map(({ name }) => quote(name)).join(', ')}.`;
  }
}

/** What each layer says of each state. */
function declarationsIn(layers: readonly Reader[]): Map<string, Reader[]> {
  const declared = new Map<string, Reader[]>();
  for (const states of layers.map((layer) => layer.at('states'))) {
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

function readState(name: string, parts: readonly Reader[], stampsAll: boolean | undefined): StateNode {
  const stamp = lastOf(parts, 'timestamp');
  const timestamp =
    typeof stamp.value === 'boolean' ? stamp.value : (stamp.optional<string>(anAttribute) ?? stampsAll);
  return {
    name,
    hooks: parts.flatMap((part) => part.hooks(STATE_PHASES)),
    timestamp: timestamp === true ? `${name}At` : timestamp || undefined,
    isFinal: lastOf(parts, 'final').optional<boolean>(aBoolean) ?? false,
    message: lastOf(parts, 'message').optional(aName),
    meta: lastOf(parts, 'meta').value,
    byEvent: new Map(),
    byTarget: new Map(),
  };
}
