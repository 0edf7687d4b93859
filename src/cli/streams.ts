import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Readable, Writable } from 'node:stream';
import { checkLimit, LIMITS } from '../data/limits';
import { UsageError } from '../values/errors';

/** The standard streams. */
export interface Terminal {
  readonly stdin: Readable & { readonly isTTY?: boolean };
  readonly stdout: Writable & { readonly isTTY?: boolean };
  readonly stderr: Writable & { readonly isTTY?: boolean };
}

export const titleOf = (path: string): string => (path === '-' ? 'standard input' : path);

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'It is a folder, and no file.',
  EACCES: 'It may not be read.',
};

/** The start of a file has to show what it is, so the first piece is never a scrap. */
const FIRST_PIECE = 65_536;

export async function* piecesOf(path: string, { stdin }: Terminal): AsyncGenerator<Uint8Array> {
  let start: Buffer | undefined = Buffer.alloc(0);
  try {
    for await (const piece of path === '-' ? stdin : createReadStream(path)) {
      const bytes: Buffer = start === undefined ? piece : Buffer.concat([start, piece]);
      start =
        start !== undefined && bytes.length < FIRST_PIECE && !isWholeJsonLines(bytes) ? bytes : undefined;
      if (start === undefined) yield bytes;
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UsageError(CAUSES[code] ?? message);
  }
  if (start !== undefined) yield start;
}

/** These need no sample, so a program that sends a line and waits gets its answer. */
function isWholeJsonLines(bytes: Buffer): boolean {
  return bytes[0] === 0x7b && bytes.at(-1) === 0x0a;
}

export async function readWhole(path: string, terminal: Terminal): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of piecesOf(path, terminal)) {
    size += piece.length;
    checkLimit('The size of the file in bytes', size, LIMITS.bytes);
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

export async function sizeOf(path: string): Promise<number | undefined> {
  return path === '-' ? undefined : (await stat(path).catch(() => undefined))?.size;
}

/** Waits until the text is taken, so that a slow reader holds up the work and no text piles up. */
export function write(stream: Writable, text: string): Promise<void> {
  return new Promise(
    (resolve, reject) => void stream.write(text, (error) => (error ? reject(error) : resolve())),
  );
}
