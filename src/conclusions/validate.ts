import type { RuleNode } from '../rules/rule';
import { type BrokenRequirement, UsageError } from '../values/errors';
import { isError, isObject } from '../values/kinds';
import { show } from '../values/show';
import { culpritOf } from './blame';
import { failuresOf } from './check';
import { subjectOf } from './object-state';
import type { Registry } from './registry';

/** Every requirement that an object breaks. A rule whose function throws counts as broken. */
export function validate(registry: Registry, object: object): BrokenRequirement[] {
  if (!isObject(object)) throw new UsageError(`validate() takes an object, not ${show(object)}.`);
  const of = (failure: Omit<BrokenRequirement, 'object'>, owner: object = object): BrokenRequirement =>
    Object.defineProperty({ ...failure }, 'object', { value: owner }) as BrokenRequirement;
  const thrownBy = (rule: RuleNode | undefined, path: string, error: unknown): BrokenRequirement[] => {
    const message = isError(error) ? error.message : show(error);
    return [of({ rule: rule?.name ?? '', message, path, expected: 'an answer', actual: error })];
  };
  try {
    return registry.inspect(object, (node) => {
      const subject = subjectOf(node);
      return registry.rulesFor(subject).requirements.flatMap((statement) => {
        try {
          return failuresOf(statement, subject).map((failure) => of(failure));
        } catch (error) {
          return thrownBy(statement.rule, String(statement.required[0]?.[0]), error);
        }
      });
    });
  } catch (error) {
    return thrownBy(culpritOf(error), '', error);
  }
}
