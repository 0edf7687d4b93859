import type { Attribute } from '../../filters/change';
import { prototypesOf } from '../../values/kinds';
import { fits } from '../../values/paths';

/** A step as it was at a version: that at which it, or a step beneath it, was last added. */
export interface Mark {
  readonly pathNode: PathNode;
  readonly version: number;
}

/** One step of the paths that rules name. The paths for one class make a tree. */
export class PathNode {
  readonly children = new Map<Attribute, PathNode>();
  /** The children that lead further. */
  readonly leading = new Set<PathNode>();
  /** How many names pass through it, and how many of those end here. */
  uses = 0;
  ends = 0;
  mark: Mark = { pathNode: this, version: 0 };

  constructor(
    readonly parent?: PathNode,
    readonly segment: Attribute = '',
  ) {}

  /** The steps that a key stands for. */
  stepsFor(key: unknown): PathNode[] {
    const named = this.children.get(typeof key === 'number' ? String(key) : (key as Attribute));
    const wild = this.children.get('*');
    return [named, wild === named ? undefined : wild].filter((step) => step !== undefined);
  }

  /** Whether a change at a path from here is at, above or beneath something named. */
  concerns(path: readonly unknown[], from = 0): boolean {
    if (from === path.length || (from > 0 && this.ends > 0)) return true;
    return this.stepsFor(path[from]).some((step) => step.concerns(path, from + 1));
  }

  isReachedBy(key: unknown): boolean {
    return fits(this.segment, key);
  }
}

/** All the paths that an engine's rules name, by the class that they are about. */
export class PathTrie {
  /** Goes up with each new path. */
  version = 0;
  /** How many names have more than one step. */
  longNames = 0;
  private readonly byClass = new WeakMap<object, PathNode>();
  private readonly forAll = new PathNode();
  private rootsByPrototype = new WeakMap<object, readonly PathNode[]>();

  /** A path is about the instances that have a prototype, or else about all objects. */
  add(prototype: object | undefined, path: readonly Attribute[]): void {
    let pathNode = this.rootFor(prototype);
    pathNode.uses++;
    for (const segment of path) {
      const child = pathNode.children.get(segment) ?? new PathNode(pathNode, segment);
      child.uses++;
      pathNode.children.set(segment, child);
      pathNode.parent?.leading.add(pathNode);
      pathNode = child;
    }
    if (path.length > 1) this.longNames++;
    if (pathNode.ends++ > 0) return;
    this.version++;
    for (let step: PathNode | undefined = pathNode; step !== undefined; step = step.parent)
      step.mark = { pathNode: step, version: this.version };
  }

  remove(prototype: object | undefined, path: readonly Attribute[]): void {
    const end = path.reduce(
      (pathNode, segment) => pathNode.children.get(segment) as PathNode,
      this.rootFor(prototype),
    );
    end.ends--;
    if (path.length > 1) this.longNames--;
    for (let step: PathNode | undefined = end; step !== undefined; step = step.parent) {
      if (--step.uses === 0) step.parent?.children.delete(step.segment);
      if (step.children.size === 0) step.parent?.leading.delete(step);
    }
  }

  /** Where the paths start for a watched object. */
  rootsFor(prototype: object | null): readonly PathNode[] {
    if (prototype === null) return [this.forAll];
    let roots = this.rootsByPrototype.get(prototype);
    if (roots === undefined) {
      const ofClasses = [prototype, ...prototypesOf(prototype)].flatMap(
        (link) => this.byClass.get(link) ?? [],
      );
      roots = [this.forAll, ...ofClasses];
      this.rootsByPrototype.set(prototype, roots);
    }
    return roots;
  }

  private rootFor(prototype: object | undefined): PathNode {
    if (prototype === undefined) return this.forAll;
    if (!this.byClass.has(prototype)) {
      this.byClass.set(prototype, new PathNode());
      this.rootsByPrototype = new WeakMap();
    }
    return this.byClass.get(prototype) as PathNode;
  }
}
