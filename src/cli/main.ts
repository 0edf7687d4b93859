import { version } from '../../package.json';
import { UsageError, VoluteError } from '../values/errors';
import { printable, quote } from '../values/show';
import { check } from './check';
import { decide } from './decide';
import { deciderFor } from './deciders/index';
import { flagFor, HELP, optionsOf } from './options';
import { readWhole, type Terminal, titleOf, write } from './streams';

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
    file = rules as string;
    const decider = deciderFor(await readWhole(file, terminal), options);
    if (command === 'check') return (await check(decider, options, terminal)) ? FINDINGS : DONE;
    file = facts;
    await decide(decider, facts, options, terminal);
    return DONE;
  } catch (error) {
    // The reader of the output has closed the pipe, as `head` does. That is no failure.
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') return DONE;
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
  const message = error.message.replace(
    /\boption (decimal|dateOrder|headerRow|encoding|inputs|outputs)\b/g,
    (_, name) => `option ${flagFor(name)}`,
  );
  return message
    .replace(' Give the contents of the file, not its path.', '')
    .split('\n')
    .map(printable)
    .join('\n');
}
