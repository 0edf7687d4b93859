import type { StepBudget } from '../step-budget';
import { Duration, Moment } from '../temporal';
import { Callable, type Context, Decimal, finite, isContext, isList, isNumber, type Value } from '../values';

/** The JavaScript type that a built-in's body gets for each type of parameter. */
interface Types {
  any: Value;
  number: Decimal;
  integer: number;
  string: string;
  list: readonly Value[];
  context: Context;
  moment: Moment;
  duration: Duration;
  function: Callable;
}

type Parameter = `${string}: ${keyof Types}`;
type ValueFor<P> = P extends `${infer Name}: ${infer Type extends keyof Types}`
  ? Name extends `...${string}`
    ? readonly Types[Type][]
    : Types[Type] | (Name extends `${string}?` ? undefined : never)
  : never;

const FITS: { [Type in keyof Types]: (value: Value) => boolean } = {
  any: () => true,
  number: isNumber,
  integer: isNumber,
  string: (value) => typeof value === 'string',
  list: isList,
  context: isContext,
  moment: (value) => value instanceof Moment,
  duration: (value) => value instanceof Duration,
  function: (value) => value instanceof Callable,
};

const MISFIT = Symbol('misfit');

/** Converts an argument to a parameter's type. FEEL converts between a list of one item and that item. */
function converted(value: Value, type: keyof Types): unknown {
  const single = isList(value) && value.length === 1 ? (value[0] as Value) : value;
  const fitting = FITS[type](value) ? value : type === 'list' && value !== null ? [value] : single;
  if (!FITS[type](fitting)) return MISFIT;
  return type === 'integer' ? (fitting as Decimal).trunc().toNumber() : fitting;
}

export interface Form {
  readonly names: readonly string[];
  /** Gives `undefined` if the arguments are not of its types. */
  attempt(args: readonly (Value | undefined)[], budget: StepBudget): Value | undefined;
}

/**
 * One signature of a built-in function. A name that ends in `?` is optional. One that starts with `...` takes the
 * remaining arguments, or a list of them. The body gets the budget last, and may return a plain number.
 */
export function form<const P extends readonly Parameter[]>(
  parameters: P,
  body: (
    ...args: [...{ -readonly [K in keyof P]: ValueFor<P[K]> }, StepBudget]
  ) => Value | number | undefined,
): Form {
  const parts = parameters.map((parameter) => parameter.split(': ') as [string, keyof Types]);
  return {
    names: parts.map(([name]) => name),
    attempt(args, budget) {
      if (args.length > parts.length && !parts.at(-1)?.[0].startsWith('...')) return undefined;
      const values = parts.map(([name, type], i) => {
        const value = args[i] ?? null;
        if (!name.startsWith('...'))
          return value === null && name.endsWith('?') ? undefined : converted(value, type);
        const rest = args.length === i + 1 && isList(value) ? value : args.slice(i);
        const items = rest.map((item) => converted(item ?? null, type));
        return items.includes(MISFIT) ? MISFIT : items;
      });
      if (values.includes(MISFIT)) return undefined;
      const result = (body as (...args: unknown[]) => Value | number | undefined)(...values, budget) ?? null;
      return typeof result === 'number' || isNumber(result) ? finite(new Decimal(result)) : result;
    },
  };
}

export type Functions = Readonly<Record<string, Form | readonly Form[]>>;

/** As the standard has it, arguments of the wrong type give null. */
export function callableOf(given: Form | readonly Form[]): Callable {
  const forms = [given].flat();
  return new Callable(
    forms.map(({ names }) => names),
    (args, budget) => {
      for (const it of forms) {
        const result = it.attempt(args, budget);
        if (result !== undefined) return result;
      }
      return null;
    },
  );
}
