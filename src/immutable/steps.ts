import type { Cascade } from '../cascade/cascade';
import type { Deed } from '../cascade/journal';
import { editsAfter } from '../cascade/past';
import type { Requirement } from '../cascade/requirement';
import { forEachItem } from '../values/contents';
import { isObject, kindOf } from '../values/kinds';
import { GetterEdit } from '../watch/edits/getter-edits';
import { PropertyEdit } from '../watch/edits/property-edit';
import { type Edit, type Node, nodeOf } from '../watch/node';
import { routesTo } from '../watch/routes';
import type { Watcher } from '../watch/watcher';

/** A committed cascade, as every history that it concerns shares it. */
export interface Step {
  /** Steps are numbered as they commit. An object's state goes by the number of the last one that changed it. */
  readonly number: number;
  /** Whether nobody heard of it. It is then undone together with the step before. */
  readonly isMinor: boolean;
  /** The state of each object and piece of data that it changed, before it. */
  readonly before: ReadonlyMap<Node, number>;
  /** And after it. */
  readonly after: ReadonlyMap<Node, number>;
  /** What was written when it was last done or undone, latest first. Conclusions follow from these. */
  edits: readonly Edit[];
  /** What layers did then, latest first. */
  deeds: readonly Deed[];
  /** The requirements that were broken before that. */
  wereBroken: readonly Requirement[];
  isUndone: boolean;
}

export function writtenAfter({ latest }: Cascade, position: number): Edit[] {
  return editsAfter(latest, position).filter(({ derivedBy }) => derivedBy === undefined);
}

export function deedsAfter({ effects = [] }: Cascade, count: number): Deed[] {
  return effects
    .slice(count)
    .flatMap(({ deed }) => deed ?? [])
    .reverse();
}

export function brokenBefore({ particulars: { touched } }: Cascade): Requirement[] {
  return [...(touched ?? [])].flatMap(([requirement, wasBroken]) => (wasBroken ? [requirement] : []));
}

/** Knows which state each object is in, so that a step is taken back only from the state that it led to. */
export class States {
  private readonly numbers = new WeakMap<Node, number>();
  private count = 0;

  /** The step that a cascade makes, if any. `restored` gives the states that it has gone back to. */
  advance(cascade: Cascade, restored?: ReadonlyMap<Node, number>): Step | undefined {
    const edits = writtenAfter(cascade, 0);
    const deeds = deedsAfter(cascade, 0);
    const concerned = deeds.flatMap(({ object }) => nodeOf(object) ?? []);
    const changed = new Set([...edits.flatMap(changedBy), ...concerned]);
    let isHeard = concerned.length > 0;
    for (let event = cascade.first; event !== undefined; event = event.next) {
      if (event.isOfGetter) continue;
      isHeard = true;
      changed.add(event.route?.node ?? (event.edit as Edit).node);
    }
    // An assignment under a conclusion shows nothing, but is a step to whoever made it.
    const isMinor = !isHeard && !editsAfter(cascade.latest, 0).some(isConcluded);
    if (edits.length + concerned.length === 0 || (isMinor && restored === undefined && comeToNothing(edits)))
      return undefined;
    const number = ++this.count;
    const nodes = [...new Set([...changed, ...(restored?.keys() ?? [])])];
    const before = new Map(nodes.map((node) => [node, this.numbers.get(node) ?? 0]));
    const after = new Map(nodes.map((node) => [node, restored?.get(node) ?? number]));
    for (const [node, state] of after) this.numbers.set(node, state);
    return {
      number,
      isMinor,
      before,
      after,
      edits,
      deeds,
      wereBroken: brokenBefore(cascade),
      isUndone: false,
    };
  }

  /** What has changed since, such that taking a step back would make a state that never was. */
  obstacleTo(step: Step, restored: ReadonlyMap<Node, number>): Node | undefined {
    const stateOf = (node: Node): number => restored.get(node) ?? this.numbers.get(node) ?? 0;
    const expected = [...(step.isUndone ? step.before : step.after)];
    const moved = expected.filter(([node, state]) => stateOf(node) !== state).map(([node]) => node);
    return (
      moved.find(({ config }) => config.isRoot) ??
      moved[0] ??
      [...returning(step)].find((node) => stateOf(node) > step.number)
    );
  }
}

function isConcluded(edit: Edit): boolean {
  return edit.derivedBy !== undefined && !(edit instanceof GetterEdit);
}

/** The data that an edit wrote, and its owners. What they all ignore is no part of their state. */
function changedBy(edit: Edit): Node[] {
  const owners = (edit.node.config.watcher as Watcher).routesOf(edit).map(({ node }) => node);
  return owners.length === 0 && routesTo(edit.node, edit.key).length > 0 ? [] : [edit.node, ...owners];
}

/** Whether edits, given latest first, have only assigned to attributes and put the very same values back. */
function comeToNothing(edits: readonly Edit[]): boolean {
  const isAssignment = (edit: Edit): boolean =>
    edit instanceof PropertyEdit && edit.redefinition === undefined;
  const balances = new Map<Node, Map<unknown, [first: unknown, last: unknown]>>();
  for (const { node, key, previous, value } of edits) {
    const ofNode = balances.get(node) ?? new Map();
    balances.set(node, ofNode.set(key, [previous, ofNode.has(key) ? ofNode.get(key)[1] : value]));
  }
  const pairs = [...balances.values()].flatMap((ofNode) => [...ofNode.values()]);
  return edits.every(isAssignment) && pairs.every(([first, last]) => Object.is(first, last));
}

/** The data that taking a step back would put in again. It may have been written to while it was out. */
function* returning({ edits }: Step): Iterable<Node> {
  const seen = new Set<unknown>();
  for (const { node, key, previous, splice } of edits) {
    const pending = key === undefined ? [...(splice?.removed ?? [])] : [previous];
    for (const data of pending) {
      if (kindOf(data) === undefined || seen.has(data)) continue;
      seen.add(data);
      const found = node.config.watcher.find(data);
      if (found !== undefined) yield found;
      forEachItem(data as object, (item) => isObject(item) && pending.push(item));
    }
  }
}
