import { cut, quote } from '../../../values/show';
import { checkLimit, LIMITS } from '../../limits';
import { shifted, withoutMarks } from '../footnotes';
import { detached, isBlank, sharing } from '../sheet';
import type { Archive } from './archive';
import { type Attributes, readPart } from './read-part';

/** An escape such as `_x000D_` takes seven characters for one. */
const MAX_ESCAPED = 7 * LIMITS.cellCharacters;

/** The texts of one workbook. They arrive in pieces, and the limits hold as each is added. */
export class Strings {
  /** The texts that cells refer to by index. A blank one is empty. */
  readonly shared: string[] = [];
  private text = '';
  /** Whether the run that is open is set above or below the line. */
  private alignment: string | undefined = undefined;
  private hasMarks = false;
  private count = 0;
  private characters = 0;
  private readonly keep = sharing((text) => this.stored(text));

  readShared(archive: Archive, path: string): void {
    readPart(archive, path, {
      open: (name, attributes) => this.open(name, attributes),
      text: (piece, name, parent) => {
        if (name === 't' && parent !== 'rPh') this.add(piece);
      },
      close: (name) => {
        if (name === 'si') this.shared.push(this.stored(this.finish()));
      },
    });
  }

  /** Hears the elements inside a text. */
  open(name: string, { val }: Attributes): void {
    if (name === 'r') this.alignment = undefined;
    else if (name === 'vertAlign') this.alignment = val;
  }

  add(piece: string): void {
    const run = this.alignment === undefined ? piece : shifted(piece, this.alignment, this.text);
    this.hasMarks ||= run !== piece;
    this.text += run;
    if (this.text.length > MAX_ESCAPED) this.finish();
  }

  /** The text that the pieces since the last call make. */
  finish(): string {
    // A text that is raised as a whole is no mark on another.
    if (this.hasMarks && withoutMarks(this.text) === '') this.text = this.text.normalize('NFKC');
    const text = this.text.includes('_x')
      ? this.text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
      : this.text;
    this.text = '';
    this.alignment = undefined;
    this.hasMarks = false;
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
