import { splitPath } from '../values/paths';
import type { Attribute, Occurrence } from './change';
import type { Field, FilterData } from './data';
import { compileName } from './match-name';
import {
  allOf,
  anyOf,
  callsUserCode,
  compileFields,
  compilePattern,
  compileRegex,
  type Test,
  verdict,
} from './match-pattern';

export type Match = Test<Occurrence>;

export function compileChain(chain: readonly FilterData[]): Match {
  return allOf(chain.map(compileFilter));
}

/** The one definition of what matches. Dispatch, `matches` and `explain` all go through it. */
export function compileFilter(filter: FilterData): Match {
  switch (filter.kind) {
    case 'class': {
      const { type } = filter;
      return ({ state }) => state instanceof type;
    }
    case 'within':
      return ({ state }) => filter.types.some((type) => state instanceof type);
    case 'name':
      return compileName(filter.name);
    case 'regex': {
      const test = compileRegex(filter.regex);
      return ({ attribute }) => test(attribute);
    }
    case 'transition': {
      const [from, to] = [compilePattern(filter.from), compilePattern(filter.to)];
      return ({ attribute, previous, value }) => attribute !== undefined && from(previous) && to(value);
    }
    case 'state':
      return compileState(filter.fields);
    case 'becomes': {
      const holdsNow = compileState(filter.fields);
      const holds = compileFields(filter.fields);
      const attributes = filter.fields.map(([name]) => splitPath(name)[0] as Attribute);
      return (occurrence) =>
        occurrence.attribute !== undefined && holdsNow(occurrence) && occurrence.completes(attributes, holds);
    }
    case 'not': {
      const some = anyOf(filter.filters.map(compileFilter));
      return (occurrence) => filter.filters.length > 0 && !some(occurrence);
    }
    case 'all':
      return compileChain(filter.filters);
    case 'either':
      return anyOf(filter.filters.map(compileFilter));
    case 'where':
      return (occurrence) => verdict(filter.test(occurrence.toChange()), 'where');
  }
}

function compileState(fields: readonly Field[]): Match {
  const holds = compileFields(fields);
  return fields.some(([, pattern]) => callsUserCode(pattern))
    ? ({ object }) => holds(object)
    : ({ state }) => holds(state);
}
