import type { Known } from '../filters/path-types';
import { anObject, check } from '../values/checks';
import type { AnyClass, Class, InstanceOf } from '../values/kinds';
import type { Config, EventsConfig, Hook, OneOrMany } from './config';
import { Reader } from './definition/reader';
import type { Signatures, SignaturesOf } from './event-types';
import { classesFrom, createMachine } from './machine';
import type { Machine } from './machine-types';

type Instances<Types> = Extract<InstanceOf<Types extends readonly (infer Type)[] ? Type : Types>, object>;

/** What `defineMachine<T>()` returns. */
export type Definer<T extends object> = <
  S extends string,
  G extends string = never,
  const Events extends EventsConfig<Known<T>, S, S | G> = EventsConfig<Known<T>, S, S | G>,
>(
  config: Config<Known<T>, S, G, Events>,
) => Machine<T, S, SignaturesOf<Events>, G>;

/**
 * Defines a state machine on an attribute. For plain objects, write `defineMachine<Ticket>()({ ... })`.
 *
 * @example
 * const checkout = defineMachine(Order, {
 *   states: ['cart', 'paid'],
 *   events: { pay: { from: 'cart', to: 'paid' } },
 * });
 */
export function defineMachine<
  Types extends OneOrMany<AnyClass>,
  S extends string,
  G extends string = never,
  const Events extends EventsConfig<Known<Instances<Types>>, S, S | G> = EventsConfig<
    Known<Instances<Types>>,
    S,
    S | G
  >,
>(
  types: Types,
  config: Config<Known<Instances<Types>>, S, G, Events>,
): Machine<Instances<Types>, S, SignaturesOf<Events>, G>;
export function defineMachine<
  S extends string,
  G extends string = never,
  const Events extends EventsConfig<Known<object>, S, S | G> = EventsConfig<Known<object>, S, S | G>,
>(config: Config<Known<object>, S, G, Events>): Machine<object, S, SignaturesOf<Events>, G>;
export function defineMachine<T extends object>(): Definer<T>;
export function defineMachine(...args: unknown[]): unknown {
  if (args.length === 0) return defineMachine;
  return createMachine(args.length > 1 ? classesFrom(args[0]) : [], [new Reader(args.at(-1), '')]);
}

/**
 * Defines a machine from data, such as parsed JSON. Its guards, hooks and error classes are names in `functions`.
 *
 * @example loadMachine(Order, JSON.parse(text), { hasTotal: ({ object }) => object.total > 0 });
 */
export function loadMachine<Types extends OneOrMany<AnyClass>>(
  types: Types,
  data: unknown,
  functions: Readonly<Record<string, Hook<Known<Instances<Types>>> | Class<Error>>> = {},
): Machine<Instances<Types>, string, Signatures> {
  check('The functions given to loadMachine()', functions, anObject);
  return createMachine(classesFrom(types), [new Reader(data, '', functions)]) as Machine<Instances<Types>>;
}
