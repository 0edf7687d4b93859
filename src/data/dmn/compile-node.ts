import { compile } from '../feel/compile';
import { shapeOf } from '../feel/shapes';
import type { Evaluator, Names } from '../feel/syntax';
import { ANY, type Type } from '../feel/types';
import type { Element } from '../files/xml';
import { declare, expressionsIn, readBoxed } from './boxed';
import { conversionTo } from './camunda-types';
import { DmnTable } from './dmn-table';
import { GraphNode } from './node';
import type { Scopes } from './scopes';

/** The types that Camunda 8 checks the value of a decision against. It ignores any other. */
const CHECKED_BY_CAMUNDA_8 =
  /^(feel:)?(string|number|boolean|time|date|dateTime|dayTimeDuration|yearMonthDuration)$/;

/** Compiles the logic of a decision or a knowledge model. */
export function compileNode(node: GraphNode, scopes: Scopes): void {
  const { element, file, name, typeRef } = node;
  const [logic] = node.kind === 'inputData' || node.kind === 'decisionService' ? [] : expressionsIn(element);
  if (logic === undefined) return;
  const { vocabulary, types, vendor } = file;
  const { names, inputNames } = scopes.of(node);
  const compileTable = (source: Element, inside: Names): Evaluator => {
    const table = new DmnTable(source, inside, { file, name, type: node.type, inputNames });
    node.tables.push(table);
    if (source === logic) node.table = table;
    return (frame) => table.resultOf(table.winners(frame), frame);
  };
  const typeOf = (it: string | undefined): Type => (vendor.camunda ? ANY : types.of(it));
  const isChecked = vendor.camunda === 8 && CHECKED_BY_CAMUNDA_8.test(typeRef ?? '');
  const expression = readBoxed(logic, { vocabulary, typeOf, compileTable });
  const evaluate = compile(
    declare(expression, logic, isChecked ? node.type : typeOf(typeRef), 'Its value'),
    names,
  );
  // Uses lead from a value to the variable that holds it, and from the name of a function to its parameters.
  const { uses } = shapeOf(expression, names);
  if (uses !== undefined && expression.kind === 'function') node.uses.targets.add(uses);
  else uses?.targets.add(node.uses);
  const { table } = node;
  const conversion = table === undefined ? conversionTo(typeRef, vendor) : undefined;
  node.evaluate = conversion
    ? (frame) => conversion.apply(evaluate(frame), 'Its value', frame.budget)
    : evaluate;
  if (vendor.camunda === 7 && table !== undefined) {
    node.variables = new GraphNode(name, file, element, node.bindings);
    node.variables.evaluate = (frame) => table.variablesOf(table.winners(frame), frame);
  }
}
