import { splitPath } from '../values/paths';
import type { Attribute } from './change';
import { type Field, type FilterData, type PatternData, refsIn } from './data';

export type Path = readonly Attribute[];

/** A name with dots in it can mean a path, or one attribute of that very name. */
function interpretationsOf(name: Attribute): Path[] {
  const path = splitPath(name);
  return path.length > 1 ? [path, [name]] : [path];
}

/** The paths whose values a filter reads: those of its states. */
export function pathsIn(filter: FilterData): Path[] {
  if ('filters' in filter) return filter.filters.flatMap(pathsIn);
  const referred = refsIn(filter).flatMap(({ path }) => interpretationsOf(path));
  return 'fields' in filter ? [...filter.fields.flatMap(pathsOfField), ...referred] : referred;
}

/** The paths whose changes a filter asks for by name. */
export function namesIn(filter: FilterData): Path[] {
  if (filter.kind === 'all' || filter.kind === 'either') return filter.filters.flatMap(namesIn);
  return filter.kind === 'name' ? interpretationsOf(filter.name) : [];
}

function pathsOfField([name, pattern]: Field): Path[] {
  const beneath = pathsBeneath(pattern);
  return interpretationsOf(name).flatMap((path) => beneath.map((rest) => [...path, ...rest]));
}

/** The paths that a pattern reads inside the value that it tests. The empty path stands for the whole value. */
export function pathsBeneath(pattern: PatternData): Path[] {
  if ('patterns' in pattern)
    return [[], ...pattern.patterns.flatMap(pathsBeneath).filter(({ length }) => length > 0)];
  if (pattern.kind === 'includes') return pathsBeneath(pattern.pattern).map((rest) => ['*', ...rest]);
  return pattern.kind === 'shape' && pattern.fields.length > 0 ? pattern.fields.flatMap(pathsOfField) : [[]];
}
