import type { Attribute } from '../filters/change';
import type { PluginHost } from '../plugin';
import { callSynchronous } from '../values/checks';
import { unwrap } from '../values/identity';
import { splitPath } from '../values/paths';
import { withHidden } from '../values/printing';
import { show } from '../values/show';
import { printCauses, printTrace } from './print-trace';
import { type Entry, Recorder } from './recorder';
import type { Cause, Trace } from './types';

export function trace(host: PluginHost, fn: () => unknown): Trace {
  const outer = host.tracer;
  // A trace inside another one is a slice of the same record.
  const recorder = outer instanceof Recorder ? outer : new Recorder();
  const start = recorder.entries.length;
  const thrown: unknown[] = [];
  const keepingErrors = (): unknown => {
    try {
      return fn();
    } catch (error) {
      return thrown.push(error);
    }
  };
  host.tracer = recorder;
  try {
    callSynchronous('trace()', typeof fn === 'function' ? keepingErrors : fn);
  } finally {
    host.tracer = outer;
  }
  const entries = recorder.entries.slice(start);
  const own = new Set<Entry | undefined>(entries);
  const data = {
    steps: entries.filter(({ cause }) => !own.has(cause)).map(({ step }) => step),
    ...(thrown.length > 0 && { failure: show(thrown[0]) }),
  };
  return withHidden(data, {
    error: thrown[0],
    why: (object: object, attribute: Attribute) => why(entries, unwrap(object), attribute),
    toString: () => printTrace(data),
  });
}

function why(entries: readonly Entry[], raw: object, attribute: Attribute): Cause[] {
  const own = new Set(entries);
  const segments = splitPath(attribute).map(String);
  const writes = entries.filter(
    ({ step, path, raw: written }) =>
      written === raw &&
      step.kind !== 'apply' &&
      step.kind !== 'retract' &&
      step.undoneBy === undefined &&
      (path[0] === attribute ||
        path.slice(0, segments.length).every((key, i) => String(key) === segments[i])),
  );
  // Writes that cancelled out only confirmed the value, so they count when there is no other.
  const last = writes.findLast(({ step }) => step.kind !== 'merged') ?? writes.at(-1);
  const behind = new Set(last && [last]);
  for (const { cause, enablers } of behind)
    for (const entry of [cause ?? [], enablers].flat()) behind.add(entry);
  // A trace inside another may have causes that came before it.
  const inOrder = [
    ...[...behind].filter((entry) => !own.has(entry)).reverse(),
    ...entries.filter((entry) => behind.has(entry)),
  ];
  const causes = inOrder.map(({ step: { fired: _, ...step }, rule }): Cause => {
    return {
      ...step,
      ...(rule && { rule: rule.name, filters: rule.filters }),
      ...(rule?.facts && { facts: rule.facts }),
      ...(rule?.isWithdrawn && { isWithdrawn: true }),
    };
  });
  return withHidden(causes, { toString: () => printCauses(causes, String(attribute)) });
}
