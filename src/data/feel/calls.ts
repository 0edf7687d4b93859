import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { convertOrFault } from './conformance';
import { readerFor, reread } from './input-text';
import { noteComparison, noteFlow, noteKind, parameterKey, shapeOf } from './shapes';
import { StepBudget } from './step-budget';
import type { Compile, Dialect, Evaluator, ExpressionOf, Names, Parameter } from './syntax';
import type { FunctionType, Type } from './types';
import { Callable, type Context, isList, type Value } from './values';

/** How a call's arguments meet the parameters of a function. */
interface Arrangement {
  /** For each parameter, the index of its argument, or -1 if it has none. */
  readonly order: readonly number[];
  /** The form that named arguments have chosen. */
  readonly form?: readonly string[];
}

const bare = (parameter: string): string => parameter.replace(/\?$|^\.\.\./, '');

/** Finds the first form that takes the arguments. `keys` has the name of each, if they are named. */
function arrange(forms: Callable['forms'], keys: readonly (string | undefined)[]): Arrangement | undefined {
  const isNamed = keys.some((key) => key !== undefined);
  for (const form of forms) {
    if (isNamed) {
      const order = form.map((parameter) => keys.indexOf(bare(parameter)));
      if (order.filter((index) => index >= 0).length === keys.length) return { order, form };
    } else {
      const needed = form.filter((parameter) => !parameter.endsWith('?')).length;
      if (keys.length >= needed && (keys.length <= form.length || form.at(-1)?.startsWith('...')))
        return { order: keys.map((_, i) => i) };
    }
  }
  return undefined;
}

function mismatchText(
  callee: string,
  forms: Callable['forms'],
  keys: readonly (string | undefined)[],
): string {
  const wanted = new Set(forms.map((form) => `(${form.map(bare).join(', ')})`));
  const given = keys.some((key) => key !== undefined)
    ? `(${keys.map((key) => key ?? '…').join(', ')})`
    : `${keys.length} argument${keys.length === 1 ? '' : 's'}`;
  return `${callee} takes ${[...wanted].join(' or ')}, not ${given}.`;
}

/** Conversions that give null for a mistyped constant whatever the inputs are, so constants are checked at compile time. */
const CONVERSIONS = ['date', 'time', 'date and time', 'duration', 'range'];

/** The built-in functions that compare their arguments with each other. */
const COMPARING = ['list contains', 'index of', 'min', 'max', 'is', 'before', 'after', 'during', 'includes'];

export function compileCall(
  { callee, args }: ExpressionOf<'call'>,
  names: Names,
  compile: Compile,
): Evaluator {
  const { functions, fault } = names.dialect;
  const name = callee.kind === 'name' ? callee.name : undefined;
  const title = name === undefined ? 'The function' : `${name}()`;
  const builtIn = name === undefined ? undefined : functions.get(name);
  const isDeclared = name === undefined || names.hasFunction(name);
  const keys = args.map(([key]) => key);
  if (!isDeclared) {
    if (builtIn === undefined)
      throw new UsageError(`The function ${quote(name)} is not supported, or not required by this decision.`);
    const order = arrange(builtIn.forms, keys)?.order;
    if (order === undefined) throw new UsageError(mismatchText(title, builtIn.forms, keys));
    const ordered = order.map((index) => args[index]?.[1]);
    checkConstants(
      name,
      builtIn,
      ordered.map((it) => (it?.kind === 'constant' ? it.value : undefined)),
    );
  }
  const given = args.map(([, argument]) => compile(argument, names));
  const readers = args.map(([, argument]) => readerFor(argument, names));
  const find = isDeclared ? compile(callee, names) : () => null;
  noteArguments({ kind: 'call', callee, args }, isDeclared ? undefined : name, names);
  // A call nearly always finds the same function, so the arrangement is kept from one run to the next.
  let forms: Callable['forms'] | undefined;
  let arrangement: Arrangement | undefined;
  return (frame) => {
    const found = find(frame);
    // An input named date does not hide the function.
    const callable = found instanceof Callable ? found : builtIn;
    if (callable === undefined)
      return fault(`${name === undefined ? 'What is called' : quote(name)} is not a function.`);
    if (callable.forms !== forms) [forms, arrangement] = [callable.forms, arrange(callable.forms, keys)];
    if (arrangement === undefined) return fault(mismatchText(title, callable.forms, keys));
    const { order, form } = arrangement;
    const values = order.map((index) => (index < 0 ? undefined : given[index]?.(frame)));
    const { budget } = frame;
    let result = budget.nest(() => callable.call(values, budget, form));
    if (result === null && callable === builtIn) {
      const read = reread(
        values,
        order.map((index) => readers[index]),
      );
      if (read !== undefined) result = callable.call(read, budget, form);
    }
    budget.spend(
      callable === builtIn ? values.reduce<number>((sum, value) => sum + sizeOf(value), sizeOf(result)) : 4,
    );
    return result;
  };
}

/** Notes how a call uses its arguments. `name` is given for a built-in function. */
function noteArguments({ callee, args }: ExpressionOf<'call'>, name: string | undefined, names: Names): void {
  const builtIn = name === undefined ? undefined : names.dialect.functions.get(name);
  const signature = builtIn ? undefined : shapeOf(callee, names).uses;
  for (const [i, [key, argument]] of args.entries()) {
    noteFlow(argument, signature?.part(parameterKey(key ?? i)), names);
    noteKind(argument, name === 'not' ? 'boolean' : builtIn?.kindOf?.(key ?? i), names);
    if (args.length > 10 || !COMPARING.includes(name ?? '')) continue;
    for (const [, other] of args)
      if (other !== argument) noteComparison(shapeOf(argument, names), other, names);
  }
}

/** Makes the functions of a signature from their bodies. A body does not run if an argument is not of its type. */
export function functionOf(
  parameters: readonly Parameter[],
  result: Type,
  dialect: Dialect,
): (body: (values: Context, budget: StepBudget) => Value) => Callable {
  const forms = [parameters.map(({ name }) => name)];
  const signature: FunctionType = {
    kind: 'function',
    parameters: parameters.map(({ type }) => type),
    result,
  };
  const titles = parameters.map(({ name }) => `The argument ${quote(name)}`);
  return (body) => {
    const call: Callable['call'] = (args, budget) => {
      const values = new Map<string, Value>();
      for (let i = 0; i < parameters.length; i++) {
        const { name, type } = parameters[i] as Parameter;
        const value = convertOrFault(args[i] ?? null, type, titles[i] as string, dialect, budget);
        if (value === undefined) return null;
        values.set(name, value);
      }
      return body(values, budget);
    };
    return new Callable(forms, call, signature);
  };
}

function sizeOf(value: Value | undefined): number {
  return typeof value === 'string' || isList(value)
    ? 1 + value.length
    : value instanceof Map
      ? 1 + value.size
      : 1;
}

function checkConstants(name: string, builtIn: Callable, constants: readonly (Value | undefined)[]): void {
  const [first, pattern] = constants;
  const budget = new StepBudget();
  if (
    CONVERSIONS.includes(name) &&
    constants.length === 1 &&
    typeof first === 'string' &&
    builtIn.call(constants, budget) === null
  )
    throw new UsageError(`${quote(first)} is not a ${name}.`);
  if (['matches', 'replace', 'split', 'extract'].includes(name) && typeof pattern === 'string')
    builtIn.call(['', ...constants.slice(1).map((it) => it ?? '')], budget);
}
