import type { RuleNode } from '../rules/rule';
import type { ChangeEvent } from '../watch/change-event';
import type { Edit, Node } from '../watch/node';
import type { Cascade } from './cascade';
import type { Requirement } from './requirement';

/** What takes part in the cascades of an engine. It gives only the hooks that it needs. */
export interface Plugin {
  /** An original has changed: by an edit, or else in its private state. Quiet writes and rollbacks count too. */
  edited?(raw: object, edit: Edit | undefined): void;
  /** A change is about to have its pass. */
  offered?(event: ChangeEvent): void;
  /** The queue is empty. It is called until it answers that it had nothing to do. */
  act?(cascade: Cascade): boolean;
  /** Answers true to keep a settled cascade from committing. The plug-in then answers for what that has broken. */
  hold?(cascade: Cascade, broken: readonly Requirement[]): boolean;
  /** A cascade has committed, and none of the user's code has heard of it yet. */
  committed?(cascade: Cascade): void;
  /** A cascade has been taken back. Nothing can refuse what is done now, and nobody hears of it. */
  rolledBack?(): void;
  /** For the rest of a what-if, a draft stands for a watched object. */
  drafted?(original: Node, draft: Node): void;
  /** An object is about to be unwatched. */
  unwatched?(object: object): void;
  /** Why an object is there, if the plug-in has made it, as `why` shows that. */
  justificationOf?(object: object): object | undefined;
}

/** Hears what cascades do, while a trace is being taken. */
export interface Tracer {
  wroteQuietly(edit: Edit, cause: ChangeEvent | undefined): void;
  wrote(event: ChangeEvent): void;
  offered(event: ChangeEvent): void;
  fired(event: ChangeEvent, rule: RuleNode): void;
  /** The pass of a change has ended, perhaps because a rule has called `over` or has thrown. */
  passed(event: ChangeEvent, stoppedBy: RuleNode | undefined, thrower: RuleNode | undefined): void;
  /** A plug-in's rule runs, for the objects in the fields of `cause.object`. */
  matched(rule: RuleNode, cause: ChangeEvent): void;
  derived(rule: RuleNode, objects: object): void;
  /** An object comes into a plug-in or leaves it, in the pass of `cause` or as `rule` has derived. */
  placed(
    kind: 'insert' | 'retract',
    object: object,
    cause: ChangeEvent | undefined,
    rule: RuleNode | undefined,
  ): void;
  /** A deadline of an object has come, and what follows is its work. With no arguments, that work has ended. */
  timePassed(at?: number, object?: object): void;
  /** A cascade or a savepoint begins. If that is taken back, the tracer gets the error through the result. */
  began(): (error: unknown) => void;
}
