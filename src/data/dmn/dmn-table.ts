import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compile, compileTests } from '../feel/compile';
import { extreme } from '../feel/functions/lists';
import { add } from '../feel/operators';
import { parseUnaryTests } from '../feel/parser';
import { normalName, type Vocabulary } from '../feel/scanner';
import type { Evaluator, Frame, Names } from '../feel/syntax';
import { Decimal, equals, type Value } from '../feel/values';
import type { Element } from '../files/xml';
import { at, checkLimit, LIMITS } from '../limits';
import { type Cell, conflict, Grid, type Row } from '../tables/grid';
import { nameOf, parseText, textIn } from './boxed';
import { constantOf, DmnColumn } from './dmn-column';
import type { ItemTypes } from './item-types';

export interface DmnRow extends Row<Frame> {
  readonly outputs: readonly Evaluator[];
  /** Whether its outputs are all constants. */
  readonly isFixed: boolean;
}

interface Output {
  readonly name: string;
  readonly fallback: Evaluator | undefined;
  /** The values that it may have, from the highest priority down. */
  readonly ranks: readonly ((value: Value, frame: Frame) => boolean | null)[];
}

/** What a table needs of the model around it. */
export interface ModelContext {
  readonly vocabulary: Vocabulary;
  readonly types: ItemTypes;
  /** The name and the declared type of the decision. */
  readonly name: string;
  readonly typeRef: string | undefined;
  /** Extends the names that input expressions may use, as some tools do not declare their inputs. */
  inputNames(names: Names): Names;
}

const POLICIES = ['unique', 'first', 'priority', 'any', 'collect', 'rule order', 'output order'];
const AGGREGATIONS = ['sum', 'count', 'min', 'max'];

/** A decision table of DMN, with all of its hit policies. */
export class DmnTable {
  readonly grid: Grid<Frame, DmnRow>;
  readonly columns: readonly DmnColumn[];
  readonly outputs: readonly Output[];
  readonly policy: string;
  readonly aggregation: string | undefined;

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
      rules.map((rule, i) => this.rowOf(rule, i + 1, cellReaders, names)),
    );
  }

  /** Whether one row wins, and not a list of them. */
  get isSingle(): boolean {
    return POLICIES.indexOf(this.policy) <= POLICIES.indexOf('any');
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
    const values = (isSingle ? winners.slice(0, 1) : winners).map((row) => this.valueOf(row, frame));
    if (aggregation === 'count') return new Decimal(values.length);
    if (values.length === 0 && outputs.some(({ fallback }) => fallback))
      values.push(this.valueOf({ outputs: outputs.map(({ fallback }) => fallback ?? (() => null)) }, frame));
    if (isSingle || (aggregation !== undefined && values.length === 0)) return values[0] ?? null;
    if (aggregation === 'sum') return values.reduce((sum, value) => add(sum, value, frame.budget));
    return aggregation === undefined ? values : extreme(values, aggregation === 'max' ? 1 : -1);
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
    const values = row.outputs.map((output) => output(frame));
    return values.length === 1
      ? (values[0] as Value)
      : new Map(this.outputs.map(({ name }, i) => [name, values[i] as Value]));
  }

  private columnOf(input: Element, names: Names, byText: Map<string, DmnColumn>): DmnColumn {
    const { vocabulary, types, inputNames } = this.model;
    const expression = input.child('inputExpression');
    const alias = Object.entries(input.attributes).find(([name]) => name.endsWith(':inputVariable'))?.[1];
    const text = normalName(textIn(expression));
    const source =
      text === '' && alias !== undefined
        ? ({ kind: 'name', name: alias } as const)
        : parseText(expression, vocabulary);
    const typeRef = expression?.attributes.typeRef;
    const name = text || alias || normalName(input.attributes.label ?? '');
    const column =
      (text !== '' && alias === undefined && byText.get(text)) ||
      new DmnColumn(name, compile(source, inputNames(names)), types.baseOf(typeRef), names, alias);
    byText.set(text, column);
    const allowed = textIn(input.child('inputValues')) || (types.allowedIn(typeRef) ?? '');
    const tests = parseUnaryTests(allowed, vocabulary);
    if (tests !== undefined) column.allow(allowed, tests);
    return column;
  }

  private outputOf(output: Element, names: Names, count: number): Output {
    const { vocabulary, types, name: decision, typeRef } = this.model;
    const name = nameOf(output) || (count === 1 ? decision : '');
    const allowed =
      textIn(output.child('outputValues')) ||
      (types.allowedIn(output.attributes.typeRef) ?? types.allowedIn(typeRef, count > 1 ? [name] : []));
    const fallback = output.child('defaultOutputEntry');
    return {
      name,
      fallback: textIn(fallback) === '' ? undefined : compile(parseText(fallback, vocabulary), names),
      ranks:
        parseUnaryTests(allowed ?? '', vocabulary)?.tests.map((test) => compileTests([test], names)) ?? [],
    };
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
          const tests = known.has(text) ? undefined : parseUnaryTests(text, this.model.vocabulary);
          if (tests !== undefined)
            known.set(text, [column.cellOf(this.columns.indexOf(column), text, tests)]);
          return known.get(text) ?? [];
        },
      );
  }

  private rowOf(
    rule: Element,
    number: number,
    cellReaders: ReturnType<DmnTable['cellReader']>[],
    names: Names,
  ): DmnRow {
    const [inputs, outputs] = [rule.all('inputEntry'), rule.all('outputEntry')];
    if (inputs.length !== cellReaders.length || outputs.length !== this.outputs.length) {
      throw new UsageError(
        `Rule ${number} has ${inputs.length} inputs and ${outputs.length} outputs, but its table has ${cellReaders.length} and ${this.outputs.length}.`,
      );
    }
    let isFixed = true;
    const outputOf = (entry: Element): Evaluator => {
      const expression = parseText(textIn(entry) === '-' ? undefined : entry, this.model.vocabulary);
      const constant = constantOf(expression, names);
      isFixed &&= constant !== undefined;
      return constant === undefined ? compile(expression, names) : () => constant;
    };
    return {
      number,
      cells: cellReaders.flatMap((read, i) => read(inputs[i], number)),
      outputs: outputs.map((entry, i) =>
        at(
          () => `Rule ${number}, output ${quote(this.outputs[i]?.name ?? '')}`,
          () => outputOf(entry),
        ),
      ),
      isFixed,
    };
  }
}
