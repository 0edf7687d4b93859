/** A short digest of a name, for where the whole would not fit. It is 64-bit FNV-1a, and is part of the stored format. */
export function hashOf(name: string): string {
  const step = (hash: bigint, byte: number): bigint =>
    BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return new TextEncoder().encode(name).reduce(step, 0xcbf29ce484222325n).toString(36);
}

/** PostgreSQL cuts a name to 63 bytes, and a plug-in may lengthen it first. So a long one is its start and a hash. */
export function shortened(name: string): string {
  if (new TextEncoder().encode(name).length <= 40) return name;
  return `${[...name].slice(0, 10).join('')}_${hashOf(name)}`;
}
