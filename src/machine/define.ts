import type { Known } from '../filters/path-types';
import { anObject, check } from '../values/checks';
import type { AnyClass, Class, InstanceOf } from '../values/kinds';
import type { Config, EventsConfig, Hook, OneOrMany } from './config';
import { Reader } from './definition/reader';
import type { Signatures, SignaturesOf } from './event-types';
import { classesFrom, createMachine } from './machine';
import type { Machine } from './machine-types';

type Instances<Types> = Extract<InstanceOf<Types extends readonly (infer Type)[] ? Type : Types>, object>;

/**
 * The function that `defineMachine<T>()` returns. It takes the definition of a machine for plain objects of type
 * `T`.
 *
 * @example const tickets = defineMachine<Ticket>()({ states: ['open', 'closed'] });
 */
export type Definer<T extends object> = <
  S extends string,
  G extends string = never,
  const Events extends EventsConfig<Known<T>, S, S | G> = EventsConfig<Known<T>, S, S | G>,
>(
  config: Config<Known<T>, S, G, Events>,
) => Machine<T, S, SignaturesOf<Events>, G>;

/**
 * Defines a state machine on an attribute of a class, or of a list of classes. The names of its states, groups and
 * events are inferred as types. A mistake in the definition throws a {@link DefinitionError} at once.
 *
 * **The definition** has these options:
 *
 * | Option | Meaning |
 * | --- | --- |
 * | `states` | A list of names, or an object with options for each state. |
 * | `events` | The transition of each event, or a list of transitions, of which the first that applies is taken. Write `{ cases: [...] }` to give a list some shared options. |
 * | `transitions` | Transitions with no event, for `transitionTo` and assignments. Here `to` is a selector too. With neither `events` nor `transitions`, every move is allowed. |
 * | `groups` | A {@link Selector} for each name. A group may name other groups. |
 * | `attribute` | The attribute that holds the state. The default is `'state'`. |
 * | `initial` | The state of an object whose attribute is `null` or `undefined`. The default is the first state. |
 * | `name` | The name that messages show. The default is the class and the attribute. |
 * | `timestamps` | If true, entering any state sets `<state>At`. |
 * | `clock` | A function that returns the Date for a timestamp. The default is the engine's time, or the real time if there is no engine. |
 * | `history` | `true` keeps the last 100 transitions of each object in memory, and `{ limit }` sets another number. |
 * | `if`, `unless`, `before`, `exit`, `enter`, `after`, `afterCommit` | Guards and hooks for every transition. `{ from, to, event, once, run }` limits one to some transitions. {@link Phase} gives their order. |
 * | `rescue` | Handles an error from a hook, as described below. |
 *
 * **A state** has these options:
 *
 * | Option | Meaning |
 * | --- | --- |
 * | `if`, `unless` | Guards on every transition into the state. |
 * | `enter`, `exit` | Hooks that run when an object enters or leaves the state. |
 * | `timestamp` | The attribute that gets the time of entering. `true` means `<state>At`. |
 * | `timeout` | An event to fire later: `{ after, event }`, `{ at, event }` or a list of them. It works on watched objects once the machine is attached. |
 * | `final` | If true, no transition leads out of the state. |
 * | `renamedFrom` | Earlier names of the state, which stored data may still have. |
 * | `message` | The reason to give when a transition into the state is refused. |
 * | `meta` | Any data of your own. |
 *
 * **A transition** has these options:
 *
 * | Option | Meaning |
 * | --- | --- |
 * | `from` | A {@link Selector} of the states that it starts from. The default is any state. |
 * | `to` | The state that it leads to. |
 * | `through` | A list of states, in place of `from` and `to`. The event moves from each state to the next. |
 * | `reverse` | The name of an event that leads back. |
 * | `if`, `unless`, `before`, `after`, `afterCommit` | Guards and hooks for this transition. |
 * | `action` | The function whose result `fire` returns. |
 * | `silent` | If true, the hooks of the states and the machine are skipped. Their guards still run. |
 * | `rescue` | Handles an error from a hook. |
 * | `message`, `meta` | The same as for a state. |
 *
 * **`rescue: { error, to, run }`** handles an error of the class `error`. If you name no class, it handles every
 * error but volute's own. Of a list of rescues, the first that fits is used.
 *
 * 1. The attempt is undone. That covers its writes to the object and to the plain data inside it, whether or not
 *    the object is watched, and its queries in a store of `volute/sql`.
 * 2. `run` is called, and the object goes to the state `to` with no guards. The hook that failed does not run
 *    again. The other hooks find the error in `error`.
 * 3. `fire` returns `undefined`, and `tryFire` returns false.
 *
 * **Limits.** The time to define a machine grows with the size of the definition, not with the number of pairs of
 * states.
 *
 * | What is limited | At most | Error |
 * | --- | --- | --- |
 * | States | 100,000 | `DefinitionError` |
 * | Transitions to list or to draw | 1,000,000 | `UsageError` |
 * | Events in a row that hooks fire on one object | 1,000 | `CycleError` |
 *
 * @example
 * const checkout = defineMachine(Order, {
 *   attribute: 'status',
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
/**
 * Defines a machine for any object, with no class and no type.
 *
 * @example const lights = defineMachine({ states: ['red', 'green'] });
 */
export function defineMachine<
  S extends string,
  G extends string = never,
  const Events extends EventsConfig<Known<object>, S, S | G> = EventsConfig<Known<object>, S, S | G>,
>(config: Config<Known<object>, S, G, Events>): Machine<object, S, SignaturesOf<Events>, G>;
/**
 * Defines a machine for plain objects of type `T`. Pass the definition to the function that this returns.
 *
 * @example const tickets = defineMachine<Ticket>()({ states: ['open', 'closed'] });
 */
export function defineMachine<T extends object>(): Definer<T>;
export function defineMachine(...args: unknown[]): unknown {
  if (args.length === 0) return defineMachine;
  return createMachine(args.length > 1 ? classesFrom(args[0]) : [], [new Reader(args.at(-1), '')]);
}

/**
 * Defines a machine from data, such as parsed JSON. The data has the options of {@link defineMachine}. In place of
 * each guard, hook and error class, it has a name that is looked up in `functions`.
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
