export interface RuleEvent {
  readonly type: string;
  readonly params?: Record<string, unknown>;
}

export interface FactOptions {
  /** Whether a fact that is a function is called only once for each set of params. The default is true. */
  readonly cache?: boolean;
  /** Conditions on facts of a higher priority are tested first, and may spare the others. The default is 1. */
  readonly priority?: number;
}

/** The facts of one run, and what the run has found so far. */
export interface Almanac {
  factValue<T = unknown>(fact: string, params?: object, path?: string): Promise<T>;
  /** The value of `{ fact, params, path }`. Anything else is its own value. */
  getValue<T = unknown>(operand: unknown): Promise<T>;
  /** Adds a value or a function, for the rules of a lower priority. */
  addFact(fact: string, valueOrFunction: unknown, options?: FactOptions): Almanac;
  addRuntimeFact(fact: string, value: unknown): void;
  getEvents(outcome?: 'success' | 'failure'): RuleEvent[];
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

export interface RuleResult {
  readonly name: unknown;
  readonly priority: number;
  readonly event: RuleEvent;
  readonly result: unknown;
  readonly conditions: ConditionResult;
  /** As JSON text, or with `false` as data. */
  toJSON(stringify?: boolean): string | object;
}

export type RuleHandler = (event: RuleEvent, almanac: Almanac, result: RuleResult) => unknown;

/** The events of the rules that hold, and of those that do not: by priority, and then in the order of the rules. */
export interface Events {
  readonly events: RuleEvent[];
  readonly failureEvents: RuleEvent[];
}

/** What a run gives. Only the events are enumerable, as the rest is made when it is first read. */
export interface RunResult extends Events {
  readonly results: RuleResult[];
  readonly failureResults: RuleResult[];
  readonly almanac: Almanac;
}

/** An instance of json-rules-engine's `Almanac`, or of a subclass. */
export interface CustomAlmanac {
  factValue(fact: string, params?: object, path?: string): Promise<unknown>;
  addFact(fact: string, valueOrFunction: unknown, options?: FactOptions): unknown;
}

export interface RuleSet {
  run(facts?: object): RunResult;
  /** The same, where some facts, operators or handlers are async. */
  runAsync(facts?: object, options?: { readonly almanac?: CustomAlmanac }): Promise<RunResult>;
}
