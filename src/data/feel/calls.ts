import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { BUILT_INS } from './functions/index';
import { StepBudget } from './step-budget';
import type { Entry, Evaluator, Expression, Names } from './syntax';
import { Callable, isList, type Value } from './values';

type Arguments<T> = readonly (readonly [name: string | undefined, value: T])[];

/** The arguments in the order of the first form that takes them. */
function arranged<T>({ forms }: Callable, args: Arguments<T>, callee: string): (T | undefined)[] {
  const bare = (parameter: string): string => parameter.replace(/\?$|^\.\.\./, '');
  const isNamed = args.some(([name]) => name !== undefined);
  for (const form of forms) {
    const needed = form.filter((parameter) => !parameter.endsWith('?')).length;
    if (!isNamed && args.length >= needed && (args.length <= form.length || form.at(-1)?.startsWith('...')))
      return args.map(([, value]) => value);
    const names = form.map(bare);
    if (isNamed && args.every(([name]) => names.includes(name as string)))
      return names.map((parameter) => args.find(([name]) => name === parameter)?.[1]);
  }
  const wanted = forms.map((form) => `(${form.map(bare).join(', ')})`).join(' or ');
  const given = isNamed
    ? `(${args.map(([name]) => name ?? '…').join(', ')})`
    : `${args.length} argument${args.length === 1 ? '' : 's'}`;
  throw new UsageError(`${callee} takes ${wanted}, not ${given}.`);
}

/** Conversions that give null for a mistyped constant whatever the inputs are, so constants are checked at compile time. */
const CONVERSIONS = ['date', 'time', 'date and time', 'duration'];

export function compileCall(
  { callee, args }: { readonly callee: Expression; readonly args: readonly Entry<string | undefined>[] },
  names: Names,
  compile: (expression: Expression) => Evaluator,
): Evaluator {
  const name = callee.kind === 'name' ? callee.name : undefined;
  const builtIn = name === undefined ? undefined : BUILT_INS.get(name);
  const isDeclared = name === undefined || names.hasFunction(name);
  if (!isDeclared && builtIn === undefined)
    throw new UsageError(`The function ${quote(name)} is not supported, or not required by this decision.`);
  const given = args.map(([key, argument]) => [key, compile(argument)] as const);
  if (!isDeclared && builtIn !== undefined) {
    const ordered = arranged(builtIn, args, `${name}()`).map((it) =>
      it?.kind === 'constant' ? it.value : undefined,
    );
    checkConstants(name, builtIn, ordered);
  }
  const find = isDeclared ? compile(callee) : () => null;
  return (frame) => {
    const found = find(frame);
    // An input named date does not hide the function.
    const callable = found instanceof Callable ? found : builtIn;
    if (callable === undefined)
      throw new UsageError(`${name === undefined ? 'What is called' : quote(name)} is not a function.`);
    const values = arranged(callable, given, `${name ?? 'the function'}()`).map((argument) =>
      argument?.(frame),
    );
    const { budget } = frame;
    const result = budget.nest(() => callable.call(values, budget));
    budget.spend(
      callable === builtIn ? values.reduce<number>((sum, value) => sum + sizeOf(value), sizeOf(result)) : 4,
    );
    return result;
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
  if (['matches', 'replace', 'split'].includes(name) && typeof pattern === 'string')
    builtIn.call(['', ...constants.slice(1).map((it) => it ?? '')], budget);
}
