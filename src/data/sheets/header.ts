import { UsageError } from '../../values/errors';
import { folded, type Line } from '../files/sheet';
import {
  ARROW,
  filledIn,
  hasNoWords,
  isAllWords,
  isCommentedOut,
  isWords,
  looksLikeTest,
  nameIn,
  textsOf,
} from './looks';

export interface HeaderOptions {
  /**
   * The output columns, spelt as you want them in the results. By default they are the columns whose header starts
   * with `->`, or else the last column.
   */
  readonly outputs?: readonly string[];
  /** The number of the row that names the columns. By default it is found, and titles above it are skipped. */
  readonly headerRow?: number;
}

export interface Header {
  readonly line: Line;
  /** The row above it, if that has headings for groups of columns. */
  readonly groups?: Line;
}

const MAX_TITLES = 100;

export const INPUT_GROUP = /^(conditions?|inputs?|if|when|given|criteria|wenn|bedingung(en)?)$/i;
export const OUTPUT_GROUP = /^(results?|outputs?|actions?|outcomes?|decisions?|then|dann|ergebnis(se)?)$/i;

/** The row that is marked as the header, by an arrow or by the names of the outputs. */
export function markedLine(lines: readonly Line[], { outputs }: HeaderOptions): Line | undefined {
  return lines.slice(0, MAX_TITLES).find((line) => {
    const texts = textsOf(line);
    if (filledIn(line) < 2) return false;
    if (outputs === undefined) return texts.some((text) => ARROW.test(text));
    const names = new Set(texts.map((text) => folded(nameIn(text))));
    return outputs.every((name) => names.has(folded(name)));
  });
}

/** A title has one cell, or is set off by an empty row from a wider table. */
function firstAfterTitles(lines: readonly Line[]): Line | undefined {
  const top = lines.slice(0, MAX_TITLES);
  const width = Math.max(...top.map(filledIn));
  const firstFull = top.findIndex((line) => filledIn(line) === width);
  const isSetOff = firstFull > 0 && (top[firstFull] as Line).number > (top[firstFull - 1] as Line).number + 1;
  if (isSetOff && !textsOf(top[firstFull] as Line).some(looksLikeTest)) return top[firstFull];
  // A line that starts with # is a remark, unless the rules start right under it.
  const isRemark = (line: Line, next: Line | undefined): boolean => {
    const [first = ''] = textsOf(line);
    const isAboveRules = next !== undefined && textsOf(next).some(looksLikeTest) && filledIn(line) === width;
    return isCommentedOut(first) && /^\S+ ./.test(first) && !isAboveRules;
  };
  return top.find((line, i) => filledIn(line) > 1 && !isRemark(line, top[i + 1]));
}

/** Goes down from headings such as Conditions and Result, which stand over groups of columns, to the row of names. */
function underGroups(lines: readonly Line[], first: Line): Header {
  let header: Header = { line: first };
  for (let i = lines.indexOf(first); i < MAX_TITLES; i++) {
    const { line } = header;
    const next = lines[i + 1];
    const texts = textsOf(line).map(nameIn);
    const isGroup = (text: string): boolean => INPUT_GROUP.test(text) || OUTPUT_GROUP.test(text);
    const mayBeGroups = line.isMerged || texts.every((text) => text === '' || isGroup(text));
    if (!mayBeGroups || next === undefined || !isAllWords(next)) break;
    const below = lines.slice(i + 2, i + 2 + MAX_TITLES);
    const hasNames = next.cells.some((cell, index) => isWords(cell) && hasNoWords(below, index));
    if (!line.isMerged && !hasNames) break;
    if (!hasNames && !next.isMerged && !texts.some(isGroup))
      throw new UsageError(
        `Row ${line.number} has merged headings, so the names of the columns may be in row ${next.number}. Set the option headerRow to ${line.number} or ${next.number}.`,
      );
    header = { line: next, groups: line };
  }
  return header;
}

export function findHeader(lines: readonly Line[], options: HeaderOptions): Header {
  const { headerRow } = options;
  if (headerRow !== undefined) {
    const line = lines.find(({ number }) => number === headerRow);
    if (line === undefined)
      throw new UsageError(`Row ${headerRow}, which the option headerRow names, is empty.`);
    return { line };
  }
  const line = markedLine(lines, options) ?? firstAfterTitles(lines);
  if (line === undefined)
    throw new UsageError(
      'Found no header: a table needs a row that names an input and an output. Give the contents of the file, not its path.',
    );
  return underGroups(lines, line);
}
