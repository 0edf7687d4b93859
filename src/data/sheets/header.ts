import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { columnLetters, folded, isBlank, type Line, tidy } from '../files/sheet';
import { pathOf } from '../tables/paths';

export interface HeaderOptions {
  /** The output columns. By default they are those whose header starts with `->`, or else the last. */
  readonly outputs?: readonly string[];
  /** The input columns, spelt as the facts spell them. Columns in neither list are then ignored. */
  readonly inputs?: readonly string[];
  /** The number of the row that has the names. By default, titles above it are skipped. */
  readonly headerRow?: number;
}

export interface Heading {
  readonly index: number;
  readonly name: string;
}

export interface Header {
  readonly line: Line;
  readonly inputs: readonly Heading[];
  readonly outputs: readonly Heading[];
}

const ARROW = /^'?(?:[-–—]>|→) */;
const REMARK = /^(notes?|comments?|descriptions?|annotations?|remarks?)$/i;
const MAX_TITLES = 100;

const textsOf = ({ cells }: Line): string[] =>
  Array.from(cells, (cell) => tidy(String(cell ?? '')).replace(/\s+/g, ' '));
const nameIn = (text: string): string => text.replace(ARROW, '');
const filledIn = ({ cells }: Line): number => cells.filter((cell) => !isBlank(cell)).length;

/** The row that is marked as the header, by an arrow or by the names of the outputs. */
export function markedLine(lines: readonly Line[], { outputs }: HeaderOptions): Line | undefined {
  return lines.slice(0, MAX_TITLES).find((line) => {
    const texts = textsOf(line);
    if (filledIn(line) < 2) return false;
    if (outputs === undefined) return texts.some((text) => ARROW.test(text));
    return outputs.every((name) => texts.some((text) => folded(nameIn(text)) === folded(name)));
  });
}

/** A title has one cell, or is set off by an empty row from a wider table. */
function firstAfterTitles(lines: readonly Line[]): Line | undefined {
  const top = lines.slice(0, MAX_TITLES);
  const width = Math.max(...top.map(filledIn));
  const firstFull = top.findIndex((line) => filledIn(line) === width);
  const isSetOff = firstFull > 0 && (top[firstFull] as Line).number > (top[firstFull - 1] as Line).number + 1;
  const looksLikeNames = isSetOff && !textsOf(top[firstFull] as Line).some(looksLikeTest);
  return looksLikeNames
    ? top[firstFull]
    : top.find((line) => filledIn(line) > 1 && !/^(#|\/\/) ./.test(textsOf(line)[0] ?? ''));
}

function looksLikeTest(text: string): boolean {
  return /^([<>≤≥"]|-$|[[\](] ?-?\d.*\.\.|-?[\d.,/-]+%?$|not ?\(|(true|false)$)/i.test(text);
}

export function headerOf(lines: readonly Line[], options: HeaderOptions): Header {
  const { headerRow } = options;
  const line =
    headerRow === undefined
      ? (markedLine(lines, options) ?? firstAfterTitles(lines))
      : lines.find(({ number }) => number === headerRow);
  if (line === undefined) {
    throw new UsageError(
      headerRow === undefined
        ? 'Found no header: a table needs a row that names an input and an output. Give the contents of the file, not its path.'
        : `Row ${headerRow}, which the option headerRow names, is empty.`,
    );
  }
  const texts = textsOf(line);
  const body = lines.filter(({ number }) => number > line.number);
  refuseNameless(line, texts, body, options);
  const headings = texts.flatMap((text, index) =>
    text === '' || /^(#|\/\/)/.test(text) ? [] : { index, name: nameIn(text) },
  );
  const pick = (names: readonly string[], option: string): Heading[] =>
    names.flatMap((name) => {
      const exact = headings.filter((it) => it.name === name);
      const found = exact.length > 0 ? exact : headings.filter((it) => folded(it.name) === folded(name));
      if (found.length > 0) return found.map(({ index }) => ({ index, name }));
      const names = headings.map((it) => quote(it.name)).join(', ');
      throw new UsageError(
        `The option ${option} names ${quote(name)}, but the header in row ${line.number} has ${names}.`,
      );
    });
  const marked = headings.filter(({ index }) => ARROW.test(texts[index] as string));
  const outputs = options.outputs
    ? pick(options.outputs, 'outputs')
    : marked.length > 0
      ? marked
      : headings.slice(-1);
  const isInput = (heading: Heading): boolean =>
    !marked.includes(heading) &&
    outputs.every(({ index }) => index !== heading.index) &&
    !(REMARK.test(heading.name) && outputs.every(({ index }) => index < heading.index));
  const header = {
    line,
    inputs: options.inputs ? pick(options.inputs, 'inputs') : headings.filter(isInput),
    outputs,
  };
  checkNames(header);
  return header;
}

function refuseNameless(
  line: Line,
  texts: readonly string[],
  body: readonly Line[],
  { inputs, outputs }: HeaderOptions,
): void {
  if (inputs !== undefined && outputs !== undefined) return;
  for (const { number, cells } of body) {
    const index = cells.findIndex((cell, i) => !texts[i] && !isBlank(cell));
    if (index < 0) continue;
    throw new UsageError(
      `Row ${number} has a value in column ${columnLetters(index)}, which has no name in row ${line.number}. ` +
        'Name the column, put quotes around a cell that holds the delimiter, or set the option headerRow.',
    );
  }
}

function checkNames({ line, inputs, outputs }: Header): void {
  const refuse = ({ index }: Heading, cause: string): never => {
    throw new UsageError(`Row ${line.number}, column ${columnLetters(index)}: ${cause}`);
  };
  if (outputs.length === 0) throw new UsageError(`The header in row ${line.number} names no output.`);
  for (const heading of [...inputs, ...outputs]) {
    const { name } = heading;
    if (name === '' || (looksLikeTest(name) && (inputs.includes(heading) || outputs.length === 1)))
      refuse(
        heading,
        `${quote(name)} is no name. Put the names of the columns above the rows, or set the option headerRow.`,
      );
    if (
      pathOf(name).length > 50 ||
      name.split('.').some((step) => ['__proto__', 'constructor', 'prototype'].includes(step))
    )
      refuse(heading, `${quote(name)} cannot name an attribute.`);
  }
  const repeated = outputs.find(({ name }, i) => outputs.findIndex((it) => it.name === name) < i);
  if (repeated !== undefined) refuse(repeated, `There are two outputs named ${quote(repeated.name)}.`);
}
