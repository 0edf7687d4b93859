import { isZip, textOf } from '../../data/files/decode';
import { UsageError } from '../../values/errors';
import type { Decider } from '../decider';
import type { Options } from '../options';
import { dmnDecider } from './dmn';
import { withSafeOutputs } from './dmn-outputs';
import { jsonDecider } from './json';
import { sheetDecider } from './sheet';

/** The kind of rules is told from the contents of the file. */
export function deciderFor(
  bytes: Uint8Array,
  imports: readonly Uint8Array[],
  { table, decision, words }: Options,
): Decider {
  const start = isZip(bytes) ? '' : textOf(bytes, table.encoding).slice(0, 1000).trimStart();
  if (/^<[?!a-z]/i.test(start)) return withSafeOutputs(dmnDecider(bytes, decision, words[1] ?? '-', imports));
  if (imports.length > 0) throw new UsageError('--import is for a DMN model, and this is none.');
  if (decision !== undefined) throw new UsageError('--decision is for a DMN model, and this is none.');
  if (/^\[\s*\{/.test(start))
    throw new UsageError(
      'This is a JSON list, and no file of rules. The rules come first, and then the facts.',
    );
  return start.startsWith('{') ? jsonDecider(bytes) : sheetDecider(bytes, table);
}
