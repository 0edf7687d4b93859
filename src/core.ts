/**
 * A smaller engine, without explanations and immutable data. This entry point also exports the same filters,
 * patterns and errors as `volute`, with their types, and `unwrap` and `isWatched`.
 *
 * @module
 */

// Some types are exported only because a user's declaration file must be able to name them,
// for example after `export const { watch } = engine`.

export type { OutsideChange } from './engine/connections';
export { createEngine } from './engine/engine';
export type { Commit, CoreEngine, EngineOptions } from './engine/engine-types';
export type { Context, Require, Scope, When } from './engine/scope-types';
export type { Attribute, Change } from './filters/change';
export { all, becomes, not, transition, where, within } from './filters/filters';
export {
  any,
  between,
  type Comparer,
  exactly,
  gt,
  gte,
  includes,
  lt,
  lte,
  noneOf,
  notNil,
  now,
  ref,
  satisfies,
} from './filters/patterns';
export type {
  Comparison,
  Condition,
  Filter,
  Matcher,
  Now,
  Pattern,
  Ref,
  Within,
  WrittenState,
} from './filters/types';
export type { Outcome, Rule, RuleOptions } from './rules/rule';
export type { Duration } from './values/duration';
export {
  type BrokenRequirement,
  CycleError,
  UsageError,
  ValidationError,
  VoluteError,
} from './values/errors';
export { isWatched, unwrap } from './values/identity';
export type { AnyClass, InstanceOf } from './values/kinds';
export type { BaseValues, ClassOptions, WatchOptions } from './watch/watch';
