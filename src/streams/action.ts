/** Work that shares the fate of a cascade or a transition, such as a change of a plug-in's own state. */
export interface Action {
  /** Takes the work back. */
  readonly undo?: () => void;
  /** Does it again. With this, the work is part of a history's step. */
  readonly redo?: () => void;
  /** Runs once the work has committed. */
  readonly commit?: () => unknown;
  /** The watched object whose history it is a step of. With none, it only comes along with the rest of its cascade. */
  readonly object?: object;
  /** Whether `commit` is a user's `afterCommit` callback, and not bookkeeping. */
  readonly isCallback?: boolean;
  /** The rule that asked for that callback. */
  readonly rule?: { readonly name: string };
}

/** Undoes and drops all but the first `count` actions, latest first. */
export function undoActions(actions: Action[], count: number): void {
  for (const action of actions.splice(count).reverse()) action.undo?.();
}
