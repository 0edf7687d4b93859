import { Unzip, UnzipInflate } from 'fflate';
import { UsageError } from '../../values/errors';
import { checkLimit, LIMITS } from '../limits';
import { Decoder } from './decode';

/** A chunk of this size unpacks to 16 MB at most, so the limit holds whatever sizes the archive claims. */
const CHUNK = 16_384;
const WHAT = 'The unpacked size of the workbook in bytes';

/** Reads the text files of an archive. The limit is on all that is unpacked from it. */
export class Archive {
  private unpacked = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** The files that are wanted, by their names in lower case. */
  read(isWanted: (name: string) => boolean): Map<string, string> {
    const files = new Map<string, string>();
    const unzip = new Unzip((file) => {
      const name = file.name.toLowerCase().replaceAll('\\', '/');
      if (!isWanted(name)) return;
      checkLimit(WHAT, this.unpacked + (file.originalSize ?? 0), LIMITS.unpackedBytes);
      const decoder = new Decoder('utf-8');
      let text = '';
      file.ondata = (error, bytes, isLast) => {
        if (error) throw error;
        this.unpacked += bytes.length;
        checkLimit(WHAT, this.unpacked, LIMITS.unpackedBytes);
        text += decoder.push(bytes, isLast);
        if (isLast) files.set(name, text);
      };
      file.start();
    });
    unzip.register(UnzipInflate);
    try {
      const { bytes } = this;
      for (let start = 0; start < bytes.length; start += CHUNK)
        unzip.push(bytes.subarray(start, start + CHUNK), start + CHUNK >= bytes.length);
    } catch (error) {
      throw error instanceof UsageError
        ? error
        : new UsageError(`The workbook is damaged: ${(error as Error).message}.`);
    }
    return files;
  }
}
