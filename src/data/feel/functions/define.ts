import { Duration } from '../duration';
import { Moment } from '../moment';
import type { StepBudget } from '../step-budget';
import {
  Callable,
  type Context,
  Decimal,
  finite,
  isContext,
  isList,
  isNumber,
  Range,
  type Value,
} from '../values';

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
  range: Range;
  /** A value that a range may start or end at. */
  point: Value;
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
  range: (value) => value instanceof Range,
  point: (value) =>
    typeof value === 'string' || isNumber(value) || value instanceof Moment || value instanceof Duration,
};

const MISFIT = Symbol('misfit');

/** Converts an argument to a parameter's type. `wraps` allows FEEL's conversion between a list of one item and that item. */
function converted(value: Value, type: keyof Types, wraps: boolean): unknown {
  let fitting = value;
  if (!FITS[type](value)) {
    if (!wraps || value === null) return MISFIT;
    fitting = type === 'list' ? [value] : isList(value) && value.length === 1 ? (value[0] as Value) : value;
    if (!FITS[type](fitting)) return MISFIT;
  }
  return type === 'integer' ? (fitting as Decimal).trunc().toNumber() : fitting;
}

export interface Form {
  readonly names: readonly string[];
  readonly types?: readonly string[];
  /** Gives `undefined` if the arguments are not of its types. */
  attempt(args: readonly (Value | undefined)[], budget: StepBudget, wraps: boolean): Value | undefined;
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
    types: parts.map(([, type]) => type),
    attempt(args, budget, wraps) {
      if (args.length > parts.length && !parts.at(-1)?.[0].startsWith('...')) return undefined;
      const values = parts.map(([name, type], i) => {
        const value = args[i] ?? null;
        if (!name.startsWith('...'))
          return value === null && name.endsWith('?') ? undefined : converted(value, type, wraps);
        const rest = args.length === i + 1 && isList(value) ? value : args.slice(i);
        const items = rest.map((item) => converted(item ?? null, type, wraps));
        return items.includes(MISFIT) ? MISFIT : items;
      });
      if (values.includes(MISFIT)) return undefined;
      const result = (body as (...args: unknown[]) => Value | number | undefined)(...values, budget) ?? null;
      return typeof result === 'number'
        ? finite(new Decimal(result))
        : isNumber(result)
          ? finite(result)
          : result;
    },
  };
}

export type Functions = Readonly<Record<string, Form | readonly Form[]>>;

/** `number` or `string`, if all the forms that have a parameter, by its name or its position, take that. */
function kindIn(forms: readonly Form[], parameter: string | number): string | undefined {
  const kinds = forms.flatMap(({ names, types }) => {
    const last = names.at(-1)?.startsWith('...') ? names.length - 1 : Infinity;
    const index =
      typeof parameter === 'number'
        ? Math.min(parameter, last)
        : names.findIndex((name) => name.replace(/[.?]/g, '') === parameter);
    return index in names ? (types?.[index]?.replace('integer', 'number') ?? 'any') : [];
  });
  return ['number', 'string'].find((kind) => kinds.length > 0 && kinds.every((it) => it === kind));
}

/** As the standard has it, arguments of the wrong type give null. */
function callableOf(forms: readonly Form[], wraps: boolean): Callable {
  return new Callable(
    forms.map(({ names }) => names),
    (args, budget, chosen) => {
      for (const it of forms) {
        if (chosen !== undefined && it.names !== chosen && String(it.names) !== String(chosen)) continue;
        const result = it.attempt(args, budget, wraps);
        if (result !== undefined) return result;
      }
      return null;
    },
    undefined,
    (parameter) => kindIn(forms, parameter),
  );
}

/** The functions of some groups, by name. The forms of a name that is in several groups are tried in order. */
export function libraryOf(groups: readonly Functions[], wraps: boolean): ReadonlyMap<string, Callable> {
  const forms = new Map<string, Form[]>();
  for (const [name, given] of groups.flatMap((group) => Object.entries(group)))
    forms.set(name, (forms.get(name) ?? []).concat(given));
  return new Map([...forms].map(([name, all]) => [name, callableOf(all, wraps)]));
}
