import { UsageError } from '../../values/errors';
import { isNil } from '../../values/kinds';
import { cut, quote } from '../../values/show';
import { withoutMarks } from '../files/footnotes';
import { folded, type Line, placeOf } from '../files/sheet';
import { readFact } from '../tables/paths';
import { passes } from '../tables/tests';
import { entryAt, SECOND_TABLE } from './body';
import { mayBeBound, mayNumberRules } from './column-roles';
import { INPUT_GROUP } from './header';
import type { Heading, Layout, LayoutOptions } from './layout';
import { isAllWords, isCommentedOut, looksLikeTest, textOf } from './looks';
import type { SheetRow } from './read-rows';
import { hasOperators, hasProse, isNamedAsRemarks } from './remarks';

/** One decision of a table. */
export interface Decision {
  readonly facts: object;
  /** The value of each input. */
  readonly values: readonly unknown[];
  readonly rows: readonly SheetRow[];
  readonly winners: readonly SheetRow[];
  /** Whether only the first row that matches wins. */
  readonly isRanked: boolean;
}

/** A doubt about what a column or a row is for. The attributes that facts have or lack settle it. */
export interface LayoutDoubt {
  /** The attribute that it looks for, if that is no input of the table. */
  readonly attribute?: string;
  verify(decision: Decision): void;
}

/** More rows than this that stand apart are groups of rules. */
const MAX_HEADERS = 20;

const has = (facts: object, name: string): boolean =>
  Object.hasOwn(facts, name) || readFact(facts, name) !== undefined;

const MAY_BE_OUTPUT =
  'It may be an output. Start the name of each output with ->, or set the option outputs.';

/** Why each input that may be none is in doubt. */
function doubtfulInputs(
  layout: Layout,
  lines: readonly Line[],
  options: LayoutOptions,
): Map<Heading, string> {
  const { inputs, outputs, groups, isUnmarked, line } = layout;
  const reasons = new Map<Heading, string>();
  if (options.inputs !== undefined) return reasons;
  const output = outputs.at(-1) as Heading;
  const mayBeRemarks = ({ name, index }: Heading): boolean =>
    isNamedAsRemarks(name) || (index >= output.index && hasProse(index, lines));
  for (const [i, heading] of inputs.entries()) {
    if (heading.kind !== undefined) continue;
    const group = textOf(groups?.cells[heading.index]);
    const isLast = i === inputs.length - 1;
    const isBeforeGap = !isLast && !line.cells[heading.index + 1];
    if (group !== '' && group !== heading.name && !INPUT_GROUP.test(group))
      reasons.set(
        heading,
        `It is under the heading ${quote(cut(group))}. Name it as the facts do, or give it a kind with the option kinds.`,
      );
    else if (withoutMarks(heading.name) !== undefined)
      reasons.set(
        heading,
        'Its name may have a footnote mark. Take that out, or give it a kind with the option kinds.',
      );
    else if (mayBeBound(heading, inputs, lines))
      reasons.set(
        heading,
        'If it holds bounds, name it as the facts do, and write tests such as >= 5 in it. If it is an input, give it a kind with the option kinds.',
      );
    else if (hasOperators(heading.index, lines)) continue;
    else if (mayNumberRules(heading, i === 0, lines))
      reasons.set(
        heading,
        'If it numbers or ranks the rules, start its name with #, and put the rows in that order. If it is an input, give it a kind with the option kinds.',
      );
    else if (mayBeRemarks(heading))
      reasons.set(
        heading,
        `If it holds remarks, start its name with #. If it is an input, give it a kind with the option kinds.`,
      );
    else if (isUnmarked && i > 0 && (isBeforeGap || (isLast && mayBeRemarks(output))))
      reasons.set(heading, MAY_BE_OUTPUT);
  }
  return reasons;
}

/** Where no output is marked, the inputs before the last column that may be outputs too. The first input is none. */
function possibleOutputs(
  { inputs, isUnmarked }: Layout,
  lines: readonly Line[],
  options: LayoutOptions,
): Heading[] {
  if (!isUnmarked || options.inputs !== undefined) return [];
  const last = inputs.findLastIndex(({ index, kind }, i) => i === 0 || kind || hasOperators(index, lines));
  return inputs.slice(last + 1);
}

/** Refuses to let the last row win if it has no input, and its output is the sum of those above. */
function possibleTotal({ inputs, outputs }: Layout, lines: readonly Line[]): LayoutDoubt[] {
  const [before, last] = [lines.at(-2), lines.at(-1)];
  if (before === undefined || last === undefined) return [];
  if (inputs.length === 0 || inputs.some((heading) => entryAt(last, heading) !== '')) return [];
  const { number } = last;
  // Right under two rows, as with 5, 10 and 15, a sum is too often chance.
  const fewest = number > before.number + 1 ? 2 : 3;
  const totalIn = (rows: readonly SheetRow[]): Heading | undefined =>
    outputs.find((_, i) => {
      const [total, amounts] = [rows.at(-1)?.outputs[i], rows.slice(0, -1).map((row) => row.outputs[i])];
      const terms = amounts.filter((it): it is number => typeof it === 'number' && it !== 0);
      if (typeof total !== 'number' || total === 0 || terms.length < fewest) return false;
      return Math.abs(terms.reduce((sum, term) => sum + term) / total - 1) < 1e-9;
    });
  let found: { readonly output: Heading | undefined } | undefined;
  const verify = ({ rows, winners }: Decision): void => {
    if (winners.at(-1)?.number !== number) return;
    found ??= { output: totalIn(rows) };
    if (found.output === undefined) return;
    throw new UsageError(
      `${placeOf(number, found.output.index, found.output.name)}: It is the sum of the cells above, so the row may be a total or a rule. Take a total out of the table. For a rule, write - under an input.`,
    );
  };
  return [{ verify }];
}

