import { aBoolean, anArray, anObject, check, checkOptions } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { quote, show } from '../../values/show';
import { normalName } from '../feel/scanner';
import type { Source } from '../files/decode';
import { at } from '../limits';
import { tableOf } from '../tables/table';
import type { Table } from '../tables/types';
import { toJs } from './convert';
import { Evaluation } from './evaluation';
import { Graph } from './graph';
import { parseModel } from './model-file';
import type { GraphNode } from './node';
import type { Problem } from './problems';
import { logicOf } from './table-logic';

/**
 * The options of {@link readDmn}.
 *
 * @example await readDmn(await readFile('invoice.dmn'), { imports: [await readFile('taxes.dmn')], lenient: true });
 */
export interface DmnOptions {
  /**
   * The contents of the models that this one imports, directly or not. Each is found by its namespace, and one that is
   * not needed is ignored.
   *
   * The decisions, knowledge models, services and types of an imported model have the name of the import in front, as
   * in `taxes.Rate`. Use that name in `decide` too.
   *
   * Pass an input of an imported model by its own name, as in `{ Country: 'DE' }`. If two models have an input of the
   * same name, put the imported one under the name of the import: `{ taxes: { Country: 'DE' } }` or
   * `{ 'taxes.Country': 'DE' }`.
   */
  readonly imports?: readonly Source[];
  /**
   * Answers a fault with `null`, as the standard does, instead of throwing. The model lists these faults in
   * `problems`. A decision that requires a faulty one still runs, and gets `null` for it.
   *
   * | Fault | By default | With `lenient` |
   * | --- | --- | --- |
   * | Bad syntax, an unknown name, a bad literal, a built-in function called with the wrong arguments, a cycle, a missing import, or anything that is not supported | `readDmn` throws. | The decision is `null`. |
   * | An input that is not of its type, is not among the allowed values, or has another type than its column tests | `decide` throws. | The decision that reads it is `null`. |
   * | Two rules that match under `UNIQUE`, or that differ under `ANY` | `decide` throws. | The decision is `null`. |
   * | A boxed condition that is not a boolean | `decide` throws. | The decision is `null`. |
   * | An entry that neither a value nor its structure has, such as `Person.agee` | `decide` throws. | The entry is `null`. |
   * | `and` or `or` in a cell, on a variable that is not a boolean | `decide` throws. | The operand is `null`. |
   * | A value or an argument that is not of its declared type | `decide` throws. | The value or the call is `null`. |
   * | A subtraction of two times, of which only one has a zone | `decide` throws. | The value is `null`. |
   *
   * In both modes, an operation that has no answer gives `null`. Examples are `1 / 0`, `"a" + 1`, and a built-in
   * function with an argument of the wrong type. In both modes, it is an error to go past the limit on steps or on the
   * depth of calls.
   */
  readonly lenient?: boolean;
}

/**
 * A DMN model, as {@link readDmn} returns it. Its methods work when destructured.
 *
 * @example
 * const model: Model = await readDmn(await readFile('loan.dmn'));
 * model.decisions; // ['Rate', 'Interest']
 */
export interface Model {
  /** The names of the model's inputs, including the imported inputs that it needs. */
  readonly inputs: readonly string[];
  /** The names of the model's own decisions. */
  readonly decisions: readonly string[];
  /** The names of the model's own decision services. */
  readonly services: readonly string[];
  /**
   * The model's decision tables. Each has the name of the decision or the knowledge model that holds it.
   *
   * - Their rows count from 1.
   * - The facts of a table are the inputs of the model. They may also give the value of a required decision, or of a
   *   whole input expression under its text.
   * - `check` considers only the allowed values of an input, and takes only tables whose input cells are constants.
   * - A table that you use by itself throws its errors, even if its model is lenient.
   *
   * All hit policies work. `SUM`, `COUNT`, `MIN` and `MAX` count each rule that matches, even if its outputs equal
   * those of another. When no rule matches, a table gives its default outputs, or else `null`, an empty list or a
   * count of 0.
   *
   * @example model.tables[0]?.check().gaps[0]?.cells; // { 'Credit score': '< 500' }
   */
  readonly tables: readonly Table<unknown>[];
  /**
   * The faults that a lenient model has answered with `null`. The list starts with all the faults that were found on
   * reading. Each new fault that `decide` meets is added, up to 1,000 of those.
   */
  readonly problems: readonly Problem[];
  /**
   * Returns the value of a decision or a decision service. You can name either by its name or by its id.
   *
   * A service does not work out its input decisions, so pass those among the inputs. If it has one output, you get
   * that value. If it has several, you get them in an object, by name. In FEEL, a service is a function that takes its
   * inputs and then its input decisions.
   *
   * | Type in FEEL | You pass | You get back |
   * | --- | --- | --- |
   * | number | a number, a bigint or a decimal.js `Decimal` | the nearest number |
   * | date, time, date and time | a Date, which is read in UTC, or ISO text | ISO text |
   * | duration | ISO text | ISO text |
   * | list | an array or a Set | an array |
   * | context | an object or a Map | a plain object |
   * | null | `null`, `undefined`, or nothing | `null` |
   *
   * Arithmetic is decimal, with 34 digits. Time is counted in nanoseconds, and a year may have nine digits. A time
   * with no zone is compared as if it were in UTC.
   *
   * **ISO text** becomes a date, a time or a duration where a declared type or a table asks for one. If an input has
   * no type, its text is also converted in the cases below, except in a model from Camunda.
   *
   * - An operation has no answer for text, as in `day of week(Due)` or `Due + duration("P1D")`.
   * - The text is compared with a date, a time or a duration. That may be by `=`, `<` or `in`, as an item of a list,
   *   or in a function such as `list contains`.
   *
   * **Declared types** are checked.
   *
   * - The value of a decision, a context entry or an argument must be of its declared type.
   * - A list of one item converts to that item and back, and a date converts to its midnight in UTC.
   * - A type that the model does not know counts as `Any`.
   * - The values of an output column must be of its type, except under `COUNT`. If a value is a list, its items must
   *   be.
   * - A value may have more entries than its structure declares. Reading an entry that neither of them has is a fault.
   *
   * @example model.decide('Interest', { Amount: 1000, 'Credit score': 720 }); // 30
   */
  decide<Result = unknown>(decision: string, inputs?: object): Result;
}

