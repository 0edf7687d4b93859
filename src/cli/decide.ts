import { Decoder, isZip } from '../data/files/decode';
import { UsageError } from '../values/errors';
import { quote } from '../values/show';
import { CsvFacts } from './csv-facts';
import type { Decider } from './decider';
import { JsonFacts } from './json-facts';
import type { Options } from './options';
import { Progress } from './progress';
import { CountingDecider, type Rewriter } from './rewriter';
import { chunksOf, sizeOf, type Terminal, write } from './streams';

/** Decides a file of facts chunk by chunk. If a row is faulty, the rows before it are still written. */
export async function decide(
  decider: Decider,
  path: string,
  { table, explain }: Options,
  terminal: Terminal,
): Promise<void> {
  const counter = new CountingDecider(decider, explain);
  const decoder = new Decoder(table.encoding);
  const progress = new Progress(terminal, await sizeOf(path));
  let rewriter: Rewriter | undefined;
  let bytes = 0;

  async function push(chunk: Uint8Array, isLast: boolean): Promise<void> {
    if (bytes === 0 && isZip(chunk))
      throw new UsageError('Facts cannot be a workbook. Save the sheet as CSV.');
    const text = decoder.push(chunk, isLast);
    let output = '';
    if (rewriter === undefined) {
      const sign = /^\s*(\{|\[(?=\s*([{\]]|$)))/.exec(text)?.[1];
      rewriter =
        sign === undefined ? new CsvFacts(text, counter, table) : new JsonFacts(sign === '[', counter, table);
      // The output is UTF-8. A spreadsheet that wrote another encoding needs a byte-order mark to recognise that.
      if (sign === undefined && decoder.isMarked) output = '\uFEFF';
    }
    try {
      for (const part of rewriter.push(text, isLast)) output += part;
    } finally {
      await write(terminal.stdout, output);
    }
    bytes += chunk.length;
    progress.show(counter.rows, bytes);
  }

  try {
    for await (const chunk of chunksOf(path, terminal)) await push(chunk, false);
    await push(new Uint8Array(), true);
  } finally {
    progress.end();
  }
  const { rows, undecided } = counter;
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
