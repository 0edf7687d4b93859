// All that a layer, such as `volute/machine`, may use of the core: the `Core` of an engine, and the helpers that
// make a layer check, compare and print as the core does.

export { Announcer, loopError } from './cascade/announcer';
export { GuardedObservable } from './cascade/guarded';
export type { Deed } from './cascade/journal';
export { type Effect, undoEffects } from './cascade/journal';
export { parseConclusion } from './conclusions/claims';
export { type Backstage, type Core, coreOf, coreWatching, type Hold } from './engine/core';
export type { Engine } from './engine/engine-types';
export type { Conclusions, Context, Scope } from './engine/scope-types';
export { type Player, Stage, type Turn } from './engine/stage';
export type { Dependent, Token, Truth } from './engine/tokens';
export { printTree, withHidden } from './explain/printing';
export type { Reason } from './explain/types';
export { compareTo } from './filters/compare';
export {
  brand,
  type Field,
  type FilterData,
  isRef,
  type PatternData,
  partsOf,
  refsIn,
  roleOf,
} from './filters/data';
export { describeFields } from './filters/describe';
export { callsUserCode, compilePattern } from './filters/match-pattern';
export { pathsBeneath } from './filters/names';
export { parseFields, parseFilter, parsePattern } from './filters/parse';
export type { Known } from './filters/path-types';
export { between, exactly, gt, gte, isAny, lt, lte, ref } from './filters/patterns';
export type { Filter, Matcher, Narrowed, Ref, State, WrittenState } from './filters/types';
export { standaloneCopy } from './immutable/copies';
export { Finder, testOf } from './rules/finder';
export type { Rule, RuleNode } from './rules/rule';
export {
  aBoolean,
  aFunction,
  aLimit,
  aName,
  aNumber,
  anArray,
  anObject,
  anything,
  check,
  checkOptions,
  type Expectation,
} from './values/checks';
export { classInfoOf } from './values/classes';
export { deepCopy, forEachItem, mapItems, shallowCopy } from './values/contents';
export { equal, same } from './values/equal';
export { CycleError, registerError, UsageError, VoluteError } from './values/errors';
export { identityOf, unwrap, wrapperAround } from './values/identity';
export {
  type AnyClass,
  type Class,
  type Fields,
  type InstanceOf,
  isAsyncFunction,
  isClass,
  isDate,
  isNil,
  isObject,
  isPlainObject,
  isThenable,
  kindOf,
  listOf,
  prototypesOf,
} from './values/kinds';
export { noteName, readerOf, step } from './values/paths';
export { dataDescriptor, hasProperty, ownKeys } from './values/properties';
export { cut, mermaidLabel, printable, quote, show, showKey } from './values/show';
export type { ValueClasses } from './values/value-classes';
export { setQuietly } from './watch/quietly';
