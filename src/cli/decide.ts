import { Decoder, isZip } from '../data/files/decode';
import { quote } from '../values/show';
import { CsvFacts } from './csv-facts';
import type { Decider } from './decider';
import { JsonFacts } from './json-facts';
import type { Options } from './options';
import { Progress } from './progress';
import { CountingDecider, type Rewriter } from './rewriter';
import { chunksOf, readWhole, sizeOf, type Terminal, write, writeIfRead } from './streams';
import { WorkbookFacts } from './workbook-facts';

/** Writes rows as they are made. If one is faulty, those before it are still written. */
type Emit = (parts: Iterable<string>, bytesRead?: number) => Promise<void>;

const BATCH = 262_144;

export async function decide(
  decider: Decider,
  path: string,
  options: Options,
  terminal: Terminal,
): Promise<void> {
  const counter = new CountingDecider(decider, options.explain);
  const progress = new Progress(terminal, await sizeOf(path));
  const emit: Emit = async (parts, bytesRead) => {
    let output = '';
    try {
      for (const part of parts) {
        output += part;
        if (output.length < BATCH) continue;
        const batch = output;
        output = '';
        await write(terminal.stdout, batch);
        progress.show(counter.rows, bytesRead);
      }
    } catch (error) {
      if (output !== '') await writeIfRead(terminal.stdout, output);
      throw error;
    }
    await write(terminal.stdout, output);
    progress.show(counter.rows, bytesRead);
  };
  const chunks = chunksOf(path, terminal);
  let notes: string[];
  try {
    const start = (await chunks.next()).value as Uint8Array;
    notes = isZip(start)
      ? await decideWorkbook(await readWhole(chunks, start), counter, options, emit)
      : await decideText(start, chunks, counter, options, emit);
  } finally {
    progress.end();
    await chunks.return(undefined);
  }
  const { rows, undecided } = counter;
  if (undecided > 0)
    notes.push(`no rule matched ${undecided.toLocaleString('en')} of ${rows.toLocaleString('en')} rows.`);
  for (const note of notes) await write(terminal.stderr, `volute: ${note}\n`);
}

/** Decides a text file chunk by chunk, and returns what the user should know. */
async function decideText(
  start: Uint8Array,
  rest: AsyncIterable<Uint8Array>,
  counter: CountingDecider,
  { table }: Options,
  emit: Emit,
): Promise<string[]> {
  const decoder = new Decoder(table.encoding);
  const text = decoder.push(start, false);
  const sign = /^\s*(\{|\[(?=\s*([{\]]|$)))/.exec(text)?.[1];
  const rewriter: Rewriter =
    sign === undefined ? new CsvFacts(text, counter, table) : new JsonFacts(sign === '[', counter, table);
  // The output is UTF-8. A spreadsheet that wrote another encoding needs a byte-order mark to recognise that.
  if (sign === undefined && decoder.isMarked) await emit(['\uFEFF']);
  let bytes = start.length;
  await emit(rewriter.push(text, false), bytes);
  for await (const chunk of rest) {
    bytes += chunk.length;
    await emit(rewriter.push(decoder.push(chunk, false), false), bytes);
  }
  await emit(rewriter.push(decoder.push(new Uint8Array(), true), true), bytes);
  const unseen = rewriter instanceof JsonFacts && counter.rows > 0 ? [...rewriter.unseen] : [];
  return unseen.length > 0 ? [`no object has ${unseen.map(quote).join(' or ')}, which the rules read.`] : [];
}

async function decideWorkbook(
  bytes: Uint8Array,
  counter: CountingDecider,
  { table, factsSheet }: Options,
  emit: Emit,
): Promise<string[]> {
  const facts = new WorkbookFacts(bytes, factsSheet, counter, table);
  await emit(facts.lines());
  const [name, others] = [quote(facts.sheet.name ?? ''), facts.rivals.map(quote).join(' or ')];
  return others
    ? [`the facts are those of the sheet ${name}. For ${others}, set the option --facts-sheet.`]
    : [];
}
