import { faultIn, type Reaction, type RuleNode } from '../plugin';

/** What the function of a reaction, which may only read, has just given. `rule` is named if it did more. */
export function resultOf(reaction: Reaction, rule?: RuleNode): unknown {
  const { refusedWrite, result, thrown } = reaction;
  const fault = refusedWrite === undefined && thrown !== undefined ? thrown : faultIn(reaction, rule);
  reaction.result = undefined;
  if (fault !== undefined) throw fault[0];
  return result;
}
