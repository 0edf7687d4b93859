import { UsageError } from '../../values/errors';
import { show } from '../../values/show';
import { checkLimit, LIMITS } from '../limits';
import { fromLatin1, mayBeWestern } from './windows-1252';

/** The contents of a file. */
export type Source = Uint8Array | ArrayBuffer | string;

export function contentsOf(place: string, source: Source): Uint8Array | string {
  const contents =
    Object.prototype.toString.call(source) === '[object ArrayBuffer]'
      ? new Uint8Array(source as ArrayBuffer)
      : source;
  if (typeof contents !== 'string' && !ArrayBuffer.isView(contents))
    throw new UsageError(
      `${place} takes the contents of a file, as a Uint8Array or a string, not ${show(source)}.`,
    );
  checkLimit('The size of the file in bytes', contents.length, LIMITS.bytes);
  return contents;
}

export function startsWith(bytes: Uint8Array, ...start: number[]): boolean {
  return start.every((byte, i) => bytes[i] === byte);
}

export const isZip = (bytes: Uint8Array): boolean => startsWith(bytes, 0x50, 0x4b, 3, 4);

/** The encoding that the first bytes show. UTF-16 with no byte-order mark is recognised by the zero bytes of its ASCII. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0))
    throw new UsageError(
      'This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, with none.',
    );
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0))
    throw new UsageError('This file is UTF-32, or is not text. Save it as UTF-8.');
  if (startsWith(bytes, 0xef, 0xbb, 0xbf)) return 'utf-8';
  if (startsWith(bytes, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff)) return 'utf-16be';
  const start = bytes.subarray(0, 200);
  if (4 * start.filter((byte) => byte === 0).length <= start.length) return undefined;
  return start.indexOf(0) % 2 === 1 ? 'utf-16le' : 'utf-16be';
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new UsageError(
      `${show(encoding)} is not a known encoding. Give one such as 'utf-8' or 'windows-1250'.`,
    );
  }
}

/** Decodes a file chunk by chunk. One with no byte-order mark is UTF-8 if it is valid as that, and else Windows-1252. */
export class Decoder {
  private decoder: InstanceType<typeof TextDecoder> | undefined = undefined;
  private hasBegun = false;
  /** Whether the file showed, at its start, that it is not plain UTF-8. */
  isMarked = false;

  constructor(private readonly encoding?: string) {}

  push(bytes: Uint8Array, isLast: boolean): string {
    if (this.decoder === undefined) {
      const given = this.hasBegun ? undefined : (markedEncoding(bytes) ?? this.encoding);
      const encoding = given ?? guess(bytes, isLast);
      this.isMarked ||=
        !this.hasBegun && (startsWith(bytes, 0xef, 0xbb, 0xbf) || (encoding ?? 'utf-8') !== 'utf-8');
      this.hasBegun = true;
      if (encoding !== undefined) this.decoder = decoderFor(encoding);
    }
    const decoder = this.decoder ?? new TextDecoder();
    let text: string;
    try {
      text = decoder.decode(bytes, { stream: !isLast });
    } catch {
      throw new UsageError(
        `The file is not valid ${decoder.encoding}. Name its encoding with the option encoding.`,
      );
    }
    if (text.includes('\0')) throw new UsageError('The file is not text: it holds a zero byte.');
    return decoder.encoding === 'windows-1252' ? fromLatin1(text) : text;
  }
}

/** Guesses the encoding, or returns `undefined` while all bytes are ASCII. */
function guess(bytes: Uint8Array, isLast: boolean): string | undefined {
  try {
    const text = decoderFor('utf-8').decode(bytes, { stream: !isLast });
    return text.length === bytes.length ? undefined : 'utf-8';
  } catch {
    if (mayBeWestern(bytes)) return 'windows-1252';
    throw new UsageError(
      'The file is neither UTF-8 nor Windows-1252 throughout. Save it as UTF-8, or name its encoding with the option encoding, such as shift_jis, gbk or windows-1250.',
    );
  }
}

export function textOf(contents: Uint8Array | string, encoding?: string): string {
  const text = typeof contents === 'string' ? contents : new Decoder(encoding).push(contents, true);
  return text.replace(/^\uFEFF+/, '');
}
