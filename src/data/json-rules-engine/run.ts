import { deepCopy } from '../../values/contents';
import { UsageError } from '../../values/errors';
import { type Fields, isObject } from '../../values/kinds';
import { quote } from '../../values/show';
import { ParamsKeys } from './params-key';
import { after, type Pending, received } from './pending';
import { namesFact, type PathResolver, type Reference, referenceOf } from './reference';
import type { Almanac, CustomAlmanac, FactOptions, RuleEvent, RuleResult } from './types';

export interface RunOptions {
  /** Facts for every run, as given to `addFact`: values, functions, or instances of `Fact`. */
  readonly facts?: Readonly<Record<string, unknown>>;
  /** The third argument of `addFact`, by the name of the fact. */
  readonly factOptions?: Readonly<Record<string, FactOptions>>;
  readonly allowUndefinedFacts?: boolean;
  /** Follows a condition's `path`, in place of JSONPath. */
  readonly pathResolver?: PathResolver;
}

/** How a condition came out. A part that did not have to be tested has no outcome. */
export interface Outcome {
  readonly result: unknown;
  readonly factResult?: unknown;
  readonly valueResult?: unknown;
  readonly parts?: readonly (Outcome | undefined)[];
}

interface Fact {
  readonly calculate: ((params: unknown, almanac: Almanac) => unknown) | undefined;
  readonly value: unknown;
  readonly isCached: boolean;
}

/** An instance of json-rules-engine's class `Fact`. */
export interface FactInstance {
  readonly id: string;
  readonly priority: number;
  readonly options: FactOptions;
  calculate(params: unknown, almanac: Almanac): unknown;
}

export const isFactInstance = (value: unknown): value is FactInstance =>
  isObject(value) && 'isConstant' in value && typeof (value as Fields).calculate === 'function';

function factOf(given: unknown, options: FactOptions | undefined): Fact {
  if (isFactInstance(given)) return factOf(given.calculate.bind(given), given.options);
  const calculate = typeof given === 'function' ? (given as Fact['calculate']) : undefined;
  return { calculate, value: given, isCached: options?.cache ?? true };
}

/** What objects inherit from `Object.prototype` is no fact. */
const holds = (facts: object | undefined, name: string): facts is Fields =>
  facts !== undefined && (Object.hasOwn(facts, name) || (name in facts && !(name in Object.prototype)));

/** Whether `for…in` lists a name, which is how json-rules-engine finds the facts of a run. */
function isListed(facts: object, name: string): boolean {
  let holder: object | null = facts;
  while (holder !== null && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder);
  return holder !== null && Object.prototype.propertyIsEnumerable.call(holder, name);
}

/** The state of one run. Its facts are those that were added, then those that were given, then those of the options. */
export class Run {
  readonly events: RuleEvent[] = [];
  readonly failureEvents: RuleEvent[] = [];
  readonly findings: { readonly holds: boolean; readonly result: RuleResult }[] = [];
  /** The outcomes of named conditions, while no handler can have changed a fact. */
  readonly outcomes = new Map<string, Pending<Outcome>>();
  isStopped = false;
  private added: Map<string, Fact> | undefined = undefined;
  /** By fact, its values for each set of params. */
  private cache: Map<string, Map<string, unknown>> | undefined = undefined;
  private keys: ParamsKeys | undefined = undefined;
  private made: Almanac | undefined = undefined;

  constructor(
    private readonly facts: object,
    private readonly options: RunOptions,
    readonly canWait: boolean,
    readonly custom?: CustomAlmanac,
  ) {
    if (custom === undefined) return;
    for (const [name, fact] of Object.entries({ ...options.facts, ...facts }))
      custom.addFact(isFactInstance(fact) ? (fact as never) : name, fact, options.factOptions?.[name]);
  }

  /** What users' functions get. */
  get almanac(): Almanac {
    this.made ??= (this.custom as Almanac | undefined) ?? this.makeAlmanac();
    return this.made;
  }

  valueOf({ fact, params, path, follow }: Reference, canWait: boolean = this.canWait): Pending<unknown> {
    if (this.custom !== undefined)
      return Promise.resolve(this.custom.factValue(fact, deepCopy(params) as object, path));
    const read = this.read(fact, params);
    if (!isObject(read)) return read;
    const value = received(read, canWait, () => `The fact ${quote(fact)}`);
    if (follow === undefined) return value;
    return after(value, (whole) =>
      isObject(whole) ? received(follow(whole), canWait, () => `The path into ${quote(fact)}`) : whole,
    );
  }

  private read(name: string, params: unknown): unknown {
    const { calculate, value, isCached } = this.added?.get(name) ?? this.given(name);
    if (calculate === undefined) return value;
    if (!isCached) return calculate(deepCopy(params ?? {}), this.almanac);
    this.keys ??= new ParamsKeys();
    this.cache ??= new Map();
    const key = this.keys.keyOf(params ?? {});
    const known = this.cache.get(name) ?? new Map<string, unknown>();
    this.cache.set(name, known);
    if (!known.has(key)) known.set(key, calculate(deepCopy(params ?? {}), this.almanac));
    return known.get(key);
  }

  private given(name: string): Fact {
    const { facts, options } = this;
    if (holds(facts, name)) {
      if ((options.allowUndefinedFacts || holds(options.facts, name)) && !isListed(facts, name))
        throw new UsageError(
          `The fact ${quote(name)} is not enumerable, as a getter of a class is not, so json-rules-engine would run without it. Give it in a plain object.`,
        );
      return factOf(facts[name], options.factOptions?.[name]);
    }
    if (holds(options.facts, name)) return factOf(options.facts[name], options.factOptions?.[name]);
    if (options.allowUndefinedFacts) return factOf(undefined, undefined);
    const error = new UsageError(`Undefined fact: ${name}. Give it, or set the option allowUndefinedFacts.`);
    throw Object.assign(error, { code: 'UNDEFINED_FACT' });
  }

  private add(name: string, fact: Fact): void {
    this.added ??= new Map();
    this.added.set(name, fact);
    this.cache?.delete(name);
    this.outcomes.clear();
  }

  private makeAlmanac(): Almanac {
    const almanac: Almanac = {
      factValue: (fact, params, path) => almanac.getValue({ fact, params, path }),
      getValue: async <T>(operand: unknown) =>
        (namesFact(operand)
          ? this.valueOf(referenceOf(operand, this.options.pathResolver), true)
          : operand) as T,
      addFact: (fact: string | FactInstance, value, options) => {
        if (isFactInstance(fact)) this.add(fact.id, factOf(fact, undefined));
        else this.add(fact, factOf(value, options));
        return almanac;
      },
      addRuntimeFact: (fact, value) => this.add(fact, factOf(value, undefined)),
      getEvents: (outcome) => [
        ...(outcome === 'failure' ? [] : this.events),
        ...(outcome === 'success' ? [] : this.failureEvents),
      ],
      getResults: () => this.findings.map(({ result }) => result),
      stop: () => {
        this.isStopped = true;
      },
    };
    return almanac;
  }
}
