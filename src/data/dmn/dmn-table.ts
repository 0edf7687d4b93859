import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compile } from '../feel/compile';
import { extreme } from '../feel/functions/lists';
import { add } from '../feel/operators';
import { parseUnaryTests } from '../feel/parser';
import { normalName } from '../feel/scanner';
import { shapeOf } from '../feel/shapes';
import type { Evaluator, Frame, Names } from '../feel/syntax';
import type { Type } from '../feel/types';
import { simpleNameOf } from '../feel/types';
import { type Context, Decimal, equals, type Value } from '../feel/values';
import type { Element } from '../files/xml';
import { at, checkLimit, LIMITS } from '../limits';
import { type Cell, conflict, Grid, type Row } from '../tables/grid';
import { conversionTo } from './camunda-types';
import { DmnColumn } from './dmn-column';
import { nameOf, parseText, textIn } from './expression-text';
import { allowedIn, typeAt } from './item-types';
import type { ModelFile } from './model-file';
import { TableOutput } from './table-output';

export interface DmnRow extends Row<Frame> {
  /** An output that is left out of the result is `undefined`. */
  readonly outputs: readonly (Evaluator | undefined)[];
  /** Whether its outputs are all constants. */
  readonly isFixed: boolean;
}

/** What a table needs of the model around it. */
export interface ModelContext {
  readonly file: ModelFile;
  /** The name and the declared type of the decision. */
  readonly name: string;
  readonly type: Type;
  /** Extends the names that input expressions may use, as some tools do not declare their inputs. */
  inputNames(names: Names): Names;
}

const POLICIES = ['unique', 'first', 'priority', 'any', 'collect', 'rule order', 'output order'];
const AGGREGATIONS = ['sum', 'count', 'min', 'max'];

/** A decision table of DMN, with all of its hit policies. */
export class DmnTable {
  readonly grid: Grid<Frame, DmnRow>;
  readonly columns: readonly DmnColumn[];
  readonly outputs: readonly TableOutput[];
  readonly policy: string;
  readonly aggregation: string | undefined;
  /** Whether one row wins, and not a list of them. */
  readonly isSingle: boolean;

  constructor(
    element: Element,
    names: Names,
    private readonly model: ModelContext,
  ) {
    const { hitPolicy = 'UNIQUE', aggregation } = element.attributes;
    this.policy = hitPolicy.toLowerCase().replace('_', ' ');
    this.aggregation = (this.policy === 'collect' && aggregation?.toLowerCase()) || undefined;
    if (!POLICIES.includes(this.policy))
      throw new UsageError(`The hit policy ${quote(hitPolicy)} is not supported.`);
    if (!AGGREGATIONS.includes(this.aggregation ?? 'sum'))
      throw new UsageError(`The aggregation ${quote(aggregation ?? '')} is not supported.`);
    this.isSingle = POLICIES.indexOf(this.policy) <= POLICIES.indexOf('any');
    const [inputs, outputs, rules] = [element.all('input'), element.all('output'), element.all('rule')];
    checkLimit('The number of rules', rules.length, LIMITS.rows);
    checkLimit('The number of columns', inputs.length + outputs.length, LIMITS.columns);
    // Two columns with one expression are one input, which both of their cells test.
    const byText = new Map<string, DmnColumn>();
    const columns = inputs.map((input, i) => at(`Input ${i + 1}`, () => this.columnOf(input, names, byText)));
    this.columns = [...new Set(columns)];
    this.outputs = outputs.map((output, i) =>
      at(`Output ${i + 1}`, () => this.outputOf(output, names, outputs.length)),
    );
    this.checkOutputs();
    const cellReaders = columns.map((column) => this.cellReader(column));
    this.grid = new Grid(
      this.columns,
      rules.map((rule, i) => this.rowOf(rule, i + 1, cellReaders)),
    );
  }

