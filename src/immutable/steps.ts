import type { Cascade } from '../cascade/cascade';
import type { ActionEntry } from '../cascade/journal';
import { editsAfter, entriesAfter, isEdit } from '../cascade/past';
import type { Requirement } from '../cascade/requirement';
import { forEachItem } from '../values/contents';
import { isObject, kindOf } from '../values/kinds';
import { eventsFrom } from '../watch/change-event';
import { GetterEdit } from '../watch/edits/getter-edits';
import { PropertyEdit } from '../watch/edits/property-edit';
import type { JournalEntry } from '../watch/node';
import { type Edit, type Node, nodeOf } from '../watch/node';
import { routesTo } from '../watch/routes';
import type { Watcher } from '../watch/watcher';
import { isInsertion } from './list-positions';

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
  /** Those of them to which it did more than put items into a list. They must not have changed since. */
  readonly exact: ReadonlySet<Node>;
  /** What was done when it was last done or undone, latest first. Conclusions follow from these. */
  readonly entries: readonly JournalEntry[];
  /** The requirements that were broken before that. */
  readonly wereBroken: readonly Requirement[];
  readonly isUndone: boolean;
}

/** The entries of a journal that a history takes back, latest first. */
export function replayableAfter({ latest }: Cascade, position: number): JournalEntry[] {
  return entriesAfter(latest, position).filter((entry) =>
    isEdit(entry) ? entry.derivedBy === undefined : (entry as ActionEntry).action.redo !== undefined,
  );
}

export function brokenBefore({ checked }: Cascade): Requirement[] {
  return [...(checked ?? [])].flatMap(([requirement, wasBroken]) => (wasBroken ? [requirement] : []));
}

/** Knows which state each object is in, so that a step is taken back only from the state that it led to. */
export class States {
  private readonly numbers = new WeakMap<Node, number>();
  private count = 0;

  /** The step that a cascade makes, if any. `restored` gives the states that it has gone back to. */
  advance(cascade: Cascade, restored?: ReadonlyMap<Node, number>): Step | undefined {
    const entries = replayableAfter(cascade, 0);
    const edits = entries.filter(isEdit);
    const concerned = entries.flatMap((entry) =>
      isEdit(entry) ? [] : (nodeOf((entry as ActionEntry).action.object) ?? []),
    );
    const [changed, exact] = [new Set(concerned), new Set(concerned)];
    const note = (edit: Edit, node: Node): unknown =>
      changed.add(node) && (isInsertion(edit) || exact.add(node));
    for (const edit of edits) for (const node of changedBy(edit)) note(edit, node);
    const events = eventsFrom(cascade.first).filter(({ isOfGetter }) => !isOfGetter);
    for (const { edit, route } of events)
      if (edit !== undefined && edit.derivedBy === undefined) note(edit, (route ?? edit).node);
    const isHeard = concerned.length + events.length > 0;
    // An assignment under a conclusion shows nothing, but is a step to whoever made it.
    const isMinor = !isHeard && !editsAfter(cascade.latest, 0).some(isConcluded);
    if (edits.length + concerned.length === 0 || (!isHeard && restored === undefined && comeToNothing(edits)))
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
      exact,
      entries,
      wereBroken: brokenBefore(cascade),
      isUndone: false,
    };
  }

  /**
   * Notes in `restored` the states that taking a step back leads to. It gives the nodes that have changed since, which
   * then get a state that they never had.
   */
  restore(step: Step, restored: Map<Node, number>): Set<Node> {
    const [from, to] = step.isUndone ? [step.before, step.after] : [step.after, step.before];
    const stateOf = (node: Node): number => restored.get(node) ?? this.numbers.get(node) ?? 0;
    const moved = new Set([...from.keys()].filter((node) => stateOf(node) !== from.get(node)));
    for (const node of returning(step))
      if (stateOf(node) > step.number && (!from.has(node) || step.exact.has(node))) moved.add(node);
    for (const [node, state] of to) restored.set(node, moved.has(node) ? ++this.count : state);
    return moved;
  }
}

/** One of the nodes that have changed since a step, if the step did more to it than add to a list that it still holds. */
export function obstacleAmong(moved: ReadonlySet<Node>, { entries, exact }: Step): Node | undefined {
  if (moved.size === 0) return undefined;
  const holders = new Set(entries.filter(isEdit).flatMap(changedBy));
  const obstacles = [...moved].filter((node) => exact.has(node) || !holders.has(node));
  return obstacles.find(({ config }) => config.isRoot) ?? obstacles[0];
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
function* returning({ entries }: Step): Iterable<Node> {
  const seen = new Set<unknown>();
  for (const { node, key, previous, splice } of entries.filter(isEdit)) {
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
