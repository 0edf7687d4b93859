import type { Observable } from 'rxjs';
import type { Change } from '../filters/change';
import type { ChangedAttribute, ChangedValue, IsUntyped, Known, Path } from '../filters/path-types';
import type { Condition, Filter, State, Within } from '../filters/types';
import type { Rule, RuleOptions } from '../rules/rule';
import type { Class } from '../values/kinds';

/** What a handler gets, for objects of type `T` and changes at the paths `P`. */
export interface Context<T = object, P = never>
  extends Change<Known<T>, ChangedValue<T, P>, ChangedAttribute<P>> {
  /** Ends this pass: the handler finishes, and no later rule sees this change. */
  readonly over: () => void;
  /** Whether any of the filters matches this change. */
  readonly matches: (...filters: Filter<T, ChangedValue<T, P>>[]) => boolean;
  /** Runs a side effect once the cascade has committed, and never if it is undone. */
  readonly afterCommit: (callback: () => unknown) => void;
}

type InstanceOf<C> = C extends Class<infer T> ? T : C extends Within<infer T> ? T : never;
type Narrow<T, U> = IsUntyped<T> extends true ? U : U extends T ? U : T extends U ? T : T & U;

/**
 * Nothing has this type. The compiler types a call such as `where(...)` by the first overload that it tries,
 * so each overload has to show it the types of the scope.
 */
type Hint<T, P> = (Condition<T, ChangedValue<T, P>> | State<T>) & { readonly [hint]: true };
declare const hint: unique symbol;

/** Arguments are joined by OR, and chained calls by AND. Classes narrow `object`, and names `value`. */
export interface When<T, P> {
  (): Scope<T, P>;
  <C extends readonly (Class | Within)[]>(
    ...classes: C | Hint<T, P>[]
  ): Scope<Narrow<T, InstanceOf<C[number]>>, P>;
  <Name extends Path<T>>(...names: (Name | Hint<T, P>)[]): Scope<T, Name>;
  // With a fourth overload to try, the compiler reports only the last, whose message is the clearest.
  (...conditions: Condition<T, ChangedValue<T, P>>[] | Hint<T, P>[]): Scope<T, P>;
  (...filters: Filter<T, ChangedValue<T, P>>[]): Scope<T, P>;
}

/** A chain of filters, to which rules can be added. */
export interface Scope<T = object, P = never> {
  readonly when: When<T, P>;
  /**
   * Adds a rule.
   *
   * @example engine.when(Light).when('colour').do(({ value }) => console.log(value));
   */
  do(handler: (context: Context<T, P>) => unknown, options?: RuleOptions): Rule;
  /**
   * Adds a group of rules, as one rule. Its filters are tested once in a pass.
   *
   * @example engine.when(Patient).nest((patient) => { patient.when({ spots: true }).do(diagnose); });
   */
  nest(define: (group: Scope<T, P>) => void, options?: RuleOptions): Rule;
  /** The committed changes that matched this scope. */
  readonly changes$: Observable<
    Change<Known<T>, ChangedValue<T, P>, Exclude<ChangedAttribute<P>, undefined>>
  >;
}
