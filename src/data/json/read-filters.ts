import { brand, type Field, type FilterData, type PatternData } from '../../filters/data';
import { parseFields, parseFilter, parsePattern } from '../../filters/parse';
import { between, exactly, gt, gte, lt, lte, now, ref } from '../../filters/patterns';
import type { Duration } from '../../values/duration';
import { UsageError } from '../../values/errors';
import type { Class } from '../../values/kinds';
import { quote, show } from '../../values/show';
import { at, checkNesting } from '../limits';
import { safeRegex } from '../regex';
import { listOf, lookUp, objectOf, stringOf } from './document';
import { mapFields, readValue, tagOf } from './values';

export type Classes = Readonly<Record<string, Class>>;

const COMPARERS = { $gt: gt, $gte: gte, $lt: lt, $lte: lte } as Record<string, (bound: never) => unknown>;
const FILTERS = [
  'class',
  'within',
  'attribute',
  'attributeMatches',
  'transition',
  'state',
  'becomes',
  'not',
  'all',
  'any',
];

/** Reads a value, a `ref` to one, or `now`. */
export function readOperand(json: unknown, depth: number): unknown {
  const [tag, body] = tagOf(json) ?? [];
  if (tag === '$now') return now(body === 0 ? undefined : (body as Duration));
  if (tag !== '$ref') return readValue(json, depth);
  const [path, offset] = Array.isArray(body) ? listOf(tag, body, 2) : [body];
  return ref(stringOf(tag, path), offset as Duration | undefined);
}

function readRegex(what: string, json: unknown): RegExp {
  const [, source, flags = ''] = /^\/(.+)\/(\w*)$/s.exec(stringOf(what, json)) ?? [];
  if (source === undefined)
    throw new UsageError(`${what} takes a regex between slashes, such as "/^a/i", not ${show(json)}.`);
  return safeRegex(source, flags);
}

/** Returns the pattern as it would be written in code. */
function readPattern(json: unknown, depth: number): unknown {
  checkNesting(depth);
  const inner = (item: unknown): unknown => readPattern(item, depth + 1);
  const pattern = (data: PatternData): unknown => brand('pattern', data);
  if (Array.isArray(json)) return json.map(inner);
  if (typeof json !== 'object' || json === null) return readValue(json, depth);
  const [tag, body] = tagOf(json) ?? ['$object', json];
  if (Object.hasOwn(COMPARERS, tag)) return COMPARERS[tag]?.(readOperand(body, depth + 1) as never);
  switch (tag) {
    case '$object':
      return readState(body, depth);
    case '$any':
    case '$notNil':
      if (body !== true) throw new UsageError(`${tag} takes true, not ${show(body)}.`);
      return pattern({ kind: tag === '$any' ? 'any' : 'notNil' });
    case '$regex':
      return pattern({ kind: 'regex', regex: readRegex(tag, body) });
    case '$between':
      return between(
        ...(listOf(tag, body, 2).map((bound) => readOperand(bound, depth + 1)) as [number, number]),
      );
    case '$noneOf':
      return pattern({
        kind: 'noneOf',
        patterns: listOf(tag, body).map((item) => parsePattern(inner(item))),
      });
    case '$includes':
      return pattern({ kind: 'includes', pattern: parsePattern(inner(body)) });
    case '$exactly':
      return exactly(readValue(body, depth + 1));
    case '$set':
    case '$map':
      throw new UsageError(`${tag} is no pattern. Write { "$exactly": { "${tag}": … } }.`);
    default:
      return readOperand(json, depth);
  }
}

export function readState(json: unknown, depth: number): Record<string, unknown> {
  return mapFields(objectOf('A state', json), (pattern, name) =>
    at(
      () => quote(name),
      () => readPattern(pattern, depth + 1),
    ),
  );
}

export function readFilter(json: unknown, classes: Classes | undefined, depth: number): FilterData {
  checkNesting(depth);
  const entries = Object.entries(objectOf('A filter', json, FILTERS));
  const [kind, body] = entries[0] ?? [];
  if (entries.length !== 1)
    throw new UsageError(
      `A filter has one key, of ${FILTERS.join(', ')}. For several, write a list of filters.`,
    );
  const classOf = (name: unknown): Class => lookUp('classes', classes, name);
  const fields = (): Field[] => parseFields(readState(body, depth));
  switch (kind) {
    case 'class':
      return parseFilter(classOf(body));
    case 'within':
      return { kind, types: listOf(kind, body).map(classOf) };
    case 'attribute':
      return parseFilter(stringOf(kind, body));
    case 'attributeMatches':
      return { kind: 'regex', regex: readRegex(kind, body) };
    case 'transition': {
      const [from, to] = listOf(kind, body, 2).map((side) => parsePattern(readPattern(side, depth + 1)));
      return { kind, from: from as PatternData, to: to as PatternData };
    }
    case 'state':
    case 'becomes':
      return { kind, fields: fields() };
    default: {
      const filters = listOf(kind as string, body).map((filter) => readFilter(filter, classes, depth + 1));
      return { kind: kind === 'any' ? 'either' : (kind as 'not' | 'all'), filters };
    }
  }
}
