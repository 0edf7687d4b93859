// All that a layer, such as `volute/machine`, may use of the core: the `Core` of an engine, and the helpers that
// make a layer check, compare and print as the core does.

export { Announcer, loopError } from './cascade/announcer';
export { GuardedObservable } from './cascade/guarded';
export { type Effect, undoEffects } from './cascade/journal';
export { type Core, coreOf, coreWatching, type Hold } from './engine/core';
export type { Engine } from './engine/engine-types';
export type { Context, Scope } from './engine/scope-types';
export { printTree, withHidden } from './explain/printing';
export { brand, type Field, type FilterData, isRef, type PatternData } from './filters/data';
export { parseFields, parseFilter, parsePattern } from './filters/parse';
export type { Known } from './filters/path-types';
export { between, exactly, gt, gte, isAny, lt, lte, ref } from './filters/patterns';
export type { Filter, Matcher } from './filters/types';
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
export { deepCopy, mapItems, shallowCopy } from './values/contents';
export { equal } from './values/equal';
export { CycleError, registerError, UsageError, VoluteError } from './values/errors';
export { unwrap } from './values/identity';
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
} from './values/kinds';
export { readerOf } from './values/paths';
export { dataDescriptor } from './values/properties';
export { cut, mermaidLabel, printable, quote, show, showKey } from './values/show';
export { isAboutThis } from './watch/calls/privacy';
export { setQuietly } from './watch/quietly';
