import type { Attribute } from '../../filters/change';
import { classInfoOf } from '../../values/classes';
import { forEachItem, itemAt } from '../../values/contents';
import { WRAPPER } from '../../values/identity';
import { isKeyed, isMap, isObject } from '../../values/kinds';
import { keyFor } from '../../values/paths';
import { hasOwn, ownKeys, propertyOf } from '../../values/properties';
import { WeakLinks } from '../../values/weak';
import { pathOf } from '../change-event';
import { GetterEdit, PrivateEdit } from '../edits/getter-edits';
import { PropertyEdit } from '../edits/property-edit';
import { placesOf, refTo } from '../links';
import type { Edit, Node } from '../node';
import type { Route } from '../routes';
import { NamedGetter, namedGetterOf, namedGettersOf } from './getter';
import type { Mark, PathNode, PathTrie } from './path-trie';

/** Follow the steps of `pathNode` that are newer than `since` from a node. */
type Task = readonly [node: Node, pathNode: PathNode, since?: number];

/** With more names than this, it is quicker to go through the getters of the object. */
const MANY_NAMES = 16;

const { __lookupGetter__: lookUpGetter } = Object.prototype as {
  __lookupGetter__?: (this: object, key: PropertyKey) => unknown;
};

function isGetter(raw: object, key: PropertyKey): boolean {
  if (key === '__proto__' || (lookUpGetter !== undefined && !lookUpGetter.call(raw, key))) return false;
  return propertyOf(raw, key)?.get !== undefined && !(key === 'size' && isKeyed(raw));
}

/** Walks the named paths from each watched object: it watches the instances and the getters that they meet. */
export class PathTracker {
  /** The steps by which a node has been reached. A mark stays when the node leaves, as its link does not. */
  private readonly marks = new WeakMap<Node, readonly Mark[]>();
  private tasks: Task[] | undefined = undefined;
  /** Collections that a rule added later leads into. They are gone through once an instance is involved. */
  private readonly postponed = new WeakLinks<Node, true>();
  hasPostponed = false;

  /** `reach` gives the node of an object at a key, watching it if it is an instance. */
  constructor(
    private readonly pathNodes: PathTrie,
    private readonly reach: (holder: Node, key: unknown, value: object) => Node | undefined,
  ) {}

  /** Follows the paths of a watched object, or those that are newer than a version. */
  start(node: Node, since = 0): void {
    for (const root of this.pathNodes.rootsFor(node.config.prototype)) {
      if (root.uses > 0 && root.mark.version > since) this.add([node, root, since]);
    }
  }

  /** A quick look that spares most objects a walk. */
  hasStepsFrom({ raw, config }: Node): boolean {
    if (Object.hasOwn(raw, WRAPPER)) return true;
    for (const { leading, children } of this.pathNodes.rootsFor(config.prototype)) {
      if (leading.size > 0 || children.size > MANY_NAMES) return true;
      for (const name of children.keys()) if (isGetter(raw, name)) return true;
    }
    return false;
  }

  /** Runs `fn`, and then all the walks that it has started. With `isLate`, none goes through a collection. */
  walk(fn: () => void, isLate = false): void {
    if (this.tasks !== undefined) {
      fn();
      return;
    }
    this.tasks = [];
    try {
      fn();
      for (const task of this.tasks) this.visit(task, isLate);
    } finally {
      this.tasks = undefined;
    }
  }

  resume(): void {
    const waiting = [...this.postponed.keys()];
    this.postponed.clear();
    this.hasPostponed = false;
    for (const ref of waiting) {
      const node = ref.deref();
      if (node !== undefined) for (const pathNode of this.pathNodesAt(node)) this.add([node, pathNode]);
    }
  }

  /** The nodes that the named paths of a watched object lead through, and those that its named getters have read. */
  nodesAlong(start: Node): Node[] {
    const { prototype, watcher } = start.config;
    const found: Node[] = [];
    const tasks: Task[] = this.pathNodes.rootsFor(prototype).map((root) => [start, root]);
    for (const [node, { leading }] of tasks) {
      found.push(node);
      for (const { sources } of namedGettersOf(node))
        for (const { owner } of sources) if ('config' in owner) found.push(owner as Node);
      for (const step of leading) {
        const follow = (item: unknown): void => {
          const child = watcher.find(item);
          if (child !== undefined) tasks.push([child, step]);
        };
        const key = keyFor(node.raw, step.segment);
        if (step.segment === '*') forEachItem(node.raw, follow);
        else if (isHeldAt(node.raw, key) && !isGetter(node.raw, step.segment)) follow(node.itemAt(key));
      }
    }
    return found;
  }

  forget(node: Node): void {
    this.marks.delete(node);
  }

  /** Whether an edit may have brought something that has to be followed. */
  concerns(edit: Edit): boolean {
    const { node, value } = edit;
    if (value === undefined)
      return edit instanceof PropertyEdit && edit.redefinition?.after?.get !== undefined;
    return (
      this.pathNodes.longNames > 0 &&
      isObject(value) &&
      (node.config.isRoot || this.marks.has(node)) &&
      !(edit instanceof GetterEdit || edit instanceof PrivateEdit)
    );
  }

