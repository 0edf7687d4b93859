import type { Observable } from 'rxjs';
import type { Change } from '../filters/change';
import type { AttributeOf, ChangedAttribute, ChangedValue, IsUntyped, Known } from '../filters/path-types';
import type {
  Condition,
  Filter,
  Name,
  Narrowed,
  Nothing,
  Ref,
  RequiredState,
  State,
  Within,
  WrittenState,
} from '../filters/types';
import type { Message, Rule, RuleOptions } from '../rules/rule';
import type { Duration } from '../values/duration';
import type { AnyClass, InstanceOf } from '../values/kinds';

// `T` is the type of the objects, `P` the paths of the changes, and `O` is `T` as the states so far narrow it.

/** What a handler gets, for objects of type `T` and changes at the paths `P`. */
export interface Context<T = object, P = never, O = T>
  extends Change<Known<O>, ChangedValue<T, P>, ChangedAttribute<P>> {
  /** Ends this pass: the handler finishes, and no later rule sees this change. */
  readonly over: () => void;
  /** Whether any of the filters matches this change. */
  readonly matches: <Names extends string | symbol = never, Keys extends PropertyKey = never>(
    ...filters: Filter<T, ChangedValue<T, P>, Names, Keys>[]
  ) => boolean;
  /** Runs a side effect once the cascade has committed, and never if it is undone. */
  readonly afterCommit: (callback: () => unknown) => void;
  /**
   * Aborts when this rule has run again for this object, when the cascade is undone, and on `unwatch` and `dispose`.
   *
   * @example forms.when('zip').do(async ({ object, value, signal }) => { object.city = await lookUp(value, signal); });
   */
  readonly signal: AbortSignal;
}

export interface RequirementOptions<T = object> extends Pick<RuleOptions, 'name' | 'replaces'> {
  /**
   * What a failure says, or a function that gets the rest of the failure and words it. The default tells the value, and
   * what it has to be.
   *
   * @example bookings.require({ nights: lte(14) }, { message: ({ actual }) => `${actual} nights are too many` });
   */
  readonly message?: Message<Known<T>>;
}

/** For some attributes of `T`: a value, a function that works it out, or a `ref` to it. */
export type Conclusions<T, O = T> =
  IsUntyped<T> extends true
    ? { readonly [name: string]: Formula<Known<O>, unknown> | Primitive | object }
    : {
        readonly [K in AttributeOf<T>]?:
          | AttributeValue<T, K>
          | Formula<O, AttributeValue<T, K>>
          | Ref<AttributeValue<T, K>, T>;
      };

type Primitive = string | number | bigint | boolean | symbol | null | undefined;
type Formula<O, V> = (object: O) => V;
type AttributeValue<T, K> = T extends unknown ? T[K & keyof T] : never;

type Selected<C> = C extends Within<infer T> ? T : InstanceOf<C>;
type Narrow<T, U> = IsUntyped<T> extends true ? U : U extends T ? U : T extends U ? T : T & U;

/**
 * The compiler types a call such as `where(...)` by the first overload that it tries,
 * so each overload has to show it the types of the scope.
 */
type Hint<T, P, O, Keys extends PropertyKey> = (Condition<O, ChangedValue<T, P>> | State<T, Keys>) & Nothing;

/** Arguments are joined by OR, and chained calls by AND. Classes narrow `object`, and names `value`. */
export interface When<T, P, O = T> {
  (): Scope<T, P, O>;
  <C extends readonly (AnyClass | Within)[], Keys extends PropertyKey = never>(
    ...classes: C | Hint<T, P, O, Keys>[]
  ): Scope<Narrow<T, Selected<C[number]>>, P, Narrow<O, Selected<C[number]>>>;
  <Names extends string | symbol, Keys extends PropertyKey = never>(
    ...names: (Name<T, Names> | Hint<T, P, O, Keys>)[]
  ): Scope<T, Names, O>;
  <Keys extends PropertyKey = never>(
    ...conditions: Condition<O, ChangedValue<T, P>>[] | Hint<T, P, O, Keys>[]
  ): Scope<T, P, O>;
  <const S extends object>(state: WrittenState<T, S>): Scope<T, P, Narrowed<O, S>>;
  // With so many overloads to try, the compiler reports only the last, whose message is the clearest.
  <Names extends string | symbol = never, Keys extends PropertyKey = never>(
    ...filters: (Filter<T, ChangedValue<T, P>, Names, Keys> | Condition<O, ChangedValue<T, P>>)[]
  ): Scope<T, P, O>;
}

/** The type of `scope.require`. Without a name, tsc would expand the recursive `State` in users' declaration files. */
export type Require<T> = <Keys extends PropertyKey = never>(
  state: RequiredState<T, Keys>,
  options?: RequirementOptions<T>,
) => Rule;

/** A chain of filters, to which rules can be added. */
export interface Scope<T = object, P = never, O = T> {
  readonly when: When<T, P, O>;
  /**
   * Holds once the states before it have held that long without a break. Filters after it are not timed.
   *
   * @example sensors.when({ celsius: gt(90) }).for('5m').conclude({ alarm: true });
   */
  for(duration: Duration): Scope<T, P, O>;
  /**
   * Adds a rule.
   *
   * @example engine.when(Light).when('colour').do(({ value }) => console.log(value));
   */
  do(handler: (context: Context<T, P, O>) => unknown, options?: RuleOptions): Rule;
  /**
   * Adds a group of rules, as one rule. Its filters are tested once in a pass.
   *
   * @example engine.when(Patient).nest((patient) => { patient.when({ spots: true }).do(diagnose); });
   */
  nest(define: (group: Scope<T, P, O>) => void, options?: RuleOptions): Rule;
  /**
   * Says what is true for as long as this scope holds. A function gets the object, and runs again when anything that
   * it read changes.
   *
   * @example patients.when({ temperature: gt(39) }).conclude({ fever: true });
   */
  conclude(values: Conclusions<T, O>, options?: Omit<RuleOptions, 'once'>): Rule;
  /**
   * Refuses, with a `ValidationError`, any cascade that touches a state and leaves it unmet. A `*` in a path stands
   * for each item of a list.
   *
   * @example orders.require({ total: lte(ref('customer.creditLimit')) }, { message: 'over the credit limit' });
   */
  require: Require<T>;
  /** The committed changes that matched this scope. */
  readonly changes$: Observable<
    Change<Known<O>, ChangedValue<T, P>, Exclude<ChangedAttribute<P>, undefined>>
  >;
}
