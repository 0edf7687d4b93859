import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { columnLetters, folded, isBlank, type Line, placeOf } from '../files/sheet';
import { pathOf } from '../tables/paths';
import type { CellKind } from '../tables/types';
import { type Header, type HeaderOptions, OUTPUT_GROUP } from './header';
import { ARROW, isCommentedOut, looksLikeTest, nameIn, textOf } from './looks';
import { hasOperators, isNotes, REMARK } from './remarks';

export interface LayoutOptions extends HeaderOptions {
  /**
   * The input columns, spelt as the facts spell them. If you give this, a column that is neither an input nor an
   * output is ignored.
   */
  readonly inputs?: readonly string[];
  /**
   * How to read some columns, as in `{ quantity: 'number', Owner: 'ignored' }`. A kind is `'text'`, `'number'`,
   * `'date'`, `'boolean'` or `'ignored'`. A cell or a fact of another kind is refused.
   */
  readonly kinds?: Readonly<Record<string, CellKind | 'ignored'>>;
}

export interface Heading {
  readonly index: number;
  readonly name: string;
  /** The kind that the options give it. */
  readonly kind?: CellKind | 'ignored';
}

/** What each column of a sheet is for. */
export interface Layout extends Header {
  readonly inputs: readonly Heading[];
  readonly outputs: readonly Heading[];
  readonly ignored: readonly Heading[];
  /** Whether the output is only known by its place at the end. */
  readonly isUnmarked: boolean;
}

export function layoutOf(header: Header, body: readonly Line[], options: LayoutOptions): Layout {
  const { line } = header;
  const texts = Array.from(line.cells, (cell) => String(cell ?? '').replace(/\s+/g, ' '));
  refuseNameless(line, texts, body, options);
  const named = texts.flatMap((text, index): Heading[] =>
    text === '' ? [] : [{ index, name: nameIn(text) }],
  );
  const kinds = new Map(
    Object.entries(options.kinds ?? {}).flatMap(([name, kind]) =>
      pick(named, [name], 'kinds', line).map(({ index }) => [index, kind] as const),
    ),
  );
  const all = named.map((heading): Heading => ({ ...heading, kind: kinds.get(heading.index) }));
  const used = all.filter(({ index, kind }) =>
    kind === undefined ? !isCommentedOut(texts[index] as string) : kind !== 'ignored',
  );
  const marked = markedIn(used, texts, header);
  const isUnmarked = options.outputs === undefined && marked.length === 0;
  const notes = isUnmarked ? trailingNotes(used, body, options) : [];
  const outputs = options.outputs
    ? pick(all, options.outputs, 'outputs', line)
    : isUnmarked
      ? used.filter((heading) => !notes.includes(heading)).slice(-1)
      : marked;
  const isInput = (heading: Heading): boolean =>
    !marked.includes(heading) &&
    !notes.includes(heading) &&
    outputs.every(({ index }) => index !== heading.index) &&
    !(REMARK.test(heading.name) && !heading.kind && outputs.every(({ index }) => index < heading.index));
  const inputs = options.inputs ? pick(all, options.inputs, 'inputs', line) : used.filter(isInput);
  const read = new Set([...inputs, ...outputs].map(({ index }) => index));
  const layout = {
    ...header,
    inputs,
    outputs,
    ignored: all.filter(({ index }) => !read.has(index)),
    isUnmarked,
  };
  checkNames(layout);
  if (options.inputs === undefined) refuseTableBeside(layout, texts);
  if (isUnmarked) refuseGroupOfOutputs(layout);
  return layout;
}

/** The columns that an option names, spelt as it spells them. */
function pick(headings: readonly Heading[], names: readonly string[], option: string, line: Line): Heading[] {
  return names.flatMap((name) => {
    const exact = headings.filter((it) => it.name === name);
    const found = exact.length > 0 ? exact : headings.filter((it) => folded(it.name) === folded(name));
    if (found.length > 0) return found.map((heading) => ({ ...heading, name }));
    const names = cut(headings.map((it) => quote(it.name)).join(', '), 1000);
    throw new UsageError(
      `The option ${option} names ${quote(name)}, but the header in row ${line.number} has ${names}.`,
    );
  });
}

