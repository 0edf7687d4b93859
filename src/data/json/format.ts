import type { Context } from '../../plugin';
import type { Expectation } from '../../values/checks';
import { type AnyClass, isClass, isObject } from '../../values/kinds';
import type { Json } from './document';

export const VERSION = 1;

/**
 * A file of rules, as {@link loadRules} reads it and {@link saveRules} writes it. Every later release will read
 * version 1. Its JSON Schema is `volute/rules.schema.json`.
 *
 * **A rule** may have a `name`, a `description`, and `when`, which is a list of filters that all have to match. It
 * must have one of these keys:
 *
 * | Key | It holds | The rule also takes |
 * | --- | --- | --- |
 * | `do` | the name of an action, which is called with `(context, params)` | `params`, `priority`, `once` |
 * | `conclude` | a value or a `$ref` for each attribute | `priority` |
 * | `require` | a state | `message` |
 * | `rules` | the rules of a group | `priority`, `once` |
 *
 * **A filter** is an object with one key:
 *
 * | In JSON | In code |
 * | --- | --- |
 * | `{ "class": "Order" }` | `Order` |
 * | `{ "within": ["Loan", "Grant"] }` | `within({ Loan, Grant })` |
 * | `{ "attribute": "paid" }` | `'paid'` |
 * | `{ "attributeMatches": "/^a/" }` | `/^a/` |
 * | `{ "transition": [from, to] }` | `transition(from, to)` |
 * | `{ "state": { … } }` | `{ … }` |
 * | `{ "becomes": { … } }` | `becomes({ … })` |
 * | `{ "for": "5m" }`, which must be directly in `when` | `.for('5m')` |
 * | `{ "any": [a, b] }` | `when(a, b)` |
 * | `{ "all": [a, b] }` | `all(a, b)` |
 * | `{ "not": [a, b] }` | `not(a, b)` |
 *
 * **A pattern** that is a plain value, a list or an object means the same as it does in code. Every other pattern, and
 * every value that JSON lacks, is an object with one of these keys:
 *
 * | Key | It holds |
 * | --- | --- |
 * | `$gt`, `$gte`, `$lt`, `$lte` | a value or a `$ref` |
 * | `$between` | a list of two bounds |
 * | `$noneOf` | a list of patterns |
 * | `$includes` | a pattern |
 * | `$exactly` | a value |
 * | `$regex` | a regex as text, such as `"/^a/i"` |
 * | `$ref` | a path, or a list of a path and an offset |
 * | `$now` | an offset from the current time, such as `0` or `"-30d"`. It stands as a bound. |
 * | `$any`, `$notNil`, `$undefined` | `true` |
 * | `$date` | ISO text |
 * | `$bigint` | digits as text |
 * | `$number` | `"NaN"`, `"Infinity"` or `"-Infinity"` |
 * | `$set` | a list of values |
 * | `$map` | a list of pairs |
 * | `$object` | an object whose own keys start with `$` |
 *
 * @example
 * const file: RulesDocument = {
 *   version: 1,
 *   rules: [{ when: [{ state: { total: { $gte: 100 } } }], conclude: { discount: 10 } }],
 * };
 */
export interface RulesDocument {
  /** The version of the format, which is 1. */
  readonly version: number;
  /** The name of the group that `loadRules` makes. */
  readonly name?: string;
  /** The rules, in their order. */
  readonly rules: readonly { readonly [key: string]: Json }[];
}

/** What a rule from a file may do. It gets what any handler gets, and the `params` of the rule. */
export type Action = { run(context: ActionContext, params: unknown): unknown }['run'];

/** `object` is loosely typed so that an action can narrow it, as the compiler cannot see the rules that call the action. */
type ActionContext = Omit<Context, 'object' | 'matches'> & { readonly object: object };

/** The only code that rules from a file can reach, by the names that the file has for it. */
export interface Vocabulary {
  /** The classes that the rules may name, such as `{ Order }`. */
  readonly classes?: Readonly<Record<string, AnyClass>>;
  /** The functions that a `do` may name. Each gets the context of a handler, and then the rule's `params`. */
  readonly actions?: Readonly<Record<string, Action>>;
}

export const VOCABULARY: Record<keyof Vocabulary, Expectation> = {
  classes: [
    'an object of classes, such as { Order }',
    (value) => isObject(value) && Object.values(value).every(isClass),
  ],
  actions: [
    'an object of functions, such as { notify }',
    (value) => isObject(value) && Object.values(value).every((it) => typeof it === 'function'),
  ],
};

/** On the handler of a loaded rule: the action and the params that it was made from. */
export const ORIGIN: unique symbol = Symbol.for('volute.action');

export interface Origin {
  readonly action: unknown;
  readonly params: unknown;
}
