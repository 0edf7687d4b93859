import type { Attribute } from '../../filters/change';
import { splitPath } from '../../values/paths';
import { BitmapIndex, bucketsFor } from './bitmap-index';
import { Buckets } from './buckets';
import {
  type Column,
  type Conjunction,
  type DecisionNode,
  type Hit,
  hitFor,
  type Sample,
} from './decision-node';
import { AN_ARRAY, type Feature } from './feature';
import type { Constraint } from './keys';

/** Up to this many rules are quicker to test one by one than to look up. */
export const FEW = 3;
/** With more features than this, it is quicker to go through the attributes that the object has. */
const MAX_COLUMNS = 64;
const MAX_SPLIT_CUTS = 64;
/** A split copies a conjunction into each bucket that it allows. Past this many copies on average, bitmaps are better. */
const MAX_DUPLICATION = 4;

/**
 * Builds the tree for some conjunctions. One bitmap index does for most sets of rules. A split goes above it where a
 * feature has more values than the bitmaps can tell apart, or where there are too many features.
 */
export function buildDecisionTree(conjunctions: readonly Conjunction[]): DecisionNode {
  if (conjunctions.length <= FEW) return new Leaf(conjunctions);
  const columns = columnsOf(conjunctions);
  if (columns.length === 0) return new Leaf(conjunctions);
  for (const column of columns.slice(0, MAX_COLUMNS)) {
    const split = bucketsFor(column).isCoarse ? splitOn(column, conjunctions) : undefined;
    if (split !== undefined) return split;
  }
  return columns.length > MAX_COLUMNS
    ? new AttributeSplit(conjunctions, columns)
    : new BitmapIndex(conjunctions, columns);
}

/** A column for each feature that the conjunctions constrain, the most used first. */
function columnsOf(conjunctions: readonly Conjunction[]): Column[] {
  const columns = new Map<Attribute, Column>();
  for (const conjunction of conjunctions) {
    for (const constraint of conjunction.constraints) {
      const column = columns.get(constraint.feature.id) ?? {
        feature: constraint.feature,
        constraints: new Map(),
      };
      columns.set(constraint.feature.id, column);
      column.constraints.set(conjunction, constraint);
    }
  }
  return [...columns.values()].sort((a, b) => b.constraints.size - a.constraints.size);
}

/** Returns all of its conjunctions, and reads no feature. */
class Leaf implements DecisionNode {
  private readonly hits: readonly Hit[];

  constructor(conjunctions: readonly Conjunction[]) {
    this.hits = conjunctions.map((conjunction) => hitFor(conjunction, () => false));
  }

  collect(_: Sample, result: Hit[]): void {
    for (const hit of this.hits) result.push(hit);
  }
}

/** Branches on the bucket of one feature. `others` holds the conjunctions that do not constrain that feature. */
class Split implements DecisionNode {
  constructor(
    private readonly feature: Feature,
    private readonly buckets: Buckets,
    private readonly branches: readonly (DecisionNode | undefined)[],
    private readonly others: DecisionNode | undefined,
  ) {}

  collect(sample: Sample, result: Hit[]): void {
    this.branches[this.buckets.bucketOf(sample.read(this.feature))]?.collect(sample, result);
    this.others?.collect(sample, result);
  }
}

/** A split on one column, or `undefined` if it would copy too many conjunctions or leave most of them together. */
function splitOn({ feature, constraints }: Column, conjunctions: readonly Conjunction[]): Split | undefined {
  const buckets = new Buckets([...constraints.values()], MAX_SPLIT_CUTS, Infinity);
  const groups = Array.from({ length: buckets.size }, (): Conjunction[] => []);
  let budget = 0;
  for (const [conjunction, constraint] of constraints) {
    const reduced = {
      ...conjunction,
      constraints: conjunction.constraints.filter((it) => it !== constraint),
    };
    budget += MAX_DUPLICATION + constraint.values.length;
    buckets.forEachBucket(constraint, (bucket) => {
      // A bucket for a range of numbers may be wider than the constraint, which then has to be tested further down.
      groups[bucket]?.push(buckets.isExact(bucket) ? reduced : conjunction);
      budget--;
    });
  }
  const isCrowded = (group: Conjunction[], bucket: number): boolean =>
    !buckets.isExact(bucket) && group.length > constraints.size / 2;
  if (budget < 0 || groups.some(isCrowded)) return undefined;
  // Every `oneOf` also allows AN_ARRAY. That group is large and few changes reach it, so it gets no subtree.
  const arrays = groups[buckets.bucketOf(AN_ARRAY)];
  const branchFor = (group: Conjunction[]): DecisionNode | undefined => {
    if (group.length === 0) return undefined;
    return group === arrays ? new Leaf(group) : buildDecisionTree(group);
  };
  return new Split(
    feature,
    buckets,
    groups.map(branchFor),
    branchFor(conjunctions.filter((conjunction) => !constraints.has(conjunction))),
  );
}

/** Whether a constraint can hold only for an object that has the attribute, because it does not allow nil. */
function needsAttribute({ feature, values }: Constraint): boolean {
  return feature.name !== '' && splitPath(feature.name).length === 1 && !values.includes(undefined);
}

/**
 * For rules that name many attributes between them. Each conjunction is stored under its rarest attribute, and a lookup
 * visits only the attributes that the object has.
 */
class AttributeSplit implements DecisionNode {
  private readonly byName = new Map<Attribute, DecisionNode>();
  private readonly others: DecisionNode[] = [];

  constructor(conjunctions: readonly Conjunction[], columns: readonly Column[]) {
    const remaining = new Set(conjunctions);
    const bitmapOf = (group: Conjunction[]): DecisionNode =>
      new BitmapIndex(group, columnsOf(group).slice(0, FEW));
    for (const mustHave of [true, false]) {
      for (const { feature, constraints } of columns.toReversed()) {
        const group = [...constraints].flatMap(([conjunction, constraint]) =>
          needsAttribute(constraint) === mustHave && remaining.delete(conjunction) ? [conjunction] : [],
        );
        if (group.length === 0) continue;
        const subtree =
          group.length > FEW && columnsOf(group).length <= MAX_COLUMNS
            ? buildDecisionTree(group)
            : bitmapOf(group);
        if (mustHave) this.byName.set(feature.name, subtree);
        else this.others.push(subtree);
      }
    }
    this.others.push(new Leaf([...remaining]));
  }

  collect(sample: Sample, result: Hit[]): void {
    const { byName } = this;
    for (const name of sample.attributeNames(byName.size) ?? byName.keys())
      byName.get(name)?.collect(sample, result);
    for (const subtree of this.others) subtree.collect(sample, result);
  }
}
