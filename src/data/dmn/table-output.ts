import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compile, compileTests } from '../feel/compile';
import { parseUnaryTests } from '../feel/parser';
import { StepBudget } from '../feel/step-budget';
import type { Evaluator, Names } from '../feel/syntax';
import type { Type } from '../feel/types';
import type { UnaryTest } from '../feel/unary-tests';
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

  constructor(
    readonly name: string,
    element: Element,
    /** The type that the decision declares for this output. */
    declared: Type,
    private readonly names: Names,
    private readonly file: ModelFile,
  ) {
    const { vocabulary, types, vendor } = file;
    const { typeRef } = element.attributes;
    const allowed =
      textIn(element.child('outputValues')) || (allowedIn(types.of(typeRef)) ?? allowedIn(declared));
    // Camunda 7 does not read default outputs.
    const fallback = vendor.camunda === 7 ? undefined : element.child('defaultOutputEntry');
    this.fallback = textIn(fallback) === '' ? undefined : compile(parseText(fallback, vocabulary), names);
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
    if (conversion === undefined) return { evaluate: plain, isConstant: constant !== undefined };
    const title = `Rule ${row}, output ${quote(this.name)}`;
    try {
      const value = constant === undefined ? undefined : conversion.apply(constant, title, new StepBudget());
      if (value !== undefined) return { evaluate: () => value, isConstant: true };
    } catch (error) {
      // Camunda fails on such a constant only when its rule matches.
      if (!(error instanceof UsageError)) throw error;
    }
    return { evaluate: (frame) => conversion.apply(plain(frame), title, frame.budget), isConstant: false };
  }
}
