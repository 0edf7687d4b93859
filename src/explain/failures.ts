import { valuesAt } from '../conclusions/values-at';
import type { Occurrence } from '../filters/change';
import type { Field, FilterData, ForData } from '../filters/data';
import { describeFilter, describePattern } from '../filters/describe';
import { compileFilter } from '../filters/match-filter';
import { compilePattern } from '../filters/match-pattern';
import { durationInWords } from '../values/duration';
import { classNameOf } from '../values/kinds';
import { readerOf, splitPath } from '../values/paths';
import { show, showPath } from '../values/show';
import type { Failure } from './types';

export interface Findings {
  readonly failures: readonly Failure[];
  readonly held: number;
}

const HOLDS: Findings = { failures: [], held: 1 };
const NO_CHANGE = 'no change';

export function sum(findings: readonly Findings[]): Findings {
  return {
    failures: findings.flatMap(({ failures }) => failures),
    held: findings.reduce((total, { held }) => total + held, 0),
  };
}

/** Orders by how near a miss is. */
export function byDistance(a: Findings, b: Findings): number {
  const far = ({ failures }: Findings): number => failures.filter(({ isFar }) => isFar).length;
  return far(a) - far(b) || a.failures.length - b.failures.length || b.held - a.held;
}

/** The verdict is always that of the compiled filter. This only puts a refusal into words. */
export function examine(filter: FilterData, occurrence: Occurrence): Findings {
  try {
    if (!compileFilter(filter)(occurrence)) return reasonsOf(filter, occurrence);
    return 'fields' in filter ? { failures: [], held: filter.fields.length } : HOLDS;
  } catch (error) {
    return thrownBy(filter, error);
  }
}

/** The same for the state of a requirement, where a `*` gives a failure for each item that does not match. */
export function examineRequired(fields: readonly Field[], occurrence: Occurrence): Findings {
  const filter: FilterData = { kind: 'state', fields };
  const hasStar = ([name]: Field): boolean => splitPath(name).includes('*');
  const ofItems = ([name, pattern]: Field): Findings => {
    const matches = compilePattern(pattern);
    const failures = valuesAt(occurrence.object, splitPath(name), [], false).flatMap(
      ({ kind, keys, value }) => {
        if (kind === 'value' && matches(value, occurrence)) return [];
        const expected = kind === 'value' ? describePattern(pattern) : 'a list';
        return failure(filter, showPath(keys), expected, show(value)).failures;
      },
    );
    return failures.length === 0 ? HOLDS : { failures, held: 0 };
  };
  const plain = examine({ kind: 'state', fields: fields.filter((field) => !hasStar(field)) }, occurrence);
  try {
    return sum([plain, ...fields.filter(hasStar).map(ofItems)]);
  } catch (error) {
    return thrownBy(filter, error);
  }
}

function thrownBy(filter: FilterData, error: unknown): Findings {
  return failure(filter, 'the test', 'an answer', `a throw of ${show(error)}`);
}

function failure(
  filter: FilterData,
  subject: string,
  expected: string,
  actual: string,
  isFar = false,
): Findings {
  return { failures: [{ filter: describeFilter(filter), subject, expected, actual, isFar }], held: 0 };
}

function reasonsOf(filter: FilterData, occurrence: Occurrence): Findings {
  const { object, attribute, path, previous, value } = occurrence;
  const written = describeFilter(filter);
  const changed = attribute === undefined ? NO_CHANGE : show(showPath(path));
  switch (filter.kind) {
    case 'class':
    case 'within':
      return failure(filter, 'the class', written, classNameOf(object), true);
    case 'name':
    case 'regex':
      return failure(filter, 'the changed attribute', written, changed, true);
    case 'transition': {
      if (attribute === undefined) return failure(filter, 'the change', written, NO_CHANGE, true);
      const sides = [
        ['the previous value', filter.from, previous],
        ['the new value', filter.to, value],
      ] as const;
      return sum(
        sides.map(([subject, pattern, found]) =>
          compilePattern(pattern)(found, occurrence)
            ? HOLDS
            : failure(filter, subject, describePattern(pattern), show(found)),
        ),
      );
    }
    case 'state':
    case 'becomes': {
      const findings = sum(
        filter.fields.map(([name, pattern]) =>
          compileFilter({ kind: 'state', fields: [[name, pattern]] })(occurrence)
            ? HOLDS
            : failure(filter, showPath([name]), describePattern(pattern), show(readerOf(name)(object))),
        ),
      );
      if (findings.failures.length > 0) return findings;
      return sum([
        findings,
        failure(
          filter,
          'the state',
          'to come true now',
          attribute === undefined ? NO_CHANGE : 'that it held before',
        ),
      ]);
    }
    case 'all':
      return sum(filter.filters.map((inner) => examine(inner, occurrence)));
    case 'either': {
      const [nearest] = filter.filters.map((inner) => examine(inner, occurrence)).sort(byDistance);
      return nearest as Findings;
    }
    case 'not': {
      const culprit = filter.filters.find((inner) => compileFilter(inner)(occurrence));
      return failure(
        filter,
        written,
        'no match',
        culprit ? `a match of ${describeFilter(culprit)}` : 'no filter to test',
      );
    }
    case 'for':
      return failure(
        filter,
        'the state',
        `to have held for ${durationInWords(filter.duration)}`,
        heldInWords(filter, occurrence),
      );
    case 'where':
      return failure(filter, written, 'true', 'false');
  }
}

/** How far an object has got with a `for`, such as "has held for 3m of 5m". */
export function heldInWords(filter: ForData, subject: Occurrence): string {
  const ms = subject.values.time?.heldFor(filter, subject)[1];
  return `has held for ${durationInWords(ms ?? 0)} of ${durationInWords(filter.duration)}`;
}
