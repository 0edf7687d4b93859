import { checkLimit, LIMITS } from '../../limits';
import type { Entry, Line } from '../sheet';

export type Place = readonly [row: number, column: number];

/** The cells of a worksheet. Each limit is checked before the memory is taken. */
export class Cells {
  private readonly rows = new Map<number, Line>();
  /** By row, a range across columns whose cell is alone in that row so far. */
  private readonly lone = new Map<number, readonly [Place, Place]>();
  private count = 0;
  private characters = 0;
  private ranges = 0;

  put(row: number, column: number, entry: Entry): Line {
    const line = this.rows.get(row) ?? { number: row, cells: [] };
    this.count += Math.max(1, column + 1 - line.cells.length);
    if (typeof entry === 'string') this.characters += entry.length;
    checkLimit('The number of columns', column + 1, LIMITS.columns);
    checkLimit('The number of cells', this.count, LIMITS.cells);
    checkLimit('The number of characters in the cells', this.characters, LIMITS.sheetCharacters);
    checkLimit('The number of rows', this.rows.set(row, line).size, LIMITS.rows);
    line.cells[column] = entry;
    return line;
  }

  /** Gives each cell of a range the value of its first. */
  merge(first: Place, last: Place): void {
    checkLimit('The number of merged ranges', ++this.ranges, LIMITS.mergedRanges);
    const [top, left] = first;
    if (this.rows.get(top)?.cells[left] === undefined || last[1] < left) return;
    if (last[1] > left && this.isAlone(first)) this.lone.set(top, [first, last]);
    else this.fill(first, last);
  }

  /** The lines in order. Only now is it known which merged cells are alone, as a range from above may reach their row. */
  lines(): Line[] {
    for (const [top, [first, last]] of this.lone) {
      if (this.isAlone(first)) (this.rows.get(top) as Line).isBanner = true;
      else this.fill(first, last);
    }
    return [...this.rows.values()].sort((a, b) => a.number - b.number);
  }

  private isAlone([row, column]: Place): boolean {
    const { cells } = this.rows.get(row) as Line;
    return cells.length === column + 1 && cells.findIndex((cell) => cell !== undefined) === column;
  }

  private fill([top, left]: Place, [bottom, right]: Place): void {
    const entry = this.rows.get(top)?.cells[left] as Entry;
    checkLimit('The number of columns', right + 1, LIMITS.columns);
    checkLimit('The number of rows', bottom - top + 1, LIMITS.rows);
    checkLimit('The number of cells', (bottom - top + 1) * (right - left + 1), LIMITS.cells);
    // The first cell has been counted already.
    this.count--;
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const line = this.put(row, column, entry);
        if (column > left) line.isMerged = true;
      }
    }
  }
}
