import { readSheet, type TableOptions } from '../../data/sheets/read-table';
import { linesOf } from '../../data/tables/explain';
import type { Kinds } from '../../data/tables/kinds';
import { tableOf } from '../../data/tables/table';
import type { Decider, InputType } from '../decider';

function inputTypeFor(kinds: Kinds): InputType {
  const [first = 'text', second] = (['number', 'boolean', 'date', 'text'] as const).filter((kind) =>
    kinds.has(kind),
  );
  return second === undefined ? first : 'guess';
}

export function sheetDecider(bytes: Uint8Array, options: TableOptions): Decider {
  const { logic, notation } = readSheet(bytes, options);
  const table = tableOf(logic);
  const { outputs, hitPolicy } = logic;
  return {
    inputs: logic.columns.map(({ name, kinds }) => ({
      name,
      type: inputTypeFor(kinds),
      isOptional: kinds.named.size === 0,
      texts: [...kinds.named].filter((value) => typeof value === 'string'),
    })),
    outputs,
    tables: [table],
    mark: notation.numbers.mark,
    decide(facts) {
      const winners = logic.winners(facts);
      return hitPolicy === 'collect'
        ? outputs.map((_, i) => winners.map((row) => row.outputs[i]))
        : (winners[0]?.outputs ?? []);
    },
    explain: (facts) => linesOf(table.explain(facts)).join('; '),
  };
}
