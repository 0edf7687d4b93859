import { placeOf } from '../../data/files/sheet';
import { adviceOn, isWorthANote } from '../../data/sheets/other-readings';
import { readSheet, type TableOptions } from '../../data/sheets/read-table';
import type { SheetLogic } from '../../data/sheets/sheet-logic';
import { linesOf } from '../../data/tables/explain';
import type { Kinds } from '../../data/tables/kinds';
import { tableOf } from '../../data/tables/table';
import type { Decider, Input, InputType } from '../decider';

function inputTypeFor(kinds: Kinds): InputType {
  const [first = 'text', second] = (['number', 'boolean', 'date', 'text'] as const).filter((kind) =>
    kinds.has(kind),
  );
  return second === undefined ? first : 'guess';
}

/** The texts at the ends of the ranges in a column. */
function boundsIn({ grid }: SheetLogic, column: number): string[] {
  const ends = grid.rows
    .flatMap(({ cells }) => cells.flatMap((cell) => (cell.column === column && cell.test?.items) || []))
    .flatMap((item) => ('value' in item ? [] : [item.low?.value, item.high?.value]));
  return ends.filter((end) => typeof end === 'string');
}

/** For each column, the first cell that may be meant as something else than its text. */
function doubtsIn({ grid, columns }: SheetLogic): string[] {
  const notes = new Map<number, string>();
  for (const { number, cells } of grid.rows) {
    for (const { index, column, readings } of cells) {
      const reading = readings?.find(isWorthANote);
      if (reading === undefined || notes.has(index)) continue;
      const name = columns[column]?.name ?? '';
      notes.set(index, `${placeOf(number, index, name)}: ${adviceOn(reading, name)}`);
    }
  }
  return [...notes.values()];
}

export function sheetDecider(bytes: Uint8Array, options: TableOptions): Decider {
  const { logic, notation } = readSheet(bytes, options);
  const table = tableOf(logic);
  const { outputs, hitPolicy } = logic;
  const sought = new Set(logic.layoutDoubts.flatMap(({ attribute }) => attribute ?? []));
  return {
    inputs: [
      ...logic.columns.map(
        ({ name, kinds }, i): Input => ({
          name,
          type: inputTypeFor(kinds),
          isOptional: kinds.named.size === 0,
          texts: [...kinds.named].filter((value) => typeof value === 'string'),
          bounds: kinds.has('text') ? boundsIn(logic, i) : [],
        }),
      ),
      ...[...sought].map((name): Input => ({ name, type: 'text', isOptional: true, isUnread: true })),
    ],
    outputs,
    tables: [table],
    mark: notation.numbers.mark,
    notes: () => doubtsIn(logic),
    hasMatched: (facts) => logic.winners(facts).length > 0,
    decide(facts) {
      const winners = logic.winners(facts);
      return hitPolicy === 'collect'
        ? outputs.map((_, i) => winners.map((row) => row.outputs[i]))
        : (winners[0]?.outputs ?? []);
    },
    explain: (facts) => linesOf(table.explain(facts)).join('; '),
  };
}
