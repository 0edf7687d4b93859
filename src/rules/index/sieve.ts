import type { Probe } from './probe';
import { Scale } from './scale';
import type { Asker, Column, Entry, Sorter } from './sorter';

const MAX_CUTS = 64;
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
  private readonly slots: readonly number[];
  private readonly meshes: readonly Mesh[];
  /** A row is its first word that has a bit, one past its last, and then its words. */
  private readonly rows: Int32Array;
  private readonly words: number;

  constructor(entries: readonly Entry[], columns: readonly Column[]) {
    this.slots = entries.map(({ slot }) => slot);
    this.words = Math.ceil(entries.length / 32);
    let length = 0;
    this.meshes = columns.map((column) => {
      const mesh = { probe: column.probe, scale: scaleFor(column), start: length };
      length += mesh.scale.size * (this.words + 2);
      return mesh;
    });
    this.rows = new Int32Array(length);
    this.meshes.forEach((mesh, i) => void this.fill(mesh, columns[i] as Column, entries));
  }

  collect(asker: Asker, found: number[]): void {
    const { meshes, rows, slots, words } = this;
    const count = meshes.length;
    const chosen: number[] = [];
    let from = 0;
    let to = words;
    for (let i = 0; i < count; i++) {
      const { probe, scale, start } = meshes[i] as Mesh;
      const row = start + scale.bucketOf(asker.ask(probe)) * (words + 2);
      from = Math.max(from, rows[row] as number);
      to = Math.min(to, rows[row + 1] as number);
      if (from >= to) return;
      chosen.push(row + 2);
    }
    for (let word = from; word < to; word++) {
      let bits = -1;
      for (let i = 0; i < count; i++) bits &= rows[(chosen[i] as number) + word] as number;
      for (; bits !== 0; bits &= bits - 1)
        found.push(slots[32 * word + 31 - Math.clz32(bits & -bits)] as number);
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
