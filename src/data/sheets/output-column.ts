import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { dateText } from '../files/dates';
import { refuseFormulaError } from '../files/notation';
import type { Entry } from '../files/sheet';
import type { CellKind } from '../tables/types';
import { isNothing } from './looks';
import { type ColumnContext, Numerals } from './numerals';
import { yesOrNo } from './phrases';
import { literalOf } from './split-cell';

export type Output = number | string | boolean | null;

export function notOfKind(text: string, kind: CellKind): UsageError {
  const wanted = kind === 'boolean' ? 'true or false' : kind === 'text' ? 'text' : `a ${kind}`;
  return new UsageError(
    `${quote(cut(text))} is not ${wanted}, as the option kinds says that the column holds.`,
  );
}

/** Parses the cells of one output column. How a cell is read depends on the other cells. */
export class OutputColumn {
  /** The kinds of the values that have been read. */
  readonly kinds = new Set<CellKind>();
  private readonly numerals: Numerals;

  constructor(private readonly context: ColumnContext) {
    this.numerals = new Numerals(context);
  }

  learn(entry: Entry): void {
    if (typeof entry === 'number') return;
    this.numerals.learn(entry);
    if (this.context.given !== 'text') this.context.notation.learn(entry);
  }

  read(entry: Entry): Output {
    if (isNothing(entry) || entry === 'null') return null;
    const value = this.valueOf(entry);
    const kind =
      typeof value === 'object' ? 'date' : typeof value === 'string' ? 'text' : (typeof value as CellKind);
    if (kind !== (this.context.given ?? kind)) throw notOfKind(String(entry), this.context.given as CellKind);
    this.kinds.add(kind);
    return typeof value === 'object' ? dateText(value) : value;
  }

  private valueOf(entry: Entry): number | string | boolean | Date {
    if (this.context.given === 'boolean' && yesOrNo(String(entry)) !== undefined)
      return yesOrNo(String(entry)) as boolean;
    if (typeof entry === 'number') return this.numerals.ofStored(entry);
    const { text, form } = literalOf(entry);
    if (form === 'quoted') return text;
    refuseFormulaError(text);
    const value = this.numerals.read(text) ?? this.context.notation.read(text) ?? text;
    return typeof value === 'object' ? value.date : value;
  }
}
