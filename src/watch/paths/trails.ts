import type { Attribute } from '../../filters/change';
import { prototypesOf } from '../../values/kinds';
import { fits } from '../../values/paths';

/** A step as it was at a version: that at which it, or a step beneath it, was last added. */
export interface Mark {
  readonly trail: Trail;
  readonly version: number;
}

/** One step of the paths that rules name. The paths for one class make a tree. */
export class Trail {
  readonly children = new Map<Attribute, Trail>();
  /** The children that lead further. */
  readonly leading = new Set<Trail>();
  /** How many names pass through it, and how many of those end here. */
  uses = 0;
  ends = 0;
  mark: Mark = { trail: this, version: 0 };

  constructor(
    readonly parent?: Trail,
    readonly segment: Attribute = '',
  ) {}

  /** The steps that a key stands for. */
  stepsFor(key: unknown): Trail[] {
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
export class Trails {
  /** Goes up with each new path. */
  version = 0;
  /** How many names have more than one step. */
  longNames = 0;
  private readonly byClass = new WeakMap<object, Trail>();
  private readonly forAll = new Trail();
  private rootsByPrototype = new WeakMap<object, readonly Trail[]>();

  /** A path is about the instances that have a prototype, or else about all objects. */
  add(prototype: object | undefined, path: readonly Attribute[]): void {
    let trail = this.rootFor(prototype);
    trail.uses++;
    for (const segment of path) {
      const child = trail.children.get(segment) ?? new Trail(trail, segment);
      child.uses++;
      trail.children.set(segment, child);
      trail.parent?.leading.add(trail);
      trail = child;
    }
    if (path.length > 1) this.longNames++;
    if (trail.ends++ > 0) return;
    this.version++;
    for (let step: Trail | undefined = trail; step !== undefined; step = step.parent)
      step.mark = { trail: step, version: this.version };
  }

  remove(prototype: object | undefined, path: readonly Attribute[]): void {
    const end = path.reduce(
      (trail, segment) => trail.children.get(segment) as Trail,
      this.rootFor(prototype),
    );
    end.ends--;
    if (path.length > 1) this.longNames--;
    for (let step: Trail | undefined = end; step !== undefined; step = step.parent) {
      if (--step.uses === 0) step.parent?.children.delete(step.segment);
      if (step.children.size === 0) step.parent?.leading.delete(step);
    }
  }

  /** Where the paths start for a watched object. */
  rootsFor(prototype: object | null): readonly Trail[] {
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

  private rootFor(prototype: object | undefined): Trail {
    if (prototype === undefined) return this.forAll;
    if (!this.byClass.has(prototype)) {
      this.byClass.set(prototype, new Trail());
      this.rootsByPrototype = new WeakMap();
    }
    return this.byClass.get(prototype) as Trail;
  }
}
