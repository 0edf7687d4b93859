// All that a layer may use of the core, beside the helpers in `values`, `streams` and `filters`.

export type { Cascade } from './cascade/cascade';
export type { Plugin } from './cascade/plugin';
export { type Requirement, refuseIfBroken } from './cascade/requirement';
export { faultIn } from './conclusions/blame';
export { failuresIn } from './conclusions/check';
export type { Failure } from './conclusions/examine';
export { parseConclusion } from './conclusions/parse';
export { PerObject } from './conclusions/per-object';
export type { Reason } from './conclusions/reason';
export { validate } from './conclusions/validate';
export type { CoreEngine } from './engine/engine-types';
export { hostOf, hostWatching, type PluginHost } from './engine/host';
export type { Conclusions, Context, Scope } from './engine/scope-types';
export { type Atom, type AtomOwner, type Atoms, atomAt, Computed, type RankedQueue } from './graph/atom';
export { Phase, Reaction } from './graph/graph';
export { Finder, testOf } from './rules/finder';
export type { Rule, RuleNode } from './rules/rule';
export { type Action, undoActions } from './streams/action';
export { Deadline } from './time/deadlines';
export type { ChangeEvent } from './watch/change-event';
export type { Edit, Node } from './watch/node';
export { setQuietly } from './watch/quietly';
