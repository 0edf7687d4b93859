import { UsageError } from '../../values/errors';
import { isObject } from '../../values/kinds';
import { quote } from '../../values/show';
import type { Decider } from '../decider';

/** The values in some data that are no objects, at any depth. */
function leavesOf(data: unknown): unknown[] {
  const all = [data];
  for (const item of all) if (isObject(item)) for (const inner of Object.values(item)) all.push(inner);
  return all.filter((item) => !isObject(item));
}

const isLarge = (value: unknown): value is number =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;

/** Whether an integer may have lost digits: it has as many as a number holds, or is near a large fact. */
function mayBeRounded(value: number, facts: object): boolean {
  if (/^\d{16}/.test(Math.abs(value).toExponential().replace('.', ''))) return Math.abs(value) < 1e21;
  const isNear = (fact: bigint): boolean => Number(fact) === value && String(fact) !== String(value);
  return leavesOf(facts).some((fact) => typeof fact === 'bigint' && isNear(fact));
}

/** Keeps the outputs of a DMN model from harming facts: with a rounded integer, or with the null of no match. */
export function withSafeOutputs(decider: Decider): Decider {
  const { outputs, tables } = decider;
  const tablesOf = outputs.map((output) =>
    tables.filter(
      ({ name, outputs: entries }) =>
        name === output || entries.some((entry) => output === entry || output === `${name} ${entry}`),
    ),
  );
  return {
    ...decider,
    hasMatched: (facts, output) =>
      tablesOf[output]?.some((table) => table.explain(facts).rows.length > 0) ?? false,
    decide(facts) {
      const values = decider.decide(facts);
      for (const [i, value] of values.entries()) {
        if (!isLarge(value) && !isObject(value)) continue;
        if (leavesOf(value).some((leaf) => isLarge(leaf) && mayBeRounded(leaf, facts)))
          throw new UsageError(
            `${quote(outputs[i] as string)} has an integer past 2^53, which would be rounded. Let the model give it as text, with string().`,
          );
      }
      return values;
    },
  };
}