  winners(frame: Frame): readonly DmnRow[] {
    const { policy } = this;
    for (const column of this.columns) column.verify(frame);
    const hits = this.grid.hits(frame, policy === 'first' ? 1 : Infinity);
    frame.budget.spend(10 + hits.length);
    const [first] = hits;
    if (first === undefined || hits.length === 1) return hits;
    if (policy === 'unique') throw conflict(hits, policy);
    const rival =
      policy === 'any' &&
      hits.find((row) => !equals(this.valueOf(row, frame), this.valueOf(first, frame), frame.budget));
    if (rival) throw conflict([first, rival], 'any');
    if (policy === 'priority') return this.ranked(hits, frame).slice(0, 1);
    return policy === 'output order' ? this.ranked(hits, frame) : hits;
  }

  resultOf(winners: readonly DmnRow[], frame: Frame): Value {
    const { aggregation, isSingle, outputs } = this;
    const [first] = winners;
    if (isSingle && first !== undefined) return this.valueOf(first, frame);
    if (first === undefined && this.model.file.vendor.camunda === 8) return this.defaultsOfCamunda8(frame);
    const values = winners.flatMap((row) =>
      outputs.length > 1 || row.outputs[0] ? [this.valueOf(row, frame)] : [],
    );
    if (aggregation === 'count') return new Decimal(values.length);
    if (values.length === 0 && outputs.some(({ fallback }) => fallback))
      values.push(this.valueOf({ outputs: outputs.map(({ fallback }) => fallback ?? (() => null)) }, frame));
    if (isSingle || (aggregation !== undefined && values.length === 0)) return values[0] ?? null;
    if (aggregation === 'sum') return values.reduce((sum, value) => add(sum, value, frame.budget));
    return aggregation === undefined ? values : extreme(values, aggregation === 'max' ? 1 : -1, frame.budget);
  }

  /** The variables that Camunda 7 sets for later decisions: one for each output that some winning row fills. */
  variablesOf(winners: readonly DmnRow[], frame: Frame): Context {
    const variables = new Map<string, Value>();
    for (const [i, { name }] of this.outputs.entries()) {
      const cells = winners.flatMap((row) => row.outputs[i] ?? []);
      const [first] = cells;
      if (first === undefined) continue;
      if (this.aggregation !== undefined) variables.set(name, this.resultOf(winners, frame));
      else variables.set(name, this.isSingle ? first(frame) : cells.map((cell) => cell(frame)));
    }
    return variables;
  }

  /** With no match, Camunda 8 gives only the outputs that have a default, or else null, whatever the hit policy. */
  private defaultsOfCamunda8(frame: Frame): Value {
    const defaults = this.outputs.flatMap(({ name, fallback }) =>
      fallback ? [[name, fallback(frame)] as const] : [],
    );
    return defaults.length > 1 ? new Map(defaults) : (defaults[0]?.[1] ?? null);
  }

  /** Sorts rows by the priority of their output values, comparing the first output first. */
  ranked(rows: readonly DmnRow[], frame: Frame): DmnRow[] {
    const ranksOf = (row: DmnRow): number[] =>
      this.outputs.map(({ ranks }, i) => {
        const value = row.outputs[i]?.(frame) ?? null;
        const rank = ranks.findIndex((isAt) => isAt(value, frame));
        return rank < 0 ? ranks.length : rank;
      });
    return rows
      .map((row) => ({ row, ranks: ranksOf(row) }))
      .sort((a, b) => a.ranks.reduce((order, rank, i) => order || rank - (b.ranks[i] as number), 0))
      .map(({ row }) => row);
  }

  private valueOf(row: Pick<DmnRow, 'outputs'>, frame: Frame): Value {
    const { outputs } = this;
    if (outputs.length === 1) return row.outputs[0]?.(frame) ?? null;
    const entries = new Map<string, Value>();
    row.outputs.forEach((cell, i) => {
      if (cell !== undefined) entries.set((outputs[i] as TableOutput).name, cell(frame));
    });
    return entries;
  }

