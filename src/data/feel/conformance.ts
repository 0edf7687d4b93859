import { cut } from '../../values/show';
import { Moment } from './moment';
import type { StepBudget } from './step-budget';
import type { Dialect } from './syntax';
import { asTemporal } from './temporal';
import { ANY, isSubtype, resolved, simpleNameOf, type Type, typeText } from './types';
import { Callable, type Context, isContext, isList, Range, textOf, typeOf, type Value } from './values';

// Whether a value is of a type, and the conversions that FEEL makes where a type is declared.

/** A context that stands for an object among the inputs. An entry that it lacks is null. */
export class InputContext extends Map<string, Value> {
  /** The type that its entries are checked against as they are read. */
  type: Type | undefined = undefined;
}

/** The type that a large list or context was last found to have, as one may be passed on and checked many times. */
const knownTypes = new WeakMap<object, Type>();
const LONG_LIST = 16;
const LARGE_CONTEXT = 4;

/** For `instance of`, which looks at the structure of a type and not at the values that it allows. */
export const isInstance = (value: Value, type: Type, budget: StepBudget): boolean =>
  value === null ? simpleNameOf(type) === 'null' : conforms(value, type, budget, false);

/** Null conforms to every type. `isDeclared` is set for the type of a variable, and not for that of `instance of`. */
function conforms(value: Value, type: Type, budget: StepBudget, isDeclared: boolean): boolean {
  if (value === null) return true;
  switch (type.kind) {
    case 'any':
      return true;
    case 'simple':
      return typeOf(value) === type.name;
    case 'named':
      return (
        conforms(value, type.base, budget, isDeclared) &&
        (!isDeclared || (type.allowed?.includes(value) ?? true))
      );
    case 'range':
      return (
        value instanceof Range &&
        [value.low, value.high].every((end) => conforms(end?.value ?? null, type.item, budget, isDeclared))
      );
    case 'list':
      return isList(value) && itemsConform(value, type.item, budget, isDeclared);
    case 'context': {
      if (!isContext(value)) return false;
      if (isDeclared && value instanceof InputContext && value.type === type) return true;
      const isKept = isDeclared && type.entries.size > LARGE_CONTEXT;
      if (isKept && knownTypes.get(value) === type) return true;
      const isOfType = entriesConform(value, type.entries, budget, isDeclared);
      if (isOfType && isKept) knownTypes.set(value, type);
      return isOfType;
    }
    default:
      // FEEL has no way to declare the result of a function literal, so a variable takes any function.
      return (
        value instanceof Callable &&
        (isDeclared || isSubtype(value.type ?? { kind: 'function', result: ANY }, type))
      );
  }
}

function itemsConform(list: readonly Value[], type: Type, budget: StepBudget, isDeclared: boolean): boolean {
  const isKept = isDeclared && list.length > LONG_LIST;
  if (type.kind === 'any' || (isKept && knownTypes.get(list) === type)) return true;
  budget.spend(list.length);
  const isOfType = budget.nest(() => list.every((item) => conforms(item, type, budget, isDeclared)));
  if (isOfType && isKept) knownTypes.set(list, type);
  return isOfType;
}

function entriesConform(
  context: Context,
  entries: ReadonlyMap<string, Type>,
  budget: StepBudget,
  isDeclared: boolean,
): boolean {
  const isInput = isDeclared && context instanceof InputContext;
  budget.spend(entries.size);
  return budget.nest(() => {
    for (const [key, type] of entries) {
      const found = context.get(key);
      const entry = isInput ? asTemporal(found ?? null, simpleNameOf(type)) : found;
      if (entry === undefined || !conforms(entry, type, budget, isDeclared)) return false;
    }
    return true;
  });
}

/** A date is its midnight in UTC. Inputs write a date as ISO text or as a Date, so these are converted too. */
function asOtherTemporal(value: Value, type: string | undefined): Value {
  if (!(value instanceof Moment)) return asTemporal(value, type);
  if (value.type === 'date' && type === 'date and time') return Moment.of(type, value.day, 0, 0);
  return value.isZoneImplied ? asTemporal(value, type) : value;
}

/** A value as one of a declared type. Where FEEL has no conversion for it, that is a fault, and gives `undefined`. */
export function convertOrFault(
  value: Value,
  type: Type,
  title: string,
  dialect: Dialect,
  budget: StepBudget,
): Value | undefined {
  if (conforms(value, type, budget, true)) return value;
  const candidates = [
    ...(isList(value) && value.length === 1 ? value : []),
    resolved(type).kind === 'list' ? [value] : asOtherTemporal(value, simpleNameOf(type)),
  ];
  const found = candidates.find((candidate) => conforms(candidate, type, budget, true));
  if (found === undefined)
    dialect.fault(
      `${title} is ${cut(textOf(value, budget, true), 200)}, which is not of the type ${typeText(type)}.`,
    );
  return found;
}
