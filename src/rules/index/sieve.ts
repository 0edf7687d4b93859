import type { Probe } from './probe';
import { Scale } from './scale';
import { type Asker, type Column, type Entry, type Finding, findingFor, type Sorter } from './sorter';

const MAX_CUTS = 128;
const MAX_NAMED = 128;

export function scaleFor({ keys }: Column): Scale {
  return new Scale([...keys.values()], MAX_CUTS, MAX_NAMED);
}

interface Mesh {
  readonly probe: Probe;
  readonly scale: Scale;
  /** Where its rows begin. */
  readonly start: number;
}

/** Each bucket of each probe has a row of bits, one for each entry that it lets through. An AND leaves the candidates. */
export class Sieve implements Sorter {
  private readonly findings: readonly Finding[];
  private readonly meshes: readonly Mesh[];
  /** A row is its first word that has a bit, one past its last, and then its words. */
  private readonly rows: Int32Array;
  private readonly words: number;
  private readonly passed: Int32Array;

  constructor(entries: readonly Entry[], columns: readonly Column[]) {
    this.words = Math.ceil(entries.length / 32);
    let length = 0;
    this.meshes = columns.map((column) => {
      const mesh = { probe: column.probe, scale: scaleFor(column), start: length };
      length += mesh.scale.size * (this.words + 2);
      return mesh;
    });
    const fine = new Set(this.meshes.flatMap(({ probe, scale }) => (scale.isCoarse ? [] : probe.id)));
    this.findings = entries.map((entry) => findingFor(entry, ({ probe }) => fine.has(probe.id)));
    this.rows = new Int32Array(length);
    this.passed = new Int32Array(this.words);
    this.meshes.forEach((mesh, i) => void this.fill(mesh, columns[i] as Column, entries));
  }

  collect(asker: Asker, found: Finding[]): void {
    const { findings, meshes, passed, rows, words } = this;
    const chosen = new Array<number>(meshes.length);
    let from = 0;
    let to = words;
    for (let i = 0; i < meshes.length; i++) {
      const { probe, scale, start } = meshes[i] as Mesh;
      const row = start + scale.bucketOf(asker.ask(probe)) * (words + 2);
      from = Math.max(from, rows[row] as number);
      to = Math.min(to, rows[row + 1] as number);
      if (from >= to) return;
      chosen[i] = row + 2;
    }
    this.intersect(chosen, from, to);
    for (let word = from; word < to; word++) {
      for (let bits = passed[word] as number; bits !== 0; bits &= bits - 1)
        found.push(findings[32 * word + 31 - Math.clz32(bits & -bits)] as Finding);
    }
  }

  /** Takes four rows at a time, as a turn of the loop costs more than an AND. */
  private intersect(chosen: readonly number[], from: number, to: number): void {
    const { passed, rows } = this;
    const last = chosen.length - 1;
    for (let i = 0; i <= last; i += 4) {
      const a = chosen[i] as number;
      const b = chosen[Math.min(i + 1, last)] as number;
      const c = chosen[Math.min(i + 2, last)] as number;
      const d = chosen[Math.min(i + 3, last)] as number;
      for (let word = from; word < to; word++) {
        const bits =
          (rows[a + word] as number) &
          (rows[b + word] as number) &
          (rows[c + word] as number) &
          (rows[d + word] as number);
        passed[word] = i === 0 ? bits : bits & (passed[word] as number);
      }
    }
  }

  private fill({ scale, start }: Mesh, { keys }: Column, entries: readonly Entry[]): void {
    const { rows, words } = this;
    const wordsOf = (bucket: number): number => start + bucket * (words + 2) + 2;
    const set = (bucket: number, bit: number): void => {
      (rows[wordsOf(bucket) + (bit >> 5)] as number) |= 1 << (bit & 31);
    };
    // An entry with no key here passes whatever the answer.
    entries.forEach((entry, bit) => void (keys.has(entry) || set(0, bit)));
    for (let bucket = 1; bucket < scale.size; bucket++)
      rows.copyWithin(wordsOf(bucket), wordsOf(0), wordsOf(0) + words);
    entries.forEach((entry, bit) => {
      const key = keys.get(entry);
      if (key !== undefined) scale.forEachBucket(key, (bucket) => set(bucket, bit));
    });
    for (let bucket = 0; bucket < scale.size; bucket++) {
      const row = rows.subarray(wordsOf(bucket), wordsOf(bucket) + words);
      rows.set([row.findIndex(Boolean), row.findLastIndex(Boolean) + 1], wordsOf(bucket) - 2);
    }
  }
}
