import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { columnLetters, type Entry, folded, type Line, placeOf, type Sheet } from '../files/sheet';
import type { Heading, Layout } from './layout';
import { ARROW, filledIn, hasNoWords, hasOperator, isAllWords, isNothing, isWords, textOf } from './looks';
import { mayMeanAnyValue } from './phrases';

// Tells the rules under a header from what else people put there: notes, the header again, or another table.

export const entryAt = ({ cells }: Line, { index }: Heading): Entry => cells[index] ?? '';

export const SECOND_TABLE =
  'Move the second table to a sheet of its own, or put the text of a rule in quotes.';

/** How many rules around a row show what its columns hold. */
const NEARBY = 20;

/** The lines under the header that are rules. */
export function ruleLines({ lines, delimiter }: Sheet, layout: Layout): Line[] {
  const headings = [...layout.inputs, ...layout.outputs];
  const outputs = new Set(layout.outputs);
  const start = lines.indexOf(layout.line);
  const titles = new Set(lines.slice(0, start).map(titleIn));
  const twins = twinsIn(layout.inputs);
  const rules: Line[] = [];
  const setOff = new Set<Line>();
  const sections: Section[] = [];
  for (let i = start + 1; i < lines.length; i++) {
    const [before, line] = [lines[i - 1] as Line, lines[i] as Line];
    const filled = headings.filter((heading) => entryAt(line, heading) !== '');
    if (line.isBanner) refuseMergedOutputs(line, filled, outputs);
    const isRemark = filled.length <= 1 && /^(#|\/\/) /.test(String(line.cells[0]));
    const saysNothing = filled.every((heading) => outputs.has(heading) && isNothing(entryAt(line, heading)));
    if (line.isBanner || isRemark || saysNothing) continue;
    if (filled.every((heading) => isNameAgain(line, heading, layout.line))) {
      if (rules.length > 0 && isNewTitle(before, titles)) sections.push({ header: line, title: before });
      continue;
    }
    if (delimiter !== undefined) refuseShortLine(line, layout);
    const last = rules.at(-1);
    if (last !== undefined && (line.number > last.number + 1 || isTitle(last))) setOff.add(line);
    refuseTotal(line, layout);
    refuseShownComparison(line, layout);
    refuseBareBounds(line, twins);
    rules.push(line);
  }
  if (rules.length === 0)
    throw new UsageError(`There are no rows under the header in row ${layout.line.number}.`);
  for (const [i, line] of rules.entries()) {
    if (i > 0 && isAllWords(line)) refuseSecondHeader(rules, i, setOff.has(line), layout);
    if (i === 0 || setOff.has(line)) refuseNoteUnderOutputs(rules, i, layout);
  }
  refuseRivalSections(sections, rules, layout);
  return rules;
}

const isTitle = (line: Line): boolean => filledIn(line) === 1 && isWords(line.cells.find((cell) => cell));

function isNameAgain(line: Line, heading: Heading, header: Line): boolean {
  const [entry, name] = [entryAt(line, heading), entryAt(header, heading)];
  return entry === name || (ARROW.test(textOf(entry)) && folded(textOf(entry)) === folded(textOf(name)));
}

/** A part of the sheet that has the header again, under a title of its own. */
interface Section {
  readonly title: Line;
  readonly header: Line;
}

const titleIn = (line: Line): string => textOf(line.cells.find((cell) => cell));

function isNewTitle(line: Line, titles: ReadonlySet<string>): boolean {
  const title = titleIn(line);
  return filledIn(line) === 1 && !/^(#|\/\/|page) /i.test(title) && !titles.has(title);
}

/** Sections make one table if some input tells them apart. Otherwise they are rivals, such as the prices of two years. */
function refuseRivalSections(sections: readonly Section[], rules: readonly Line[], { inputs }: Layout): void {
  const [first] = sections;
  if (first === undefined) return;
  const tellsApart = (heading: Heading): boolean => {
    const sectionOf = new Map<Entry, number>();
    let section = 0;
    return rules.every((line) => {
      while (line.number >= (sections[section]?.title.number ?? Infinity)) section++;
      const entry = entryAt(line, heading);
      if (isNothing(entry)) return section === sections.length || filledIn(line) === 1;
      if (!sectionOf.has(entry)) sectionOf.set(entry, section);
      return !hasOperator(entry) && sectionOf.get(entry) === section;
    });
  };
  if (inputs.some(tellsApart)) return;
  throw new UsageError(
    `Row ${first.header.number} is the header of a second table, under the title ${quote(titleIn(first.title))}. Move that table to a sheet of its own, or start its title with "# " to read both as one.`,
  );
}

/** Refuses a row of words that has the marks of a header: an arrow, or names where the columns hold numbers and tests. */
function refuseSecondHeader(rules: readonly Line[], i: number, isSetOff: boolean, layout: Layout): void {
  const line = rules[i] as Line;
  const { inputs, outputs } = layout;
  const refuse = (): never => {
    throw new UsageError(`Row ${line.number} looks like the header of a second table. ${SECOND_TABLE}`);
  };
  // An arrow marks a name, unless the first rule shows that the column's values have arrows.
  const marksOutput = (cell: Entry | undefined, index: number): boolean =>
    ARROW.test(textOf(cell)) && !ARROW.test(textOf(rules[0]?.cells[index]));
  if (line.cells.some(marksOutput)) refuse();
  const next = rules.slice(i + 1, i + 2);
  if (next.length === 0 || inputs.some((heading) => mayMeanAnyValue(textOf(entryAt(line, heading))))) return;
  const namesAgain = (heading: Heading): boolean =>
    folded(textOf(entryAt(line, heading))) === folded(heading.name);
  // A row that is set off and has one right above it is under a title.
  const above = rules
    .slice(Math.max(0, i - NEARBY), i)
    .filter(({ number }) => number !== line.number - 1 || !isSetOff);
  const standsOut = ({ index }: Heading): boolean =>
    isWords(line.cells[index]) && hasNoWords(next, index) && hasNoWords(above, index);
  if (isSetOff && [...inputs, ...outputs].some(namesAgain)) refuse();
  if (outputs.some(standsOut) && inputs.some(isSetOff ? standsOut : namesAgain)) refuse();
}

/** A unit under the header, or a note that stands apart, in a column of numbers would be a rule that matches anything. */
function refuseNoteUnderOutputs(rules: readonly Line[], i: number, { inputs, outputs }: Layout): void {
  const line = rules[i] as Line;
  if (inputs.length === 0 || inputs.some((heading) => entryAt(line, heading) !== '')) return;
  const others = i === 0 ? rules.slice(1, NEARBY) : rules.slice(Math.max(0, i - NEARBY), i);
  const isNote = (entry: Entry): boolean => isWords(entry) || /^[([]?[\p{Sc}%][)\]]?$/u.test(textOf(entry));
  const output = outputs.find(
    (heading) => isNote(entryAt(line, heading)) && hasNoWords(others, heading.index),
  );
  if (output === undefined) return;
  throw new UsageError(
    `${placeOf(line.number, output.index, output.name)}: ${quote(textOf(entryAt(line, output)))} may be a note or a unit, or the output for all other facts. Start a note with "# " in column A. For a rule, write - under an input.`,
  );
}

/** A row of totals with no label would be a rule that matches anything. */
function refuseTotal(line: Line, { inputs, outputs }: Layout): void {
  const { totals } = line;
  if (totals === undefined) return;
  const output = outputs.find(({ index }) => totals.includes(index));
  const isRule = inputs.some((heading) => entryAt(line, heading) !== '' && !totals.includes(heading.index));
  if (output === undefined || isRule) return;
  throw new UsageError(
    `${placeOf(line.number, output.index, output.name)}: Its formula sums up other rows, so the row may be a total or a rule. Take a total out of the table. For a rule, write - under an input.`,
  );
}

function refuseShownComparison(line: Line, { inputs }: Layout): void {
  if (line.comparisons === undefined) return;
  for (const heading of inputs) {
    const [affixes, entry] = [line.comparisons[heading.index], entryAt(line, heading)];
    if (affixes === undefined || isNothing(entry) || hasOperator(entry)) continue;
    throw new UsageError(
      `${placeOf(line.number, heading.index, heading.name)}: The cell holds ${cut(textOf(entry))}, and only its number format makes that ${quote(cut(affixes.join(textOf(entry))))}. Type the test into the cell, such as >= 18, or take the comparison out of the format.`,
    );
  }
}

type Twins = readonly [Heading, Heading];

/** Each input that has the name of an earlier one, after that one. */
function twinsIn(inputs: readonly Heading[]): Twins[] {
  return inputs.flatMap((heading, i): Twins[] => {
    const earlier = inputs.slice(0, i).findLast(({ name }) => name === heading.name);
    return earlier === undefined ? [] : [[earlier, heading]];
  });
}

const isOneAmount = (entry: Entry): boolean =>
  typeof entry === 'number' || /^\p{Sc}? ?-?\d[\d.:/TZ-]*(,\d+)? ?[%\p{Sc}]?$/u.test(textOf(entry));

/** Two columns of one name both have to match, so `0` beside `5` matches nothing. Its writer means a range. */
function refuseBareBounds(line: Line, twins: readonly Twins[]): void {
  for (const [first, second] of twins) {
    const entries = [entryAt(line, first), entryAt(line, second)];
    const [low, high] = entries.map(textOf);
    const areBounds = entries.every((entry) => isOneAmount(entry) || /^[<>≤≥](?!>)/.test(textOf(entry)));
    if (low === high || !areBounds || !entries.some(isOneAmount)) continue;
    throw new UsageError(
      `${placeOf(line.number, first.index, first.name)}: ${low} here and ${high} in column ${columnLetters(second.index)} both have to match, as the columns have one name. For a range, give each bound its comparison, such as >= 0 and < 5.`,
    );
  }
}

function refuseMergedOutputs(line: Line, [heading]: readonly Heading[], outputs: ReadonlySet<Heading>): void {
  if (heading === undefined || !outputs.has(heading) || typeof entryAt(line, heading) !== 'number') return;
  throw new UsageError(
    `${placeOf(line.number, heading.index, heading.name)}: A merged cell that is alone in its row may be a title or a rule. For a rule, write - under an input.`,
  );
}

/** Refuses a line that ends before its outputs. It is truncated or is a note, and would make a rule with no output. */
function refuseShortLine(line: Line, { outputs }: Layout): void {
  if (outputs.some(({ index }) => index < line.cells.length)) return;
  const first = outputs.reduce((least, heading) => (heading.index < least.index ? heading : least));
  throw new UsageError(
    `Row ${line.number} ends before column ${columnLetters(first.index)} (${quote(first.name)}). Give it an output, or start a note with "# ".`,
  );
}
