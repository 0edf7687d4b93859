import { UsageError } from '../../values/errors';
import { isDate, isNil, isObject, kindOf } from '../../values/kinds';
import { readerOf } from '../../values/paths';
import { cut, quote, show } from '../../values/show';
import type { StepBudget } from '../feel/step-budget';
import { asTemporal } from '../feel/temporal';
import { ANY, simpleNameOf, type Type } from '../feel/types';
import { equals, typeOf, type Value } from '../feel/values';
import { at, checkNesting } from '../limits';
import { otherSpellingOf } from '../tables/paths';
import { fromJs, hasAttribute, ObjectContext } from './convert';
import type { GraphNode } from './node';

/** The value that the inputs give for a node, or `undefined` if they have none. */
export function readInput(inputs: object, node: GraphNode, budget: StepBudget): Value | undefined {
  if (node.file.paths.length === 0) return readFrom(inputs, node, budget);
  const [first, ...others] = holdersOf(inputs, node)
    .map((holder) => readFrom(holder, node, budget))
    .filter((value) => value !== undefined);
  if (first === undefined) return readFrom(inputs, node, budget);
  if (others.some((other) => !equals(first, other, budget)))
    throw new UsageError(
      `The input ${quote(node.name)} is given under several imports, with different values.`,
    );
  return first;
}

/** The objects that hold the inputs of an imported model: `{ taxes: { … } }`, or keys such as `'taxes.Net'`. */
function holdersOf(inputs: object, { file, name }: GraphNode): object[] {
  const entryOf = (holder: unknown, key: string): unknown =>
    isObject(holder) && hasAttribute(holder, key) ? Reflect.get(holder, key) : undefined;
  const paths = file.paths.flatMap((path) => (path.length > 1 ? [path, path.slice(-1)] : [path]));
  return paths.flatMap((path) => {
    const dotted = entryOf(inputs, [...path, name].join('.'));
    const holder = dotted === undefined ? path.reduce(entryOf, inputs) : { [name]: dotted };
    return path.length > 0 && isObject(holder) ? [holder] : [];
  });
}

function readFrom(
  holder: object,
  { name, variable, type, file, label }: GraphNode,
  budget: StepBudget,
): Value | undefined {
  const key = hasAttribute(holder, variable)
    ? variable
    : hasAttribute(holder, name)
      ? name
      : otherSpellingOf(holder, name);
  if (key === undefined) return undefined;
  const given = readerOf(key)(holder);
  // To Camunda, the inputs of a diagram are only drawings. The types that count are those of its columns.
  const unchecked = file.vendor.camunda && simpleNameOf(type);
  if (unchecked) return asTemporal(convertInput(given, ANY, label), unchecked);
  const noteText = (text: string): void => {
    if (!/^[-\dPT]/.test(text)) return;
    budget.untypedTexts ??= new Set();
    budget.untypedTexts.add(text);
  };
  return convertInput(given, type, label, file.vendor.camunda ? undefined : noteText);
}

/** An input as FEEL has it. One that is not of its declared type is refused. `onText` is told of text with no type. */
function convertInput(
  given: unknown,
  type: Type,
  place: string,
  onText?: (text: string) => void,
  depth = 0,
): Value {
  if (isNil(given)) return null;
  checkNesting(depth);
  if (type.kind === 'named') {
    const value = convertInput(given, type.base, place, onText, depth + 1);
    return type.allowed?.includes(value) === false
      ? refuse(given, place, `one of ${cut(type.allowed.text, 200)}`)
      : value;
  }
  if (type.kind === 'list') {
    const items = ['array', 'set'].includes(kindOf(given) ?? '') ? [...(given as unknown[])] : [given];
    return items.map((item, i) => convertInput(item, type.item, `${place}[${i + 1}]`, onText, depth + 1));
  }
  if (type.kind === 'context' && type.entries.size > 0) {
    const plain = isObject(given) && !isDate(given) ? fromJs(given) : null;
    if (!(plain instanceof ObjectContext))
      return refuse(given, place, `an object with ${[...type.entries.keys()].join(', ')}`);
    const context = new ObjectContext(plain.object, (item, key) =>
      convertInput(item, type.entries.get(key) ?? ANY, `${place}.${key}`, onText),
    );
    context.type = type;
    return context;
  }
  const value = at(
    () => `The input ${place}`,
    () => fromJs(given, type.kind === 'simple' ? undefined : onText),
  );
  if (type.kind !== 'simple') return value;
  const typed = asTemporal(value, type.name);
  return typeOf(typed) === type.name ? typed : refuse(given, place, `a ${type.name}`);
}

function refuse(given: unknown, place: string, wanted: string): never {
  throw new UsageError(`The input ${place} is ${show(given)}, but has to be ${wanted}.`);
}