  private columnOf(input: Element, names: Names, byText: Map<string, DmnColumn>): DmnColumn {
    const { vocabulary, types, vendor } = this.model.file;
    const expression = input.child('inputExpression');
    const variable = Object.entries(input.attributes).find(([name]) => name.endsWith(':inputVariable'))?.[1];
    const text = normalName(textIn(expression));
    const typeRef = expression?.attributes.typeRef;
    const type = types.of(typeRef);
    // With no expression, a column of Camunda 7 tests the variable that it names, as it is.
    const isVariable = text === '' && variable !== undefined;
    const source = isVariable
      ? ({ kind: 'name', name: variable } as const)
      : parseText(expression, vocabulary);
    const name = text || variable || normalName(input.attributes.label ?? '');
    const key = vendor.camunda === 7 ? `${typeRef} ${text}` : text;
    const column =
      (text !== '' && variable === undefined && byText.get(key)) ||
      new DmnColumn(name, compile(source, this.model.inputNames(names)), names, {
        type: simpleNameOf(type),
        shape: shapeOf(source, names),
        alias: variable || (vendor.camunda && 'cellInput'),
        conversion: isVariable ? undefined : conversionTo(typeRef, vendor),
      });
    if (variable === undefined) byText.set(key, column);
    const allowed = textIn(input.child('inputValues')) || (allowedIn(type) ?? '');
    const tests = parseUnaryTests(allowed, vocabulary);
    if (tests !== undefined) column.allow(allowed, tests);
    return column;
  }

  private outputOf(output: Element, names: Names, count: number): TableOutput {
    const { file, name: decision, type } = this.model;
    const name = nameOf(output) || (count === 1 ? decision : '');
    const textReader: Names['textReader'] = (variable, operator) =>
      (/^[-+*/]/.test(operator ?? '') && this.columns.find((it) => it.name === variable)?.numberReader) ||
      names.textReader?.(variable, operator);
    return new TableOutput(
      name,
      output,
      count > 1 ? typeAt(type, [name]) : type,
      { ...names, textReader },
      file,
      this.aggregation === 'count',
    );
  }

  private checkOutputs(): void {
    const { outputs, policy, aggregation } = this;
    const names = new Set(outputs.map(({ name }) => name));
    if (outputs.length === 0 || (outputs.length > 1 && (names.size < outputs.length || names.has(''))))
      throw new UsageError('A table needs an output, and each of several needs a name of its own.');
    if (aggregation !== undefined && aggregation !== 'count' && outputs.length > 1)
      throw new UsageError(`The aggregation ${aggregation.toUpperCase()} takes a table with one output.`);
    if (policy === 'priority' && outputs.every(({ ranks }) => ranks.length === 0))
      throw new UsageError(
        'The hit policy PRIORITY needs an output that lists its values, from the highest priority down.',
      );
  }

  /** Cells repeat down a column, and each is read once. */
  private cellReader(column: DmnColumn): (entry: Element | undefined, row: number) => Cell<Frame>[] {
    const known = new Map<string, Cell<Frame>[]>();
    return (entry, row) =>
      at(
        () => `Rule ${row}, input ${quote(column.name)}`,
        () => {
          const text = textIn(entry);
          const tests = known.has(text) ? undefined : parseUnaryTests(text, this.model.file.vocabulary);
          if (tests !== undefined)
            known.set(text, [column.cellOf(this.columns.indexOf(column), text, tests)]);
          return known.get(text) ?? [];
        },
      );
  }

  private rowOf(rule: Element, number: number, cellReaders: ReturnType<DmnTable['cellReader']>[]): DmnRow {
    const [inputs, outputs] = [rule.all('inputEntry'), rule.all('outputEntry')];
    if (inputs.length !== cellReaders.length || outputs.length !== this.outputs.length) {
      throw new UsageError(
        `Rule ${number} has ${inputs.length} inputs and ${outputs.length} outputs, but its table has ${cellReaders.length} and ${this.outputs.length}.`,
      );
    }
    const cells = cellReaders.flatMap((read, i) => read(inputs[i], number));
    const results = this.outputs.map((output, i) =>
      at(
        () => `Rule ${number}, output ${quote(output.name)}`,
        () => output.cellOf(outputs[i] as Element, number),
      ),
    );
    const isFixed = results.every(({ isConstant }) => isConstant);
    return { number, cells, outputs: results.map(({ evaluate }) => evaluate), isFixed };
  }
}
