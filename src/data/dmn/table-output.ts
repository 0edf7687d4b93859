import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compile, compileTests } from '../feel/compile';
import { convertOrFault } from '../feel/conformance';
import { parseUnaryTests } from '../feel/parser';
import { itemTypeOf, noteKind } from '../feel/shapes';
import { StepBudget } from '../feel/step-budget';
import type { Dialect, Evaluator, Names } from '../feel/syntax';
import { ANY, resolved, simpleNameOf, type Type } from '../feel/types';
import type { UnaryTest } from '../feel/unary-tests';
import { isList, type Value } from '../feel/values';
import type { Element } from '../files/xml';
import { type Conversion, conversionTo } from './camunda-types';
import { constantOf } from './constants';
import { NULL, parseText, textIn } from './expression-text';
import { allowedIn } from './item-types';
import type { ModelFile } from './model-file';

export interface OutputCell {
  /** `undefined` for an empty cell of Camunda 7, which is left out of the result. */
  readonly evaluate: Evaluator | undefined;
  readonly isConstant: boolean;
}

/** An output column of a DMN table. */
export class TableOutput {
  readonly fallback: Evaluator | undefined;
  /** The values that it may have, from the highest priority down. */
  readonly ranks: readonly UnaryTest[];
  private readonly conversion: Conversion | undefined;
  /** The type that its values, or the items of those that are lists, have to be of. */
  private readonly type: Type;

  constructor(
    readonly name: string,
    element: Element,
    /** The type that the decision declares for this output. */
    declared: Type,
    private readonly names: Names,
    private readonly file: ModelFile,
    /** Whether the table only counts its values, so that the column may have the type of the count. */
    isCounted: boolean,
  ) {
    const { vocabulary, types, vendor } = file;
    const { typeRef } = element.attributes;
    const allowed =
      textIn(element.child('outputValues')) || (allowedIn(types.of(typeRef)) ?? allowedIn(declared));
    // Some tools give the column of a table of many hits the type of the whole list.
    this.type = vendor.camunda || isCounted ? ANY : itemTypeOf(types.of(typeRef));
    // Camunda 7 does not read default outputs.
    const fallback = vendor.camunda === 7 ? undefined : element.child('defaultOutputEntry');
    this.fallback =
      textIn(fallback) === ''
        ? undefined
        : this.checked(
            compile(parseText(fallback, vocabulary), names),
            `The default of the output ${quote(name)}`,
          );
    this.ranks =
      parseUnaryTests(allowed ?? '', vocabulary)?.tests.map((it) => compileTests([it], names)) ?? [];
    this.conversion = conversionTo(typeRef, vendor);
  }

  cellOf(entry: Element, row: number): OutputCell {
    const { names, file, conversion } = this;
    const isEmpty = ['', '-'].includes(textIn(entry));
    if (isEmpty && file.vendor.camunda === 7) return { evaluate: undefined, isConstant: true };
    const expression = isEmpty ? NULL : parseText(entry, file.vocabulary);
    const constant = constantOf(expression, names);
    const plain = constant === undefined ? compile(expression, names) : () => constant;
    const title = `Rule ${row}, output ${quote(this.name)}`;
    noteKind(expression, simpleNameOf(this.type), names);
    if (conversion === undefined) {
      if (constant === undefined) return { evaluate: this.checked(plain, title), isConstant: false };
      const value = this.ofType(constant, title, { ...names.dialect, fault: () => null }, new StepBudget());
      // A constant of another type is a fault only when its rule matches.
      return {
        evaluate: value === undefined ? this.checked(plain, title) : () => value,
        isConstant: value !== undefined,
      };
    }
    try {
      const value = constant === undefined ? undefined : conversion.apply(constant, title, new StepBudget());
      if (value !== undefined) return { evaluate: () => value, isConstant: true };
    } catch (error) {
      // Camunda fails on such a constant only when its rule matches.
      if (!(error instanceof UsageError)) throw error;
    }
    return { evaluate: (frame) => conversion.apply(plain(frame), title, frame.budget), isConstant: false };
  }

  private checked(evaluate: Evaluator, title: string): Evaluator {
    if (resolved(this.type).kind === 'any') return evaluate;
    return (frame) => this.ofType(evaluate(frame), title, this.names.dialect, frame.budget) ?? null;
  }

  /** Gives `undefined` for a value of another type. Only text is converted, to the date or the like that it spells. */
  private ofType(value: Value, title: string, dialect: Dialect, budget: StepBudget): Value | undefined {
    const { type } = this;
    const isSpread = isList(value) && !['any', 'list'].includes(resolved(type).kind);
    const items = (isSpread ? value : [value]).map((it) => convertOrFault(it, type, title, dialect, budget));
    if (items.includes(undefined)) return undefined;
    return typeof value === 'string' && simpleNameOf(type) !== undefined ? items[0] : value;
  }
}
