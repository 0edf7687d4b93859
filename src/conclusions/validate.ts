import { readsOf } from '../graph/graph';
import { UsageError } from '../values/errors';
import { isObject } from '../values/kinds';
import { show } from '../values/show';
import { culpritOf } from './blame';
import type { Statement } from './class-rules';
import { examine, type Failure, isFailure, type Part, thrownBy } from './examine';
import { subjectOf } from './object-state';
import type { Registry } from './registry';

/**
 * Every requirement that an object breaks. A rule whose function throws counts as broken. `inspect` draws the
 * conclusions for that.
 */
export function validate(
  registry: Registry,
  object: object,
  inspect: Registry['inspect'] = (it, look) => registry.inspect(it, look),
): Failure[] {
  if (!isObject(object)) throw new UsageError(`validate() takes an object, not ${show(object)}.`);
  try {
    return inspect(object, (node) => {
      const subject = subjectOf(node);
      const failuresOf = (statement: Statement, part?: Part): Failure[] => {
        try {
          return examine(statement, subject, part, object).flatMap((it) =>
            isFailure(it) ? it : failuresOf(statement, it),
          );
        } catch (error) {
          return [thrownBy(statement.rule, part, object, error)];
        }
      };
      const { graph, watcher } = node.config;
      const all = (): Failure[] => registry.rulesFor(subject).requirements.flatMap((it) => failuresOf(it));
      if (graph.running !== undefined) return all();
      // As a computed value, it has the conclusions drawn of the instances that it reads through, and leaves no write behind.
      return readsOf(graph, all, watcher.isTemporary ? 'mutes writes' : 'refuses writes')[0];
    });
  } catch (error) {
    return [thrownBy(culpritOf(error), undefined, object, error)];
  }
}