/** The columns with an arrow, or else those under a heading such as Result. */
function markedIn(headings: readonly Heading[], texts: readonly string[], { groups }: Header): Heading[] {
  const withArrow = headings.filter(({ index }) => ARROW.test(texts[index] as string));
  if (withArrow.length > 0 || groups === undefined) return withArrow;
  // In a text file, a merged heading is written once, over the first of its columns.
  const groupOf = (index: number): string =>
    textOf(groups.cells.slice(0, index + 1).findLast((cell) => !isBlank(cell)));
  return headings.filter(
    ({ index, name }) =>
      (ARROW.test(groupOf(index)) || OUTPUT_GROUP.test(groupOf(index))) && !REMARK.test(name),
  );
}

/** The columns of notes at the end of a table that marks no output, if an input and an output can stand before them. */
function trailingNotes(
  headings: readonly Heading[],
  body: readonly Line[],
  { inputs }: LayoutOptions,
): Heading[] {
  const last = headings.findLastIndex(({ name, index, kind }) => kind || !isNotes(name, index, body));
  const output = headings[last];
  if (last < 1 || output === undefined || hasOperators(output.index, body)) return [];
  return inputs?.some((name) => folded(name) === folded(output.name)) ? [] : headings.slice(last + 1);
}

function refuseNameless(
  line: Line,
  texts: readonly string[],
  body: readonly Line[],
  { inputs, outputs }: LayoutOptions,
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

/** Refuses inputs and outputs, then an empty column, and then inputs and outputs again. */
function refuseTableBeside({ line, inputs, outputs }: Layout, texts: readonly string[]): void {
  const [first, last] = [outputs[0] as Heading, outputs.at(-1) as Heading];
  const start = inputs.find(({ index }) => index > first.index && index < last.index && !texts[index - 1]);
  if (start === undefined || !inputs.some(({ index }) => index < first.index)) return;
  throw new UsageError(
    `${placeOf(line.number, start.index, start.name)}: A second table seems to start here. Move it to a sheet of its own, or name the columns of one table with the option inputs and the option outputs.`,
  );
}

function refuseGroupOfOutputs({ groups, outputs }: Layout): void {
  const { index } = outputs[0] as Heading;
  if (groups?.cells[index] === undefined || groups.cells[index] !== groups.cells[index - 1]) return;
  throw new UsageError(
    `${placeOf(groups.number, index)}: The heading ${quote(textOf(groups.cells[index]))} is over several columns, which may all be outputs. Start the name of each output with ->, or set the option outputs.`,
  );
}

function checkNames({ line, inputs, outputs }: Layout): void {
  const refuse = ({ index }: Heading, cause: string): never => {
    throw new UsageError(`${placeOf(line.number, index)}: ${cause}`);
  };
  if (outputs.length === 0) throw new UsageError(`The header in row ${line.number} names no output.`);
  for (const heading of [...inputs, ...outputs]) {
    const { name } = heading;
    if (heading.kind === 'ignored')
      refuse(heading, `The option kinds ignores ${quote(name)}, which another option names.`);
    if (name === '' || (looksLikeTest(name) && (inputs.includes(heading) || outputs.length === 1)))
      refuse(
        heading,
        `${quote(name)} is no name. Put the names of the columns above the rows, or set the option headerRow.`,
      );
    if (
      pathOf(name).length > 50 ||
      name.split('.').some((step) => ['__proto__', 'constructor', 'prototype'].includes(step))
    )
      refuse(heading, `${quote(cut(name))} cannot name an attribute.`);
  }
  const repeated = outputs.find(({ name }, i) => outputs.findIndex((it) => it.name === name) < i);
  if (repeated !== undefined) refuse(repeated, `There are two outputs named ${quote(repeated.name)}.`);
}
