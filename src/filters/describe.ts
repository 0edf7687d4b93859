import { quote, show, showKey } from '../values/show';
import { type Field, type FilterData, isNow, isRef, type PatternData } from './data';

const MAX_LISTED = 8;

function list<T>(items: readonly T[], describe: (item: T) => string): string {
  const listed = items.slice(0, MAX_LISTED).map((item) => describe(item));
  if (items.length > MAX_LISTED) listed.push(`… ${items.length - MAX_LISTED} more`);
  return listed.join(', ');
}

export function describeValue(value: unknown): string {
  return isRef(value) || isNow(value) ? describePattern(value) : show(value);
}

export function describeFields(fields: readonly Field[]): string {
  if (fields.length === 0) return '{}';
  return `{ ${list(fields, ([name, pattern]) => `${showKey(name)}: ${describePattern(pattern)}`)} }`;
}

/** A pattern as it was written. */
export function describePattern(pattern: PatternData): string {
  switch (pattern.kind) {
    case 'any':
    case 'notNil':
      return pattern.kind;
    case 'nil':
    case 'same':
    case 'date':
      return show(pattern.value);
    case 'exactly':
      return `exactly(${show(pattern.value)})`;
    case 'ref':
      return `ref(${show(pattern.path)}${pattern.offset === undefined ? '' : `, ${show(pattern.offset)}`})`;
    case 'now':
      return `now(${pattern.offset === undefined ? '' : show(pattern.offset)})`;
    case 'regex':
      return String(pattern.regex);
    case 'oneOf':
      return `[${list(pattern.patterns, describePattern)}]`;
    case 'noneOf':
      return `noneOf(${list(pattern.patterns, describePattern)})`;
    case 'shape':
      return describeFields(pattern.fields);
    case 'between':
      return `between(${describeValue(pattern.low)}, ${describeValue(pattern.high)})`;
    case 'includes':
      return `includes(${describePattern(pattern.pattern)})`;
    case 'satisfies':
      return `satisfies(${show(pattern.test)})`;
    default:
      return `${pattern.kind}(${describeValue(pattern.bound)})`;
  }
}

/** A filter as it was written. */
export function describeFilter(filter: FilterData): string {
  switch (filter.kind) {
    case 'class':
      return show(filter.type);
    case 'within':
      return `within({ ${list(filter.types, show)} })`;
    case 'name':
      return typeof filter.name === 'string' ? quote(filter.name) : String(filter.name);
    case 'regex':
      return String(filter.regex);
    case 'transition':
      return `transition(${describePattern(filter.from)}, ${describePattern(filter.to)})`;
    case 'state':
      return describeFields(filter.fields);
    case 'becomes':
      return `becomes(${describeFields(filter.fields)})`;
    case 'where':
      return `where(${show(filter.test)})`;
    case 'for':
      return `for(${show(filter.duration)})`;
    case 'either':
      return list(filter.filters, describeFilter);
    default:
      return `${filter.kind}(${list(filter.filters, describeFilter)})`;
  }
}

/** A chain of `when` calls as it was written. */
export function describeChain(chain: readonly FilterData[]): string {
  const links = chain.filter((filter) => filter.kind !== 'all' || filter.filters.length > 0);
  return (
    links
      .map((filter) => (filter.kind === 'for' ? describeFilter(filter) : `when(${describeFilter(filter)})`))
      .join('.') || 'when()'
  );
}
