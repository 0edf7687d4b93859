import { type Field, type FilterData, isNow, isRef, type PatternData } from '../../filters/data';
import { UsageError } from '../../values/errors';
import type { Class } from '../../values/kinds';
import { show } from '../../values/show';
import { checkNesting } from '../limits';
import { safeRegex } from '../regex';
import type { Json } from './document';
import type { Classes } from './read-filters';
import { escaped, notData, writeValue } from './values';

const notCode = (builder: string): UsageError =>
  new UsageError(`${builder}() holds a function, which cannot be written as JSON.`);

export function writeOperand(value: unknown, depth: number): Json {
  if (isNow(value)) return { $now: value.offset ?? 0 };
  if (!isRef(value)) return writeValue(value, depth);
  return { $ref: value.offset === undefined ? writeName(value.path) : [writeName(value.path), value.offset] };
}

export function writeName(name: string | symbol): string {
  if (typeof name === 'symbol') throw notData(name);
  return name;
}

/** Refuses a regex that `loadRules` could not read back. */
function writeRegex({ source, flags }: RegExp): string {
  return String(safeRegex(source, flags));
}

function writePattern(pattern: PatternData, depth: number): Json {
  checkNesting(depth);
  const inner = (part: PatternData): Json => writePattern(part, depth + 1);
  switch (pattern.kind) {
    case 'any':
    case 'notNil':
      return { [`$${pattern.kind}`]: true };
    case 'same':
      // An instance in a pattern matches by identity, which a saved copy would lose.
      if (typeof pattern.value === 'object') throw notData(pattern.value);
      return writeValue(pattern.value, depth);
    case 'nil':
    case 'date':
      return writeValue(pattern.value, depth);
    case 'exactly':
      return { $exactly: writeValue(pattern.value, depth + 1) };
    case 'ref':
    case 'now':
      return writeOperand(pattern, depth);
    case 'regex':
      return { $regex: writeRegex(pattern.regex) };
    case 'oneOf':
      return pattern.patterns.map(inner);
    case 'noneOf':
      return { $noneOf: pattern.patterns.map(inner) };
    case 'shape':
      return escaped(writeState(pattern.fields, depth));
    case 'between':
      return { $between: [writeOperand(pattern.low, depth + 1), writeOperand(pattern.high, depth + 1)] };
    case 'includes':
      return { $includes: inner(pattern.pattern) };
    case 'satisfies':
      throw notCode(pattern.kind);
    default:
      return { [`$${pattern.kind}`]: writeOperand(pattern.bound, depth + 1) };
  }
}

export function writeState(fields: readonly Field[], depth: number): Record<string, Json> {
  return Object.fromEntries(
    fields.map(([name, pattern]) => [writeName(name), writePattern(pattern, depth + 1)]),
  );
}

export function nameAmong(option: string, given: object | undefined, wanted: unknown): string {
  const [name] = Object.entries(given ?? {}).find(([, it]) => it === wanted) ?? [];
  if (name === undefined) throw new UsageError(`${show(wanted)} has no name in the option ${option}.`);
  return name;
}

export function writeFilter(filter: FilterData, classes: Classes | undefined, depth: number): Json {
  checkNesting(depth);
  const nameOf = (type: Class): string => nameAmong('classes', classes, type);
  switch (filter.kind) {
    case 'class':
      return { class: nameOf(filter.type) };
    case 'within':
      return { within: filter.types.map(nameOf) };
    case 'name':
      return { attribute: writeName(filter.name) };
    case 'regex':
      return { attributeMatches: writeRegex(filter.regex) };
    case 'transition':
      return { transition: [writePattern(filter.from, depth + 1), writePattern(filter.to, depth + 1)] };
    case 'state':
    case 'becomes':
      return { [filter.kind]: writeState(filter.fields, depth) };
    case 'for':
      return { for: filter.duration };
    case 'where':
      throw notCode(filter.kind);
    default:
      return {
        [filter.kind === 'either' ? 'any' : filter.kind]: filter.filters.map((it) =>
          writeFilter(it, classes, depth + 1),
        ),
      };
  }
}
