import type { Attribute, Occurrence } from './change';
import { type Field, type FilterData, readsTime } from './data';
import { compileName } from './match-name';
import {
  allOf,
  anyOf,
  callsUserCode,
  compileFields,
  compilePattern,
  compileRegex,
  synchronousResult,
  type Test,
} from './match-pattern';
import { pathsIn } from './names';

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
      return (change) =>
        change.attribute !== undefined && from(change.previous, change) && to(change.value, change);
    }
    case 'state':
      return compileState(filter.fields);
    case 'becomes': {
      const holdsNow = compileState(filter.fields);
      const holds = compileFields(filter.fields);
      const attributes = pathsIn(filter).map(([attribute]) => attribute as Attribute);
      const isTimed = readsTime(filter);
      return (occurrence) => {
        const { values } = occurrence;
        const isEdge =
          holdsNow(occurrence) &&
          occurrence.completes(filter, attributes, (state) => holds(state, { state, values }));
        if (isEdge && isTimed) values.time?.noteEdge(filter, occurrence);
        return isEdge;
      };
    }
    case 'for':
      return (occurrence) => occurrence.values.time?.heldFor(filter, occurrence)[0] === true;
    case 'not': {
      const some = anyOf(filter.filters.map(compileFilter));
      return (occurrence) => filter.filters.length > 0 && !some(occurrence);
    }
    case 'all':
      return compileChain(filter.filters);
    case 'either':
      return anyOf(filter.filters.map(compileFilter));
    case 'where':
      return (occurrence) => synchronousResult(filter.test(occurrence.toChange()), 'where');
  }
}

function compileState(fields: readonly Field[]): Match {
  const holds = compileFields(fields);
  return fields.some(([, pattern]) => callsUserCode(pattern))
    ? (occurrence) => holds(occurrence.object, occurrence)
    : (occurrence) => holds(occurrence.state, occurrence);
}
