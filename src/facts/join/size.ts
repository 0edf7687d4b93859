import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { titleOf } from './clause';
import type { Join } from './join';

const MEMBERS_FOR_A_MATCH = 10;

/** Refuses a chain that has too many matches, or too many facts in its collections. `name` is made only for the error. */
export function checkSize(
  name: () => string,
  join: Join,
  matches: number,
  members: number,
  limit: number,
): void {
  if (matches <= limit && members <= MEMBERS_FOR_A_MATCH * limit) return;
  const collection = matches <= limit ? join.slots.find(({ kind }) => kind === 'collect') : undefined;
  const excess = collection
    ? `${(MEMBERS_FOR_A_MATCH * limit).toLocaleString('en')} collected facts`
    : `${limit.toLocaleString('en')} matches`;
  throw new UsageError(
    `${name()} would make more than ${excess}, at the slot ${quote(titleOf((collection ?? join.widest).clause))}. ` +
      'Tie that slot to an earlier one with a ref, or raise the limit: createFacts(engine, { limits: { matches: ... } }).',
  );
}
