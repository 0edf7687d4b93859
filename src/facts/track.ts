import type { PluginHost, Reaction, RuleNode } from '../plugin';
import { faultIn } from '../plugin';
/** Runs a reaction's function, which may only read, and gives its result. `rule` is named if it does more. */
export function track<R>(
  host: PluginHost,
  reaction: Reaction,
  fn: () => R,
  rule?: RuleNode,
  keepsSources = false,
): R {
  reaction.compute = fn;
  host.graph.track(reaction, keepsSources);
  const { refusedWrite, result, thrown } = reaction;
  const fault = refusedWrite === undefined && thrown !== undefined ? thrown : faultIn(reaction, rule);
  if (fault !== undefined) throw fault[0];
  return result as R;
}
