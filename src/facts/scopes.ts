import { aFunction, anArray, anObject, callSynchronous, check } from '../values/checks';
import { UsageError } from '../values/errors';
import type { Fact } from './fact';
import type { WorkingMemory } from './working-memory';

// Taking out many facts at once: those of one `run`, or all.

/** `what` names the call, for the error. */
export function checkOutsideCascade(memory: WorkingMemory, what: string): void {
  memory.checkMayChange(what);
  if (memory.host.cascade !== undefined)
    throw new UsageError(
      `${what} needs the rules to run at once, so it cannot be part of a cascade or a transaction. From a rule, call it in afterCommit.`,
    );
}

/** Call it as part of a cascade. */
export function retractAll({ store }: WorkingMemory, facts: Iterable<Fact | undefined>): void {
  for (const fact of facts) if (fact?.isStated) store.state(fact, false);
}

/**
 * Retracts some facts for certain: no requirement refuses that, and if a handler throws, it is done again without them. If a
 * conclusion throws as well, the facts go as they would in a rollback.
 */
export function forceOut(memory: WorkingMemory, facts: readonly (Fact | undefined)[]): void {
  const retract = (skipsRules: boolean): void =>
    memory.host.transaction((cascade) => {
      cascade.options = { skipsRules, excuses: () => true };
      retractAll(memory, facts);
    });
  try {
    retract(false);
  } catch (error) {
    try {
      retract(true);
    } catch {
      for (const fact of facts) if (fact?.isStated) memory.store.setStated(fact, false);
      memory.host.repair();
    }
    throw error;
  }
}

export function run(memory: WorkingMemory, objects: unknown, fn: unknown): unknown {
  const { host, store } = memory;
  check('The first argument of run()', objects, anArray);
  for (const object of objects as unknown[]) check('Each fact of run()', object, anObject);
  check('The second argument of run()', fn, aFunction);
  checkOutsideCascade(memory, 'run()');
  const wasStated = new Map<object, boolean>();
  const leave = (): void => {
    store.scopes.pop();
    forceOut(
      memory,
      [...wasStated].flatMap(([raw, was]) => (was ? [] : store.find(raw))),
    );
  };
  let result: unknown;
  store.scopes.push(wasStated);
  try {
    host.transaction(() => {
      for (const object of objects as object[]) memory.insert(object);
    });
    result = callSynchronous('run()', fn as () => unknown);
  } catch (error) {
    host.failures.runSafely(leave);
    throw error;
  }
  leave();
  return result;
}
