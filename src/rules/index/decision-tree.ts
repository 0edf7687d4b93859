import type { Attribute } from '../../filters/change';
import { splitPath } from '../../values/paths';
import { BitmapIndex, bucketsFor } from './bitmap-index';
import { Buckets } from './buckets';
import { type Column, type DecisionNode, type Hit, hitFor, type Sample, type Term } from './decision-node';
import { AN_ARRAY, type Feature } from './feature';
import type { Constraint } from './keys';

/** Up to this many rules are quicker to test one by one than to look up. */
export const FEW = 3;
/** With more features than this, it is quicker to go through the attributes that the object has. */
const MAX_COLUMNS = 64;
const MAX_SPLIT_CUTS = 64;
/** A split copies a term into each bucket that it allows. Past this many copies on average, bitmaps are better. */
const MAX_DUPLICATION = 4;

/**
 * Builds the tree for some terms. One bitmap index does for most sets of rules. A split goes above it where a
 * feature has more values than the bitmaps can tell apart, or where there are too many features.
 */
export function buildDecisionTree(terms: readonly Term[]): DecisionNode {
  if (terms.length <= FEW) return new Leaf(terms);
  const columns = columnsOf(terms);
  if (columns.length === 0) return new Leaf(terms);
  for (const column of columns.slice(0, MAX_COLUMNS)) {
    const split = bucketsFor(column).isCoarse ? splitOn(column, terms) : undefined;
    if (split !== undefined) return split;
  }
  return columns.length > MAX_COLUMNS ? new AttributeSplit(terms, columns) : new BitmapIndex(terms, columns);
}

/** A column for each feature that the terms constrain, the most used first. */
function columnsOf(terms: readonly Term[]): Column[] {
  const columns = new Map<Attribute, Column>();
  for (const term of terms) {
    for (const constraint of term.constraints) {
      const { feature } = constraint;
      const column = columns.get(feature.id) ?? { feature, constraints: new Map() };
      columns.set(feature.id, column);
      column.constraints.set(term, constraint);
    }
  }
  return [...columns.values()].sort((a, b) => b.constraints.size - a.constraints.size);
}

/** Returns all of its terms, and reads no feature. */
class Leaf implements DecisionNode {
  private readonly hits: readonly Hit[];

  constructor(terms: readonly Term[]) {
    this.hits = terms.map((term) => hitFor(term, () => false));
  }

  collect(_: Sample, result: Hit[]): void {
    for (const hit of this.hits) result.push(hit);
  }
}

/** Branches on the bucket of one feature. `others` holds the terms that do not constrain that feature. */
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

/** A split on one column, or `undefined` if it would copy too many terms or leave most of them together. */
function splitOn({ feature, constraints }: Column, terms: readonly Term[]): Split | undefined {
  const buckets = new Buckets([...constraints.values()], MAX_SPLIT_CUTS, Infinity);
  const groups = Array.from({ length: buckets.size }, (): Term[] => []);
  let budget = 0;
  for (const [term, constraint] of constraints) {
    const reduced = {
      ...term,
      constraints: term.constraints.filter((it) => it !== constraint),
    };
    budget += MAX_DUPLICATION + constraint.values.length;
    buckets.forEachBucket(constraint, (bucket) => {
      // A bucket for a range of numbers may be wider than the constraint, which then has to be tested further down.
      groups[bucket]?.push(buckets.isExact(bucket) ? reduced : term);
      budget--;
    });
  }
  const isCrowded = (group: Term[], bucket: number): boolean =>
    !buckets.isExact(bucket) && group.length > constraints.size / 2;
  if (budget < 0 || groups.some(isCrowded)) return undefined;
  // Every `oneOf` also allows AN_ARRAY. That group is large and few changes reach it, so it gets no subtree.
  const arrays = groups[buckets.bucketOf(AN_ARRAY)];
  const branchFor = (group: Term[]): DecisionNode | undefined => {
    if (group.length === 0) return undefined;
    return group === arrays ? new Leaf(group) : buildDecisionTree(group);
  };
  return new Split(
    feature,
    buckets,
    groups.map(branchFor),
    branchFor(terms.filter((term) => !constraints.has(term))),
  );
}

/** Whether a constraint can hold only for an object that has the attribute, because it does not allow nil. */
function needsAttribute({ feature, values }: Constraint): boolean {
  return feature.name !== '' && splitPath(feature.name).length === 1 && !values.includes(undefined);
}

/**
 * For rules that name many attributes between them. Each term is stored under its rarest attribute, and a lookup
 * visits only the attributes that the object has.
 */
class AttributeSplit implements DecisionNode {
  private readonly byName = new Map<Attribute, DecisionNode>();
  private readonly others: DecisionNode[] = [];

  constructor(terms: readonly Term[], columns: readonly Column[]) {
    const remaining = new Set(terms);
    const bitmapOf = (group: Term[]): DecisionNode => new BitmapIndex(group, columnsOf(group).slice(0, FEW));
    for (const mustHave of [true, false]) {
      for (const { feature, constraints } of columns.toReversed()) {
        const group = [...constraints].flatMap(([term, constraint]) =>
          needsAttribute(constraint) === mustHave && remaining.delete(term) ? [term] : [],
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
