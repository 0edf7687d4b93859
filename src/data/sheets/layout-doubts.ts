import { UsageError } from '../../values/errors';
import { isNil } from '../../values/kinds';
import { cut, quote } from '../../values/show';
import { folded, type Line, placeOf } from '../files/sheet';
import { readFact } from '../tables/paths';
import { passes } from '../tables/tests';
import { entryAt, SECOND_TABLE } from './body';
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
    else if (hasOperators(heading.index, lines)) continue;
    else if (mayBeRemarks(heading))
      reasons.set(
        heading,
        `If it holds remarks, start its name with #. If it is an input, give it a kind with the option kinds.`,
      );
    else if (isUnmarked && i > 0 && (isBeforeGap || (isLast && mayBeRemarks(output))))
      reasons.set(
        heading,
        'It may be an output. Start the name of each output with ->, or set the option outputs.',
      );
  }
  return reasons;
}

/** Refuses facts that lack a doubtful input, if a row would win but for that. */
function missingInputs(
  reasons: ReadonlyMap<Heading, string>,
  { line }: Layout,
  names: readonly string[],
): LayoutDoubt {
  const columns = [...reasons].map(([heading, reason]) => ({
    heading,
    reason,
    column: names.indexOf(heading.name),
  }));
  return {
    verify({ facts, values, rows, winners: [winner], isRanked }) {
      const missing = columns.filter(
        ({ heading, column }) => values[column] === undefined && !has(facts, heading.name),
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
  const doubts = possibleHeaders(layout, lines, options);
  if (reasons.size > 0) doubts.push(missingInputs(reasons, layout, names));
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
