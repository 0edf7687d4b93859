/** A requirement on one object, which may refuse the cascade that has touched it. */
export interface Requirement {
  readonly isBroken: boolean;
  /** Whether another is about the same, as when an item of a list has gone and come back. */
  isSameAs(other: Requirement): boolean;
  /** The error that tells of it and of the others. */
  errorFor(broken: readonly Requirement[]): unknown;
}

export function refuseIfBroken(requirements: Iterable<Requirement>): void {
  const broken = [...requirements].filter(({ isBroken }) => isBroken);
  if (broken[0] !== undefined) throw broken[0].errorFor(broken);
}
