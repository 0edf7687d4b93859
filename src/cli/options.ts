import { parseArgs } from 'node:util';
import { TABLE_OPTIONS, type TableOptions } from '../data/sheets/read-table';
import { check } from '../values/checks';
import { UsageError } from '../values/errors';
import { quote } from '../values/show';

export const HELP = `Usage: volute decide RULES [FACTS] [options]
       volute check RULES [options]

decide  Writes each row of FACTS with its outputs, in the format that it came in.
check   Says how each column was read, and lists gaps, overlaps and unreachable rows.

RULES is a decision table (CSV, TSV or XLSX), a DMN model, or, for decide, JSON rules.
FACTS is CSV, TSV, JSON, JSON Lines, or XLSX, which is written as CSV.
A file named -, or no FACTS, is standard input.

  --explain            decide: add a column "why", with the row that won and the near misses
  --facts-sheet NAME   decide: the sheet of a workbook that has the facts
  --ignore KINDS       check: do not count some of gaps,overlaps,unreachable
  --limit N            check: list at most N gaps and N overlaps
  --json               check: write the findings as JSON
  --decision NAME      the decision of a DMN model; by default, all that no other requires
  --import FILE        a DMN model that RULES imports from another folder; once for each
  --outputs A,B        the output columns; by default those that start with ->, or the last
  --inputs A,B         the input columns; by default all the others
  --kinds A=KIND,…     how to read columns: text, number, date, boolean or ignored
  --hidden-rows WHAT   count (the default) or skip the hidden rows of RULES
  --hit-policy POLICY  first (the default), unique, any or collect
  --sheet NAME         the sheet of a workbook
  --header-row N       the row of RULES that has the names
  --delimiter CHAR     what separates the cells of RULES; "tab" for a tab
  --encoding NAME      that of a file with no byte-order mark, such as windows-1250
  --decimal . or ,     what 1,000 and 2,5 mean, where a file does not show it
  --date-order ORDER   dmy or mdy: what 03/04/2026 means, where a file does not show it
  -h, --help           show this
  -v, --version        show the version

Exit codes: 0 done, and nothing found; 1 check has findings; 2 an error.
`;

export const KINDS = ['gaps', 'overlaps', 'unreachable'] as const;

export interface Options {
  readonly words: readonly string[];
  readonly table: TableOptions;
  readonly decision: string | undefined;
  readonly imports: readonly string[];
  readonly factsSheet: string | undefined;
  readonly explain: boolean;
  readonly json: boolean;
  readonly ignore: readonly string[];
  readonly limit: number | undefined;
  readonly asks: 'help' | 'version' | undefined;
}

const flagFor = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

const [TEXT, SWITCH] = [{ type: 'string' }, { type: 'boolean' }] as const;
const listIn = (text: string): string[] => text.split(',').map((name) => name.trim());
const CONVERSIONS: Partial<Record<string, (text: string) => unknown>> = {
  outputs: listIn,
  inputs: listIn,
  kinds: (text) =>
    Object.fromEntries(
      listIn(text)
        .map((pair) => pair.split(/\s*[=:]\s*(?=\w*$)/))
        .map(([name, kind]) => [name, kind]),
    ),
  headerRow: Number,
  hitPolicy: (text) => text.toLowerCase(),
  delimiter: (text) => (text === 'tab' || text === '\\t' ? '\t' : text),
};

export function optionsOf(args: readonly string[]): Options {
  const { values, positionals } = parse(args);
  const table = Object.entries(TABLE_OPTIONS).flatMap(([name, expectation]) => {
    const text = (values as Record<string, unknown>)[flagFor(name).slice(2)];
    if (typeof text !== 'string') return [];
    const value = CONVERSIONS[name]?.(text) ?? text;
    check(flagFor(name), value, expectation);
    return [[name, value]];
  });
  const ignore = values.ignore === undefined ? [] : listIn(values.ignore);
  const stray = ignore.find((kind) => !(KINDS as readonly string[]).includes(kind));
  if (stray !== undefined)
    throw new UsageError(`--ignore takes some of ${KINDS.join(', ')}, not ${quote(stray)}.`);
  return {
    words: positionals,
    table: Object.fromEntries(table),
    decision: values.decision,
    imports: values.import ?? [],
    factsSheet: values['facts-sheet'],
    explain: values.explain ?? false,
    json: values.json ?? false,
    ignore,
    limit: values.limit === undefined ? undefined : Number(values.limit),
    asks: values.help || positionals[0] === 'help' ? 'help' : values.version ? 'version' : undefined,
  };
}

function parse(args: readonly string[]) {
  try {
    return parseArgs({
      args: [...args],
      allowPositionals: true,
      options: {
        ...Object.fromEntries(Object.keys(TABLE_OPTIONS).map((name) => [flagFor(name).slice(2), TEXT])),
        decision: TEXT,
        import: { ...TEXT, multiple: true },
        'facts-sheet': TEXT,
        ignore: TEXT,
        limit: TEXT,
        explain: SWITCH,
        json: SWITCH,
        help: { ...SWITCH, short: 'h' },
        version: { ...SWITCH, short: 'v' },
      },
    });
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split('. ')[0]}. See volute --help.`);
  }
}

/** A message, with the names of the library's options rewritten as flags. */
export function withFlags(message: string): string {
  return message.replace(
    /\boption (decimal|dateOrder|headerRow|encoding|inputs|outputs|kinds)\b/g,
    (_, name) => `option ${flagFor(name)}`,
  );
}
