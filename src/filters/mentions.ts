import { UsageError } from '../values/errors';
import type { Class } from '../values/kinds';
import type { Attribute } from './change';
import { type FilterData, refsIn } from './data';
import { describeFilter } from './describe';
import type { Test } from './match-pattern';

/** Tests whether a filter mentions a class, an attribute or a namespace, at any depth. */
export function mentions(subject: FilterData): Test<FilterData> {
  const direct = mentionsDirectly(subject);
  const test: Test<FilterData> = (filter) =>
    'filters' in filter ? filter.filters.some(test) : direct(filter);
  return test;
}

function mentionsDirectly(subject: FilterData): Test<FilterData> {
  if (subject.kind === 'name') {
    return (filter) => attributesIn(filter).some((name) => isAtOrBeneath(name, subject.name));
  }
  const types = typesIn(subject);
  if (types.length === 0) {
    throw new UsageError(
      `Rules are looked up by a class, an attribute name or within(namespace), not by ${describeFilter(subject)}.`,
    );
  }
  return (filter) => typesIn(filter).some((base) => types.some((type) => isOrExtends(type, base)));
}

function typesIn(filter: FilterData): readonly Class[] {
  if (filter.kind === 'class') return [filter.type];
  return filter.kind === 'within' ? filter.types : [];
}

function attributesIn(filter: FilterData): readonly Attribute[] {
  if (filter.kind === 'name') return [filter.name];
  const referred = refsIn(filter).map(({ path }) => path);
  return 'fields' in filter ? [...filter.fields.map(([name]) => name), ...referred] : referred;
}

// By prototype, because a class from watchClass shares that with the class that it wraps.
function isOrExtends(type: Class, base: Class): boolean {
  return type.prototype === base.prototype || type.prototype instanceof base;
}

function isAtOrBeneath(name: Attribute, subject: Attribute): boolean {
  return name === subject || (typeof name === 'string' && name.startsWith(`${String(subject)}.`));
}
