import type { Context } from '../../plugin';
import type { Expectation } from '../../values/checks';
import { type AnyClass, isClass, isObject } from '../../values/kinds';
import type { Json } from './document';

export const VERSION = 1;

/** Rules as JSON. `volute/rules.schema.json` describes all of it. */
export interface RulesDocument {
  readonly version: number;
  readonly name?: string;
  readonly rules: readonly { readonly [key: string]: Json }[];
}

/** What a rule from a file may do. It gets what any handler gets, and the `params` of the rule. */
export type Action = { run(context: ActionContext, params: unknown): unknown }['run'];

/** `object` is loosely typed so that an action can narrow it, as the compiler cannot see the rules that call the action. */
type ActionContext = Omit<Context, 'object' | 'matches'> & { readonly object: object };

/** The only code that rules from a file can reach, by the names that the file has for it. */
export interface Vocabulary {
  readonly classes?: Readonly<Record<string, AnyClass>>;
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
