/**
 * The `event` of a rule that was written for json-rules-engine.
 *
 * @example const event: RuleEvent = { type: 'discount', params: { percent: 10 } };
 */
export interface RuleEvent {
  /** The name of the event. */
  readonly type: string;
  /** The data that the rule gives with the event. */
  readonly params?: Record<string, unknown>;
}

export interface FactOptions {
  /** Whether a fact that is a function is called only once for each set of params. The default is true. */
  readonly cache?: boolean;
  /** Conditions on facts of a higher priority are tested first, and may spare the others. The default is 1. */
  readonly priority?: number;
}

/**
 * The facts of one run, and what the run has found so far. Handlers, and facts that are functions, get it as their
 * second argument.
 *
 * @example
 * const age = async (_params: unknown, almanac: Almanac) => 2026 - (await almanac.factValue<number>('born'));
 * const { events } = await adults.runAsync({ born: 2000, age });
 */
export interface Almanac {
  /** Returns the value of a fact, or the value at a path inside it. */
  factValue<T = unknown>(fact: string, params?: object, path?: string): Promise<T>;
  /** Returns the value that `{ fact, params, path }` refers to. Any other argument is returned as it is. */
  getValue<T = unknown>(operand: unknown): Promise<T>;
  /** Adds a value or a function as a fact, for the rules of a lower priority. */
  addFact(fact: string, valueOrFunction: unknown, options?: FactOptions): Almanac;
  /** Adds a value as a fact, for the rules of a lower priority. */
  addRuntimeFact(fact: string, value: unknown): void;
  /** Lists the events so far. You can ask for only those of the rules that held, or of those that failed. */
  getEvents(outcome?: 'success' | 'failure'): RuleEvent[];
  /** Lists the results of the rules that have been tested so far. */
  getResults(): RuleResult[];
  /** Ends the run after the rules of the current priority, as `engine.stop()` does in json-rules-engine. */
  stop(): void;
}

/** A condition as it was written, with how it came out if it was tested. */
export interface ConditionResult {
  readonly all?: ConditionResult[];
  readonly any?: ConditionResult[];
  readonly not?: ConditionResult;
  readonly fact?: string;
  readonly operator?: string;
  readonly value?: unknown;
  readonly factResult?: unknown;
  readonly valueResult?: unknown;
  readonly result?: unknown;
  readonly [key: string]: unknown;
}

/**
 * How one rule came out in a run, with the outcome of each of its conditions.
 *
 * @example
 * const [failed] = adults.run({ age: 9 }).failureResults;
 * failed?.conditions.all?.[0]?.factResult; // 9
 */
export interface RuleResult {
  /** The name of the rule, if it has one. */
  readonly name: unknown;
  /** The priority of the rule. */
  readonly priority: number;
  /** The event of the rule. */
  readonly event: RuleEvent;
  /** Whether the rule's conditions held. */
  readonly result: unknown;
  /**
   * The conditions as they were written. Each comparison that was tested also has its `result` and its `factResult`.
   */
  readonly conditions: ConditionResult;
  /** Returns the result as JSON text, or as plain data if you pass `false`. */
  toJSON(stringify?: boolean): string | object;
}

export type RuleHandler = (event: RuleEvent, almanac: Almanac, result: RuleResult) => unknown;

/**
 * The events of a run. They are ordered by the priority of their rules, and then by the order of the rules.
 *
 * @example const { events, failureEvents }: Events = adults.run({ age: 20 });
 */
export interface Events {
  /** The events of the rules whose conditions held. */
  readonly events: RuleEvent[];
  /** The events of the other rules. */
  readonly failureEvents: RuleEvent[];
}

/**
 * What a run of a {@link RuleSet} returns. Only the two lists of events are enumerable, so a spread or
 * `JSON.stringify` gives only those. The rest is made when you first read it.
 *
 * @example const { events, results, almanac } = adults.run({ age: 20 });
 */
export interface RunResult extends Events {
  /** The results of the rules whose conditions held. */
  readonly results: RuleResult[];
  /** The results of the other rules. */
  readonly failureResults: RuleResult[];
  /** The facts of the run. */
  readonly almanac: Almanac;
}

/** An instance of json-rules-engine's `Almanac`, or of a subclass. */
export interface CustomAlmanac {
  factValue(fact: string, params?: object, path?: string): Promise<unknown>;
  addFact(fact: string, valueOrFunction: unknown, options?: FactOptions): unknown;
}

/**
 * Rules of json-rules-engine that are ready to run, as {@link fromJsonRulesEngine} returns them.
 *
 * @example
 * adults.run({ age: 20 }).events; // [{ type: 'adult' }]
 * (await adults.runAsync({ age: async () => 9 })).events; // []
 */
export interface RuleSet {
  /**
   * Tests the rules against some facts, and returns the result at once. It throws if a fact, an operator or a handler
   * returns a promise.
   */
  run(facts?: object): RunResult;
  /**
   * Does the same as `run`, and awaits facts, operators and handlers. The option `almanac` takes an instance of
   * json-rules-engine's `Almanac`.
   */
  runAsync(facts?: object, options?: { readonly almanac?: CustomAlmanac }): Promise<RunResult>;
}