/** Refuses facts that lack a doubtful input, if a row would win but for that. */
function missingInputs(
  reasons: ReadonlyMap<Heading, string>,
  mayBeOutputs: readonly Heading[],
  { line }: Layout,
  names: readonly string[],
): LayoutDoubt {
  const columns = [...new Set([...reasons.keys(), ...mayBeOutputs])].map((heading) => ({
    heading,
    reason: reasons.get(heading) ?? MAY_BE_OUTPUT,
    column: names.indexOf(heading.name),
  }));
  return {
    verify({ facts, values, rows, winners: [winner], isRanked }) {
      const lacking = columns.filter(
        ({ heading, column }) => values[column] === undefined && !has(facts, heading.name),
      );
      if (lacking.length === 0) return;
      // A column before one that the facts have is no output.
      const lastGiven = mayBeOutputs.findLast((it) => lacking.every(({ heading }) => heading !== it));
      const missing = lacking.filter(
        ({ heading }) => reasons.has(heading) || heading.index > (lastGiven?.index ?? -1),
      );
      if (missing.length === 0) return;
      for (const row of rows) {
        if (isRanked && row === winner) return;
        const failing = row.cells.filter(({ test, column }) => !passes(test, values[column]));
        const causes = failing.map((cell) => missing.find(({ column }) => column === cell.column));
        if (causes[0] === undefined || causes.includes(undefined)) continue;
        const { heading, reason } = causes[0];
        throw new UsageError(
          `${placeOf(line.number, heading.index, heading.name)}: The column is read as an input, but the facts lack it, and only that keeps row ${row.number} from matching. ${reason}`,
        );
      }
    },
  };
}

/** Refuses facts that have an attribute which the table takes for no input. */
function unexpected(
  attribute: string,
  message: string,
  applies: (decision: Decision) => boolean = () => true,
): LayoutDoubt {
  return {
    attribute,
    verify(decision) {
      if (applies(decision) && !isNil(readFact(decision.facts, attribute))) throw new UsageError(message);
    },
  };
}

/** Rows of words at the top, or after a gap, which are headers if the facts have what they name. */
function possibleHeaders(
  { inputs, line: top }: Layout,
  lines: readonly Line[],
  options: LayoutOptions,
): LayoutDoubt[] {
  const known = new Set(Array.from(top.cells, (cell) => folded(textOf(cell))));
  const candidates = lines.filter(
    (line, i) =>
      (i === 0 ? options.headerRow === undefined : line.number > (lines[i - 1] as Line).number + 1) &&
      i < lines.length - 1 &&
      isAllWords(line),
  );
  return candidates.slice(0, MAX_HEADERS).flatMap((line) => {
    const names = inputs.map((heading) => textOf(entryAt(line, heading))).filter((name) => name !== '');
    const name = names.find((it) => !known.has(folded(it)) && !it.startsWith('"'));
    if (name === undefined) return [];
    const cause = `Row ${line.number} is read as a rule, but the facts have ${quote(name)}, so it may be a header.`;
    return line === lines[0]
      ? unexpected(name, `${cause} Set the option headerRow.`, ({ values }) =>
          values.every((it) => it === undefined),
        )
      : unexpected(
          name,
          `${cause} ${SECOND_TABLE}`,
          ({ facts, winners }) =>
            winners.some(({ number }) => number > line.number) && names.every((it) => has(facts, it)),
        );
  });
}

export function layoutDoubtsOf(
  layout: Layout,
  lines: readonly Line[],
  names: readonly string[],
  options: LayoutOptions,
): LayoutDoubt[] {
  const { line, ignored } = layout;
  const reasons = doubtfulInputs(layout, lines, options);
  const mayBeOutputs = possibleOutputs(layout, lines, options);
  const doubts = [...possibleHeaders(layout, lines, options), ...possibleTotal(layout, lines)];
  if (reasons.size + mayBeOutputs.length > 0)
    doubts.push(missingInputs(reasons, mayBeOutputs, layout, names));
  if (options.inputs !== undefined) return doubts;
  for (const { name, index, kind } of ignored) {
    const mayCount = kind === undefined && name.length > 1 && isCommentedOut(name);
    if (
      mayCount &&
      lines.some(({ cells }) => textOf(cells[index]) !== '-' && looksLikeTest(textOf(cells[index])))
    )
      doubts.push(
        unexpected(
          name,
          `${placeOf(line.number, index, name)}: The column is ignored for its first character, but the facts have it. With the option kinds, give it the kind 'number', or 'ignored'.`,
        ),
      );
  }
  return doubts;
}
