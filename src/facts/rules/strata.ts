import type { AlphaMemory } from '../alpha/alpha-memory';

// A rule that derives has to wait for the rules that it rests on. What `infer` makes is known only once it has run, so the
// order is learnt: from the memories that its facts have entered, and from the attributes that are concluded and read.

/** Attributes, each with the prototypes of the objects that it is on. No prototype stands for any object. */
export class AttributeSet extends Map<unknown, Set<object | undefined>> {
  /** Answers whether it is new. */
  add(name: unknown, prototype: object | undefined): boolean {
    const prototypes = this.get(name) ?? new Set();
    this.set(name, prototypes);
    return prototypes.size < prototypes.add(prototype).size;
  }

  meets(other: AttributeSet): boolean {
    const isAbove = (a: object, b: object): boolean => a === b || Object.prototype.isPrototypeOf.call(a, b);
    return [...this].some(([name, ours]) =>
      [...(other.get(name) ?? [])].some((b) =>
        [...ours].some((a) => !a || !b || isAbove(a, b) || isAbove(b, a)),
      ),
    );
  }
}

/** How long a rule should wait for rules that it is not known to rest on. */
export const Patience = {
  /** More facts can only give it more matches. */
  none: 0,
  /** It tests for absence or gathers facts, which other rules may yet infer. */
  some: 1,
  /** It gathers facts of which there has never been one. */
  much: 2 ** 10,
  /** Its function lists facts, which may be any. */
  more: 2 ** 15,
  /** It concludes. What rests on that is known beforehand, and comes after it anyway. */
  most: 2 ** 20,
} as const;

export interface Stratified {
  rank: number;
  /** Whether it rests on itself, directly or through others. */
  isRecursive: boolean;
  readonly patience: number;
  /** Among rules that are otherwise equal, a higher one of 0, 1 and 2 goes later. */
  readonly tieBreak: number;
  readonly inputs: readonly (AlphaMemory | undefined)[];
  readonly reads: AttributeSet;
  readonly writes: AttributeSet;
}

interface Visit {
  readonly order: number;
  lowest: number;
  /** Set when its component is complete. */
  level: number | undefined;
  depth: number;
}

/** Ranks rules so that each comes after those that it rests on. Rules that rest on each other share a rank. */
export function assignRanks(rules: ReadonlySet<Stratified>): void {
  const writers = [...rules].filter(({ writes }) => writes.size > 0);
  const visits = new Map<Stratified, Visit>();
  const sourcesOf = new Map<Stratified, Stratified[]>();
  const open: Stratified[] = [];

  // Tarjan's search for strongly connected components, which completes each after those that it leads to.
  const visit = (rule: Stratified): Visit => {
    const own: Visit = { order: visits.size, lowest: visits.size, level: undefined, depth: 0 };
    const producers = rule.inputs.flatMap((memory) => [...(memory?.producers ?? [])]) as Stratified[];
    const sources = [
      ...producers.filter((it) => rules.has(it)),
      ...writers.filter(({ writes }) => writes.meets(rule.reads)),
    ];
    const start = open.push(rule) - 1;
    visits.set(rule, own);
    sourcesOf.set(rule, sources);
    for (const source of sources) {
      const { level, lowest } = visits.get(source) ?? visit(source);
      if (level === undefined) own.lowest = Math.min(own.lowest, lowest);
    }
    if (own.lowest === own.order) complete(open.splice(start));
    return own;
  };

  const complete = (component: Stratified[]): void => {
    const sources = component
      .flatMap((rule) => sourcesOf.get(rule) ?? [])
      .map((it) => visits.get(it) as Visit);
    const greatest = (numbers: number[]): number => numbers.reduce((a, b) => Math.max(a, b), 0);
    const isRecursive = sources.some(({ level }) => level === undefined);
    const level =
      greatest(sources.map((it) => it.level ?? 0)) + greatest(component.map(({ patience }) => patience));
    const depth = greatest(sources.map((it) => (it.level === undefined ? 0 : it.depth + 1)));
    for (const rule of component) {
      Object.assign(visits.get(rule) as Visit, { level, depth });
      const tieBreak = isRecursive && rule.writes.size === 0 ? 0 : rule.tieBreak;
      rule.rank = level * 2 ** 16 + depth * 4 + tieBreak;
      rule.isRecursive = isRecursive;
    }
  };

  for (const rule of rules) if (!visits.has(rule)) visit(rule);
}
