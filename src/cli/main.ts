import { version } from '../../package.json';
import { isZip } from '../data/files/decode';
import { UsageError, VoluteError } from '../values/errors';
import { printable, quote } from '../values/show';
import { check } from './check';
import { decide } from './decide';
import { deciderFor } from './deciders/index';
import { HELP, optionsOf, withFlags } from './options';
import { chunksOf, isClosedPipe, readWhole, type Terminal, titleOf, write } from './streams';

const [DONE, FINDINGS, ERROR] = [0, 1, 2];

/** Runs the command, and gives its exit code. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  let file: string | undefined;
  try {
    const options = optionsOf(args);
    const [command, rules, facts = '-'] = options.words;
    if (options.asks !== undefined || command === undefined) {
      await write(
        options.asks ? terminal.stdout : terminal.stderr,
        options.asks === 'version' ? `${version}\n` : HELP,
      );
      return options.asks ? DONE : ERROR;
    }
    checkWords(options.words, terminal);
    const imports: Uint8Array[] = [];
    for (file of options.imports) imports.push(await readWhole(chunksOf(file, terminal)));
    file = rules as string;
    const bytes = await readWhole(chunksOf(file, terminal));
    const decider = deciderFor(bytes, imports, options);
    if (command === 'check') return (await check(decider, options, terminal)) ? FINDINGS : DONE;
    file = facts;
    // Where the rules are no workbook, --sheet can only be about the facts.
    const factsSheet = options.factsSheet ?? (isZip(bytes) ? undefined : options.table.sheet);
    await decide(decider, facts, { ...options, factsSheet }, terminal);
    return DONE;
  } catch (error) {
    if (isClosedPipe(error)) return DONE;
    terminal.stderr.write(
      `volute: ${file === undefined ? '' : `${printable(titleOf(file))}: `}${messageOf(error)}\n`,
    );
    return ERROR;
  }
}

function checkWords([command = '', rules, facts, ...more]: readonly string[], { stdin }: Terminal): void {
  const refuse = (cause: string): never => {
    throw new UsageError(`${cause} See volute --help.`);
  };
  if (command !== 'decide' && command !== 'check')
    refuse(`There is no command ${quote(command)}, only decide and check.`);
  if (rules === undefined) refuse(`${command} needs a file of rules.`);
  if (more.length > 0 || (command === 'check' && facts !== undefined))
    refuse(`${command} takes ${command === 'check' ? 'one file' : 'two files'}.`);
  if (command === 'decide' && rules === '-' && (facts ?? '-') === '-')
    refuse('Only one of the files can be standard input.');
  if (command === 'decide' && facts === undefined && stdin.isTTY)
    refuse('decide needs a file of facts, or some on standard input.');
}

/** The message of an error, with the names of library options rewritten as command-line flags. */
function messageOf(error: unknown): string {
  if (!(error instanceof VoluteError))
    return (error as NodeJS.ErrnoException).code ? (error as Error).message : String((error as Error).stack);
  return withFlags(error.message)
    .replace(/^((?:Row|Object) \d+): Row (?=\d)/, '$1: in the rules, row ')
    .replace(' Give the contents of the file, not its path.', '')
    .split('\n')
    .map(printable)
    .join('\n');
}