/**
 * Reads a model of DMN 1.1 to 1.5, given as bytes or as a string. If the model has a fault or uses something that is
 * not supported, it throws a `UsageError` that names it. The option `lenient` changes that.
 *
 * | Part | Supported | Not supported |
 * | --- | --- | --- |
 * | Elements | decisions, inputs, knowledge models, decision services, item definitions, imports | imports of PMML and of XML Schema |
 * | Boxed expressions | table, literal, context, invocation, function, list, relation, conditional, filter, iterators | Java and PMML functions |
 * | Languages | FEEL, with all the built-in functions of DMN 1.5 | JUEL, scripts, `external` functions |
 * | Regexes | the flags `s`, `m`, `i`, `x` and `q`, `[a-z-[aeiou]]`, 13 blocks such as `\p{IsGreek}` | backreferences, lookaround, `\i` and `\c`, other blocks |
 *
 * Regexes run on RE2, in linear time, so that no model can hang the process. `\d` and `\w` match only ASCII, whereas
 * in XPath they cover all of Unicode.
 *
 * **Tests that are joined as in speech** would never match as their writer meant, so they are refused as bad syntax.
 * That goes for the cells below, and for `Age >= 18 and < 65`, `Age = 30 or 40` and `18 <= Age < 65` in any
 * expression.
 *
 * | Instead of | Write |
 * | --- | --- |
 * | `>= 18 and < 65`, `18 <= ? < 65` | `[18..65)`, or `? >= 18 and ? < 65` |
 * | `< 10 or > 20` | `< 10, > 20` |
 * | `30 or 40` | `30, 40` |
 * | `not(30) and not(40)` | `not(30, 40)` |
 *
 * **Limits.** One decision can take 5,000,000 steps, and calls can be 300 deep. An expression is faulty if it has more
 * than 1,000,000 characters, 100 levels of nesting or 500 arithmetic operators in a row. Chains of `else if`, `and`
 * and `or` have no limit of their own. {@link readTable} lists the limits of all files.
 *
 * **A model from Camunda** follows Camunda's rules. Such a model is recognised by Camunda's namespace. It is for
 * Camunda 8 if its `modeler:executionPlatform` is `Camunda Cloud`, and otherwise for Camunda 7. These rules were taken
 * from the source and the docs of Camunda's engines, and have not been compared with a running one.
 *
 * | Case | Camunda 7 | Camunda 8 |
 * | --- | --- | --- |
 * | A variable is not given. | It is `null`. | It is `null`. |
 * | A column has a type. | Its values are converted. | The type is not checked. |
 * | A decision has a type. | The value of a literal expression is converted. | The type is checked. |
 * | An output cell is empty. | It is left out, even from lists and totals. | It is `null`. |
 * | No rule matches. | The result is `null`, `[]` or a count of 0. Default outputs are ignored. | The result is the default outputs, or else `null` under any policy. |
 * | A decision is required by another. | It sets a variable for each output, which decisions further up see too. | It sets its own variable, or one that is named by its id. |
 *
 * In both versions, an input does not have to be declared, and a column's list of values is not enforced. A cell
 * refers to its column's value as `?` or `cellInput`, unless `camunda:inputVariable` gives another name. FEEL does not
 * convert between a value and a list of that value.
 *
 * Camunda 7 converts values to the types below. Any other value is an error that names the column or the rule. Other
 * types convert nothing.
 *
 * | Type | It takes |
 * | --- | --- |
 * | `string` | anything, which it writes as Java does: `[vip, new]`, `{a=1}`, `17:00`, `PT48H` |
 * | `integer`, `long` | a whole number of 32 or 64 bits, or its digits as text |
 * | `double` | a number, or a number as text |
 * | `boolean` | a boolean, or the text `true` or `false` in any letter case |
 * | `date` | a date and time, also as ISO text. It takes a date alone only if the file names no platform. |
 *
 * These functions of Camunda are supported: `and`, `assert`, `duplicate values`, `extract`, `from base64`,
 * `get or else`, `is blank`, `is defined`, `is empty`, `last day of month`, `or`, `partition`, `put`, `put all`,
 * `random number`, `to base64`, `trim` and `uuid`. So are its extra forms of `date and time`, `get value` and
 * `string join`. Any other function, such as `to json`, is refused by name.
 *
 * **The known differences from Camunda** are these:
 *
 * - FEEL behaves as in recent releases, whatever version the file names. Before Camunda 8.3, `is defined(null)` was
 *   true, and most uses of an absent variable failed.
 * - You must pass every undeclared variable to a DMN 1.1 file that names no platform, and to a file from Flowable or
 *   Activiti. Pass `null` if it has no value.
 * - Some mistakes are errors, where Camunda finds no match. One is `> 10` in a `string` column of Camunda 7. Another
 *   is an unconverted value of another type than its column tests. The `volute` command also refuses a file of facts
 *   in which a variable that a column tests never appears.
 * - A name that nothing sets can still refer to a required decision, by its name, its id or one of its outputs. A
 *   variable is also found under a key that differs in letter case or spacing. Camunda gives `null` in these cases.
 * - Arithmetic in an output reads text as a number if a column of the table does so. For example, `items / 2` is 2
 *   when `items` is `"4"` and its column is an `integer`. Camunda 7 converts a value only for the cells of its column,
 *   and gives `null`.
 * - A condition on `cellInput` matches only if it is true. Camunda also matches a condition whose result equals the
 *   value, which can happen with `null`.
 * - A duration that is multiplied by a fraction keeps the fraction.
 * - A date can be compared with a date and time.
 * - A context that is converted to a `string` keeps the order of its entries, which it does not in Java.
 *
 * @example
 * const model = await readDmn(await readFile('loan.dmn'));
 * model.decide('Rate', { 'Credit score': 720 }); // 0.03
 */
