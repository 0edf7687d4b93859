import { UsageError } from '../values/errors';

export const LIMITS = {
  bytes: 50_000_000,
  unpackedBytes: 200_000_000,
  rows: 200_000,
  columns: 1000,
  cells: 5_000_000,
  /** The values and ranges in a sheet's input cells. A cell that is repeated in its column counts once. */
  tests: 500_000,
  /** The different texts in a sheet's output columns. */
  outputTexts: 1_000_000,
  /** The texts that a workbook stores, and their characters. */
  strings: 2_000_000,
  stringCharacters: 50_000_000,
  /** The characters in the cells of a sheet, where a stored text counts each time that it is used. */
  sheetCharacters: 200_000_000,
  mergedRanges: 1_000_000,
  numberFormats: 2000,
  /** The files in a workbook, and the entries in each of its lists of sheets, links and formats. */
  parts: 100_000,
  /** As in Excel. */
  cellCharacters: 32_767,
  /** Of FEEL in a DMN model. */
  expressionCharacters: 1_000_000,
  recordCharacters: 5_000_000,
  depth: 100,
} as const;

export function checkLimit(what: string, count: number, limit: number): void {
  if (count > limit) throw new UsageError(`${what} is past the limit of ${limit.toLocaleString('en')}.`);
}

export function checkNesting(depth: number): void {
  checkLimit('The depth of nesting', depth, LIMITS.depth);
}

/** Runs `fn`, and puts a place in front of the message of any `UsageError` that it throws. */
export function at<R>(place: string | (() => string), fn: () => R): R {
  try {
    return fn();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(`${typeof place === 'string' ? place : place()}: ${error.message}`);
  }
}
