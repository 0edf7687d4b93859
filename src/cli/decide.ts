import { Decoder, isZip } from '../data/files/decode';
import { UsageError } from '../values/errors';
import { quote } from '../values/show';
import { CsvFacts } from './csv-facts';
import type { Decider } from './decider';
import { JsonFacts } from './json-facts';
import type { Options } from './options';
import { Progress } from './progress';
import { type Rewriter, Tally } from './rewriter';
import { piecesOf, sizeOf, type Terminal, write } from './streams';

/** Decides a file of facts a piece at a time. The rows before a faulty one are written. */
export async function decide(
  decider: Decider,
  path: string,
  { table, explain }: Options,
  terminal: Terminal,
): Promise<void> {
  const tally = new Tally(decider, explain);
  const decoder = new Decoder(table.encoding);
  const progress = new Progress(terminal, await sizeOf(path));
  let rewriter: Rewriter | undefined;
  let bytes = 0;

  async function push(piece: Uint8Array, isLast: boolean): Promise<void> {
    if (bytes === 0 && isZip(piece))
      throw new UsageError('Facts cannot be a workbook. Save the sheet as CSV.');
    const text = decoder.push(piece, isLast);
    let output = '';
    if (rewriter === undefined) {
      const sign = /^\s*(\{|\[(?=\s*([{\]]|$)))/.exec(text)?.[1];
      rewriter =
        sign === undefined ? new CsvFacts(text, tally, table) : new JsonFacts(sign === '[', tally, table);
      // The output is UTF-8, which a spreadsheet that wrote something else knows only by this mark.
      if (sign === undefined && decoder.isMarked) output = '\uFEFF';
    }
    try {
      for (const part of rewriter.push(text, isLast)) output += part;
    } finally {
      await write(terminal.stdout, output);
    }
    bytes += piece.length;
    progress.show(tally.rows, bytes);
  }

  try {
    for await (const piece of piecesOf(path, terminal)) await push(piece, false);
    await push(new Uint8Array(), true);
  } finally {
    progress.end();
  }
  const { rows, undecided } = tally;
  const unseen = rewriter instanceof JsonFacts && rows > 0 ? [...rewriter.unseen] : [];
  if (unseen.length > 0)
    await write(
      terminal.stderr,
      `volute: no object has ${unseen.map(quote).join(' or ')}, which the rules read.\n`,
    );
  if (undecided > 0)
    await write(
      terminal.stderr,
      `volute: no rule matched ${undecided.toLocaleString('en')} of ${rows.toLocaleString('en')} rows.\n`,
    );
}
