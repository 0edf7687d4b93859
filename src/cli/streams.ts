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

/** The format is detected from the first chunk, so that is made at least this large. */
const FIRST_CHUNK = 65_536;

export async function* chunksOf(path: string, { stdin }: Terminal): AsyncGenerator<Uint8Array> {
  let start: Buffer | undefined = Buffer.alloc(0);
  try {
    for await (const chunk of path === '-' ? stdin : createReadStream(path)) {
      const bytes: Buffer = start === undefined ? chunk : Buffer.concat([start, chunk]);
      start =
        start !== undefined && bytes.length < FIRST_CHUNK && !isWholeJsonLines(bytes) ? bytes : undefined;
      if (start === undefined) yield bytes;
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UsageError(CAUSES[code] ?? message);
  }
  if (start !== undefined) yield start;
}

/** JSON Lines need no large first chunk, so a program that sends one line and waits gets its answer. */
function isWholeJsonLines(bytes: Buffer): boolean {
  return bytes[0] === 0x7b && bytes.at(-1) === 0x0a;
}

export async function readWhole(source: AsyncIterable<Uint8Array>, start?: Uint8Array): Promise<Uint8Array> {
  const chunks: Uint8Array[] = start ? [start] : [];
  let size = start?.length ?? 0;
  for await (const chunk of source) {
    size += chunk.length;
    checkLimit('The size of the file in bytes', size, LIMITS.bytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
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

/** Whether the reader of the output has stopped, as `head` does. That is no failure. */
export const isClosedPipe = (error: unknown): boolean =>
  ['EPIPE', 'ECONNRESET'].includes((error as NodeJS.ErrnoException).code ?? '');

/** Writes text whose loss, if its reader has stopped, must not change the exit code. */
export async function writeIfRead(stream: Writable, text: string): Promise<void> {
  await write(stream, text).catch((error) => {
    if (!isClosedPipe(error)) throw error;
  });
}
