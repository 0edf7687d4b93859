export { createEngine } from './engine/engine';
export type { Commit, CoreEngine, EngineOptions } from './engine/engine-types';
export type { Context, Scope } from './engine/scope-types';
export type { Change } from './filters/change';
export { all, becomes, not, transition, where, within } from './filters/filters';
export {
  any,
  between,
  exactly,
  gt,
  gte,
  includes,
  lt,
  lte,
  noneOf,
  notNil,
  ref,
  satisfies,
} from './filters/patterns';
export type { Comparison, Condition, Filter, Matcher, Pattern, Ref, Within } from './filters/types';
export type { Outcome, Rule, RuleOptions } from './rules/rule';
export {
  type BrokenRequirement,
  CycleError,
  UsageError,
  ValidationError,
  VoluteError,
} from './values/errors';
export { isWatched, unwrap } from './values/identity';
export type { BaseValues, WatchOptions } from './watch/watch';
