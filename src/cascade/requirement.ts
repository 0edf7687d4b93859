import { ITEMS, type Reader } from '../reads/source';
import type { Edit } from '../watch/node';

/** A reader that may refuse the cascade which has touched it. */
export interface Requirement extends Reader {
  readonly isBroken: boolean;
  /** Whether it was not yet listening when the cascade began. */
  isLate: boolean;
  /** The error that tells of it and of the others. */
  errorFor(broken: readonly Requirement[]): unknown;
}

/** Whether a requirement that came late has read anything that some edits wrote. */
export function isTouchedBy({ sources }: Requirement, edits: readonly Edit[]): boolean {
  const read = new Set(sources);
  return edits.some(({ node, key }) =>
    key === undefined
      ? sources.some(({ home }) => home === node.sources)
      : [key, ITEMS].some((it) => read.has(node.sources?.get(it) as never)),
  );
}

export function refuseIfBroken(requirements: Iterable<Requirement>): void {
  const broken = [...requirements].filter(({ isBroken }) => isBroken);
  if (broken[0] !== undefined) throw broken[0].errorFor(broken);
}
