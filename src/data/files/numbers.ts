import { UsageError } from '../../values/errors';

export type DecimalMark = '.' | ',';

const NUMERAL =
  /^([-+−–]?)(?:[$€£¥] ?)?([-−]?)(\d[\d.,'’ ]{0,40}|[.,]\d{1,30})(?<=[\d.])(e[-+]?\d{1,3}|E[-+]\d{1,3})?(?: ?(%)| ?[$€£¥])?$/;

/** The digits of a number as JavaScript writes them, if it can have that decimal mark. */
function digitsWith(mark: DecimalMark, written: string): string | undefined {
  const [whole = '', fraction = '', more] = written.split(mark);
  const isGrouped = /^[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*$|^[1-9]\d?(,\d\d)+,\d{3}$/.test(whole);
  if (more !== undefined || !/^\d*$/.test(fraction) || written.endsWith(mark)) return undefined;
  return isGrouped || /^(0|[1-9]\d*)?$/.test(whole) ? `${whole.replace(/\D/g, '')}.${fraction}` : undefined;
}

/**
 * The value of a text with a decimal point, and with a decimal comma. With a leading zero or too many digits it has
 * none.
 */
function valuesByMark(text: string): Partial<Record<DecimalMark, number>> {
  const [, sign = '', minus, written, exponent = 'e0', percent] =
    NUMERAL.exec(text.replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))) ?? [];
  if (written === undefined || (sign !== '' && minus !== '')) return {};
  const reading = (mark: DecimalMark): number | undefined => {
    const digits = digitsWith(mark, written);
    if (digits === undefined || (digits.endsWith('.') && !Number.isSafeInteger(Number(digits))))
      return undefined;
    const size = Number(`${digits}0e${Number(exponent.slice(1)) - (percent ? 2 : 0)}`);
    if (!Number.isFinite(size)) return undefined;
    return size !== 0 && (minus || !['', '+'].includes(sign)) ? -size : size;
  };
  return { '.': reading('.'), ',': reading(',') };
}

const PLAIN = /^-?[1-9]\d{0,14}$|^0$/;
/** A number whose point cannot be a thousands separator. */
const DECIMAL = /^(?:-?[1-9]\d{0,14}|0)\.(?:\d\d?|\d{4,15})$/;

/** The number format of one file, which is inferred from its unambiguous numbers. */
export class Numbers {
  private readonly seen = new Set<DecimalMark>();

  /** Whether some number such as 1.125 needs all three of its places, as round thousands do not. */
  private hasThousandths = false;
  /** Semicolons between cells are the sign of a country that may have a decimal comma. */
  private readonly hasSemicolons: boolean;

  constructor(
    private readonly given: DecimalMark | undefined,
    private readonly delimiter: string | undefined,
  ) {
    this.hasSemicolons = delimiter === ';';
  }

  get mark(): DecimalMark | undefined {
    return this.given ?? (this.seen.size === 1 ? [...this.seen][0] : undefined);
  }

  learn(text: string): void {
    if (DECIMAL.test(text)) this.seen.add('.');
    if (PLAIN.test(text) || DECIMAL.test(text) || /^\d+(\.\d+){2,}$/.test(text)) return;
    const { '.': point, ',': comma } = valuesByMark(text);
    if ((point === undefined) !== (comma === undefined)) this.seen.add(point === undefined ? ',' : '.');
    this.hasThousandths ||= /^-?\d{1,3}\.\d\d[1-9]$/.test(text);
  }

  read(text: string, isThreshold = false): number | undefined {
    if (PLAIN.test(text) || DECIMAL.test(text)) return Number(text);
    const readings = valuesByMark(text);
    const { '.': point, ',': comma } = readings;
    // Several groups with only points between them are as likely an IP address or a version.
    if (point === undefined && /^[\d.]+$/.test(text) && this.mark !== ',' && !this.hasSemicolons)
      return undefined;
    if (point === undefined || comma === undefined || point === comma) return point ?? comma;
    const mark = this.mark ?? (this.hasPoint(text, isThreshold) ? '.' : undefined);
    if (mark !== undefined) return readings[mark];
    throw new UsageError(
      `${text} is ${point} with a decimal point, and ${comma} with a decimal comma. Set the option decimal to '.' or ','.`,
    );
  }

  /** Whether the commas between digits, as in `2,5`, separate the items of a list. */
  isList(text: string, isCompared: boolean): boolean {
    const { '.': point, ',': comma } = valuesByMark(text);
    if (point === undefined && comma === undefined) return true;
    if (point === undefined) {
      if (text.includes('.') || this.mark === ',') return false;
      if (this.mark === '.' || this.isUndisputed) return true;
      throw new UsageError(
        `${text} may be one number with a decimal comma, or a list of two. Set the option decimal to ',' for a number, or '.' for a list.`,
      );
    }
    if (isCompared || this.given !== undefined || this.mark === ',' || /,0|[^\d,]/.test(text)) return false;
    if (/^\d{3}(,\d{3}){2,}$|,\d\d,/.test(text)) return true;
    throw new UsageError(
      `${text} may be one number or a list. For a number, set the option decimal to '.' or ','. For a list, put a space after each comma.`,
    );
  }

  /**
   * Whether a number such as 1.250 has a decimal point, in a file that shows no mark. Money seldom has three places, and
   * commas between cells are the sign of a country with a point.
   */
  private hasPoint(text: string, isThreshold: boolean): boolean {
    if (!this.isUndisputed || /[,€]/.test(text)) return false;
    if (this.hasThousandths || /[$£%]|[1-9]$/.test(text)) return true;
    return this.delimiter === ',' && !(isThreshold && text.endsWith('00'));
  }

  private get isUndisputed(): boolean {
    return !this.hasSemicolons && !this.seen.has(',');
  }
}
