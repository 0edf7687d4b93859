import { cut, quote } from '../../../values/show';
import { checkLimit, LIMITS } from '../../limits';
import { detached, isBlank, sharing } from '../sheet';
import type { Archive } from './archive';
import { readPart } from './read-part';

/** An escape such as `_x000D_` takes seven characters for one. */
const MAX_ESCAPED = 7 * LIMITS.cellCharacters;

/** The texts of one workbook. They arrive in pieces, and the limits hold as each is added. */
export class Strings {
  /** The texts that cells refer to by index. A blank one is empty. */
  readonly shared: string[] = [];
  private text = '';
  private count = 0;
  private characters = 0;
  private readonly keep = sharing((text) => this.stored(text));

  readShared(archive: Archive, path: string): void {
    readPart(archive, path, {
      open: () => {},
      text: (piece, name, parent) => {
        if (name === 't' && parent !== 'rPh') this.add(piece);
      },
      close: (name) => {
        if (name === 'si') this.shared.push(this.stored(this.finish()));
      },
    });
  }

  add(piece: string): void {
    this.text += piece;
    if (this.text.length > MAX_ESCAPED) this.finish();
  }

  /** The text that the pieces since the last call make. */
  finish(): string {
    const text = this.text.includes('_x')
      ? this.text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
      : this.text;
    this.text = '';
    if (text.length > LIMITS.cellCharacters)
      checkLimit(`The length of the text ${quote(cut(text, 30))}`, text.length, LIMITS.cellCharacters);
    return detached(text);
  }

  /** Counts a text that a cell holds by itself. */
  inline(text: string): string {
    return this.keep(text);
  }

  private stored(text: string): string {
    this.characters += text.length;
    checkLimit('The number of texts in the workbook', ++this.count, LIMITS.strings);
    checkLimit('The number of characters in the workbook', this.characters, LIMITS.stringCharacters);
    return isBlank(text) ? '' : text;
  }
}
