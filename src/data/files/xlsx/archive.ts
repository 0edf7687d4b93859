import { Unzip, type UnzipFile, UnzipInflate } from 'fflate';
import { UsageError } from '../../../values/errors';
import { checkLimit, LIMITS } from '../../limits';
import { Decoder } from '../decode';

/** A chunk of this size unpacks to 4 MB at most, so the limit holds whatever sizes the archive claims. */
const CHUNK = 4096;
const WHAT = 'The unpacked size of the workbook in bytes';

function unpacking(fn: () => void): void {
  try {
    fn();
  } catch (error) {
    throw error instanceof UsageError
      ? error
      : new UsageError(`The workbook is damaged: ${(error as Error).message}.`);
  }
}

/** The XML files of a zip archive, by their names in lower case. The limit is on all that is unpacked from it. */
export class Archive {
  private readonly files = new Map<string, UnzipFile>();
  private unpacked = 0;

  constructor(bytes: Uint8Array) {
    let count = 0;
    const unzip = new Unzip((file) => {
      checkLimit('The number of files in the workbook', ++count, LIMITS.parts);
      this.files.set(file.name.toLowerCase().replaceAll('\\', '/'), file);
    });
    unzip.register(UnzipInflate);
    unpacking(() => {
      for (let start = 0; start < bytes.length; start += CHUNK)
        unzip.push(bytes.subarray(start, start + CHUNK), start + CHUNK >= bytes.length);
    });
  }

  has(name: string): boolean {
    return this.files.has(name);
  }

  /** Unpacks a file piece by piece, so that its whole text is never in memory. */
  read(name: string, take: (piece: string, isLast: boolean) => void): void {
    const file = this.files.get(name) as UnzipFile;
    checkLimit(WHAT, this.unpacked + (file.originalSize ?? 0), LIMITS.unpackedBytes);
    const decoder = new Decoder('utf-8');
    file.ondata = (error, bytes, isLast) => {
      if (error) throw error;
      this.unpacked += bytes.length;
      checkLimit(WHAT, this.unpacked, LIMITS.unpackedBytes);
      if (bytes.length > 0 || isLast) take(decoder.push(bytes, isLast), isLast);
    };
    unpacking(() => file.start());
  }
}