export async function readDmn(source: Source, options?: DmnOptions): Promise<Model> {
  // As the callback of `map`, readDmn gets an index after the source.
  const given = typeof options === 'number' ? undefined : options;
  checkOptions('readDmn()', given, { imports: anArray, lenient: aBoolean });
  const root = parseModel(source);
  const imports = (given?.imports ?? []).map((it, i) => at(`imports[${i}]`, () => parseModel(it)));
  return modelOf(new Graph(root, () => imports, given?.lenient ?? false));
}

/** Finds a decision or a service. Of two with one name, the decision is meant. */
export function decisionIn({ nodes, main }: Graph, name: string): GraphNode {
  const all = nodes.filter(({ kind }) => kind === 'decision' || kind === 'decisionService');
  const wanted = typeof name === 'string' ? normalName(name) : name;
  const alike = all.filter((it) => it.qualifiedName === wanted);
  const named = alike.some(({ kind }) => kind === 'decision')
    ? alike.filter(({ kind }) => kind === 'decision')
    : alike;
  const found = named.length === 1 ? named[0] : all.find((it) => it.file === main && it.id === wanted);
  if (found !== undefined) return found;
  if (named.length > 1)
    throw new UsageError(`The model has ${named.length} decisions named ${quote(name)}. Name one by its id.`);
  const known = all.slice(0, 50).map((it) => quote(it.qualifiedName));
  throw new UsageError(`The model has no decision ${show(name)}. It has ${known.join(', ') || 'none'}.`);
}

export function decideNode(graph: Graph, node: GraphNode, inputs: object): unknown {
  const run = new Evaluation(graph.problems, inputs);
  return toJs(run.decide(node), run.budget);
}

function modelOf(graph: Graph): Model {
  const namesOf = (kind: string): string[] =>
    graph.nodes.filter((node) => node.kind === kind && node.file === graph.main).map(({ name }) => name);
  const inputs = graph.nodes.filter(({ kind }) => kind === 'inputData').map(({ name }) => name);
  const found = new Map<string, GraphNode>();
  return {
    inputs: [...new Set(inputs)],
    decisions: namesOf('decision'),
    services: namesOf('decisionService'),
    tables: graph.nodes.flatMap((node) => node.tables.map((table) => tableOf(logicOf(table, node, graph)))),
    problems: graph.problems.list,
    decide<Result>(decision: string, inputs: object = {}): Result {
      check('The inputs given to decide()', inputs, anObject);
      let node = found.get(decision);
      if (node === undefined) {
        node = decisionIn(graph, decision);
        found.set(decision, node);
      }
      return decideNode(graph, node, inputs) as Result;
    },
  };
}