  followEdit({ node, key, splice }: Edit): void {
    for (const pathNode of this.pathNodesAt(node)) {
      if (key !== undefined) for (const step of pathNode.stepsFor(key)) this.take(node, key, step);
      if (splice === undefined) continue;
      for (const step of pathNode.leading) {
        // The item at a named index may be another one now, though it was not added.
        if (step.segment !== '*') this.take(node, keyFor(node.raw, step.segment), step);
        else
          splice.added.forEach(
            (item, i) => void this.enter(node, ...entryOf(node, item, splice.index + i), step),
          );
      }
    }
  }

  /** A change of an instance as a change of each object that names it, through however many instances. */
  routesAbove(route: Route, edit: Edit): Route[] {
    const path = [...pathOf(route), ...(edit.beyond ?? [])];
    const start = this.stepsTo(route.node).filter((pathNode) => pathNode.concerns(path));
    const routes: Route[] = [];
    const pending: [Route, readonly PathNode[]][] = start.length === 0 ? [] : [[route, start]];
    for (const [below, steps] of pending) {
      for (const [holder, key] of placesOf(below.node)) {
        if (holder === edit.node && fills(edit, key)) continue;
        const reached = this.pathNodesAt(holder).filter((pathNode) =>
          steps.some((step) => step.parent === pathNode && step.isReachedBy(key)),
        );
        const above = { node: holder, key, below };
        if (reached.some(({ parent }) => parent === undefined)) routes.push(above);
        if (reached.some(({ parent }) => parent !== undefined)) pending.push([above, reached]);
      }
    }
    return routes;
  }

  private pathNodesAt(node: Node): readonly PathNode[] {
    const steps = this.stepsTo(node);
    return node.config.isRoot ? [...this.pathNodes.rootsFor(node.config.prototype), ...steps] : steps;
  }

  private stepsTo(node: Node): PathNode[] {
    return this.marks.get(node)?.map(({ pathNode }) => pathNode) ?? [];
  }

  private add(task: Task): void {
    this.tasks?.push(task);
  }

  private visit([node, pathNode, since = 0]: Task, isLate: boolean): void {
    const { raw } = node;
    for (const step of stepsWorthTaking(node, pathNode)) {
      if (step.mark.version <= since) continue;
      if (step.segment !== '*') this.take(node, keyFor(raw, step.segment), step);
      else if (step.children.size === 0) continue;
      else if (isLate) this.postpone(node);
      else forEachItem(raw, (item, key) => this.enter(node, key, item, step));
    }
  }

  private postpone(node: Node): void {
    this.postponed.set(refTo(node), true);
    this.hasPostponed = true;
  }

  private take(node: Node, key: unknown, step: PathNode): void {
    const { raw } = node;
    if (step.segment !== '*') node.reserve?.(step.segment);
    if (step.segment === key && isGetter(raw, step.segment)) {
      this.observe(node, step.segment);
      return;
    }
    if (step.children.size > 0 && isHeldAt(raw, key)) this.enter(node, key, itemAt(raw, key), step);
  }

  private enter(node: Node, key: unknown, value: unknown, step: PathNode): void {
    const child = isObject(value) ? this.reach(node, key, value) : undefined;
    const marks = (child && this.marks.get(child)) ?? [];
    if (child === undefined || marks.includes(step.mark)) return;
    this.marks.set(child, [
      ...marks.filter(({ pathNode }) => pathNode !== step && pathNode.uses > 0),
      step.mark,
    ]);
    this.add([child, step]);
  }

  private observe(node: Node, key: Attribute): void {
    const named = (): PathNode[] =>
      isGetter(node.raw, key)
        ? this.pathNodesAt(node).flatMap((pathNode) => pathNode.children.get(key) ?? [])
        : [];
    const known = namedGetterOf(node, key);
    if (known === undefined) new NamedGetter(node, key, named);
    else known.catchUp();
  }
}

/** In cyclic data, a route may pass through the place that an edit has just filled. The route did not lead that way before. */
function fills({ key, splice }: Edit, place: unknown): boolean {
  if (splice === undefined || typeof place !== 'number') return key === place;
  return place >= splice.index && place < splice.index + splice.added.length;
}

function isHeldAt(raw: object, key: unknown): boolean {
  return isKeyed(raw) || hasOwn(raw, key as PropertyKey);
}

function entryOf({ raw }: Node, added: unknown, index: number): [key: unknown, item: unknown] {
  return isMap(raw) ? (added as [unknown, unknown]) : [Array.isArray(raw) ? index : added, added];
}

/** The steps that lead further, and those that may be getters. */
function stepsWorthTaking({ raw, config }: Node, { children, leading }: PathNode): Iterable<PathNode> {
  if (children.size <= MANY_NAMES || Object.hasOwn(raw, WRAPPER)) return children.values();
  const keys = [...(isKeyed(raw) || Array.isArray(raw) ? [] : ownKeys(raw))];
  const names = config.isData ? keys : [...keys, ...classInfoOf(config.prototype).getters];
  return new Set([...leading, ...names.flatMap((name) => children.get(name as Attribute) ?? [])]);
}
