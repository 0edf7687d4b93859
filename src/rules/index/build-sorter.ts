import type { Attribute } from '../../filters/change';
import { splitPath } from '../../values/paths';
import type { ValueKey } from './keys';
import { AN_ARRAY, type Probe } from './probe';
import { Scale } from './scale';
import { Sieve, scaleFor } from './sieve';
import { type Asker, type Column, type Entry, type Finding, findingFor, type Sorter } from './sorter';

/** So few rules are quicker to test than to sort. */
export const FEW = 3;
/** With more probes than this, it is quicker to go through the attributes of the object. */
const MAX_COLUMNS = 64;
const FORK_CUTS = 64;
/** A fork files an entry under each bucket that it needs. Past so many for each, on average, a sieve is better. */
const MAX_SPREAD = 4;

/** A sieve tests all entries at once. Forks go first where it would be too coarse, or ask too much. */
export function buildSorter(entries: readonly Entry[]): Sorter {
  if (entries.length <= FEW) return new List(entries);
  const columns = columnsOf(entries);
  if (columns.length === 0) return new List(entries);
  for (const column of columns.slice(0, MAX_COLUMNS)) {
    const fork = scaleFor(column).isCoarse ? forkOn(column, entries) : undefined;
    if (fork !== undefined) return fork;
  }
  return columns.length > MAX_COLUMNS ? new Directory(entries, columns) : new Sieve(entries, columns);
}

/** The most used first. */
function columnsOf(entries: readonly Entry[]): Column[] {
  const columns = new Map<Attribute, Column>();
  for (const entry of entries) {
    for (const key of entry.keys) {
      const column = columns.get(key.probe.id) ?? { probe: key.probe, keys: new Map() };
      columns.set(key.probe.id, column);
      column.keys.set(entry, key);
    }
  }
  return [...columns.values()].sort((a, b) => b.keys.size - a.keys.size);
}

class List implements Sorter {
  private readonly findings: readonly Finding[];

  constructor(entries: readonly Entry[]) {
    this.findings = entries.map((entry) => findingFor(entry, () => false));
  }

  collect(_: Asker, found: Finding[]): void {
    for (const finding of this.findings) found.push(finding);
  }
}

/** Leaves the entries that need the answer to one probe, and the `others` that do not ask. */
class Fork implements Sorter {
  constructor(
    private readonly probe: Probe,
    private readonly scale: Scale,
    private readonly branches: readonly (Sorter | undefined)[],
    private readonly others: Sorter | undefined,
  ) {}

  collect(asker: Asker, found: Finding[]): void {
    this.branches[this.scale.bucketOf(asker.ask(this.probe))]?.collect(asker, found);
    this.others?.collect(asker, found);
  }
}

function forkOn({ probe, keys }: Column, entries: readonly Entry[]): Fork | undefined {
  const scale = new Scale([...keys.values()], FORK_CUTS, Infinity);
  const groups = Array.from({ length: scale.size }, (): Entry[] => []);
  let room = 0;
  for (const [entry, key] of keys) {
    const settled = { ...entry, keys: entry.keys.filter((it) => it !== key) };
    room += MAX_SPREAD + key.answers.length;
    scale.forEachBucket(key, (bucket) => {
      // A number may be told from its neighbours by a finer scale.
      groups[bucket]?.push(scale.isExact(bucket) ? settled : entry);
      room--;
    });
  }
  const isCrowded = (group: Entry[], bucket: number): boolean =>
    !scale.isExact(bucket) && group.length > keys.size / 2;
  if (room < 0 || groups.some(isCrowded)) return undefined;
  // Every list is filed under this one too, and few changes come by it.
  const arrays = groups[scale.bucketOf(AN_ARRAY)];
  const branchFor = (group: Entry[]): Sorter | undefined => {
    if (group.length === 0) return undefined;
    return group === arrays ? new List(group) : buildSorter(group);
  };
  return new Fork(
    probe,
    scale,
    groups.map(branchFor),
    branchFor(entries.filter((entry) => !keys.has(entry))),
  );
}

/** Whether only an object that has that very attribute can answer as a key needs. */
function needsAttribute({ probe, answers }: ValueKey): boolean {
  return probe.name !== '' && splitPath(probe.name).length === 1 && !answers.includes(undefined);
}

/** Files each entry under its rarest probe, for rules that between them name many attributes. */
class Directory implements Sorter {
  private readonly byName = new Map<Attribute, Sorter>();
  private readonly others: Sorter[] = [];

  constructor(entries: readonly Entry[], columns: readonly Column[]) {
    const unfiled = new Set(entries);
    const sieveOf = (group: Entry[]): Sorter => new Sieve(group, columnsOf(group).slice(0, FEW));
    for (const mustHave of [true, false]) {
      for (const { probe, keys } of columns.toReversed()) {
        const group = [...keys].flatMap(([entry, key]) =>
          needsAttribute(key) === mustHave && unfiled.delete(entry) ? [entry] : [],
        );
        if (group.length === 0) continue;
        const sorter =
          group.length > FEW && columnsOf(group).length <= MAX_COLUMNS ? buildSorter(group) : sieveOf(group);
        if (mustHave) this.byName.set(probe.name, sorter);
        else this.others.push(sorter);
      }
    }
    this.others.push(new List([...unfiled]));
  }

  collect(asker: Asker, found: Finding[]): void {
    const { byName } = this;
    for (const name of asker.attributeNames(byName.size) ?? byName.keys())
      byName.get(name)?.collect(asker, found);
    for (const sorter of this.others) sorter.collect(asker, found);
  }
}
