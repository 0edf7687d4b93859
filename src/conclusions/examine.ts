import type { Attribute, Occurrence } from '../filters/change';
import type { Field } from '../filters/data';
import { describePattern } from '../filters/describe';
import { compilePattern } from '../filters/match-pattern';
import { inWords } from '../filters/words';
import type { RuleNode } from '../rules/rule';
import { aName, check } from '../values/checks';
import { deepCopy } from '../values/contents';
import type { BrokenRequirement } from '../values/errors';
import { isError } from '../values/kinds';
import { type Reader, readerOf, splitPath, step } from '../values/paths';
import { show, showPath } from '../values/show';
import type { Statement } from './class-rules';
import { type Found, valuesAt } from './values-at';

// Testing a requirement on an object, one part at a time, so that a write to one item of a list tests only that item.

/** A failure with its path as a list, which is not enumerable. */
export interface Failure extends BrokenRequirement {
  readonly keys: readonly unknown[];
}

/** The part of a path with `*` that lies beneath some keys: those of one item, or none for the whole path. */
export interface Part {
  readonly test: FieldTest;
  readonly keys: readonly unknown[];
}

export const NOTHING: readonly never[] = [];

export const isFailure = (finding: object): finding is Failure => 'message' in finding;

function failureOf(shown: object, object: object, keys: readonly unknown[]): Failure {
  return Object.defineProperties(shown, { object: { value: object }, keys: { value: keys } }) as Failure;
}

/** One attribute or path of a required state. */
class FieldTest {
  readonly segments: readonly Attribute[];
  private readonly read: Reader;
  private readonly matches: ReturnType<typeof compilePattern>;

  constructor(
    private readonly rule: RuleNode,
    private readonly field: Field,
  ) {
    this.segments = splitPath(field[0]);
    this.read = readerOf(field[0]);
    this.matches = compilePattern(field[1]);
  }

  examine(subject: Occurrence, owner: object): Failure | Part | readonly never[] {
    const { segments } = this;
    if (segments.includes('*')) return { test: this, keys: NOTHING };
    const value = this.read(subject.object);
    return this.matches(value, subject)
      ? NOTHING
      : this.fail({ kind: 'value', keys: segments, value }, subject, owner);
  }

  examineBeneath(keys: readonly unknown[], subject: Occurrence, owner: object): (Failure | Part)[] {
    const holder = (keys as PropertyKey[]).reduce<unknown>(step, subject.object);
    return valuesAt(holder, this.segments, keys, true).flatMap((it): Failure | Part | [] => {
      if (it.kind === 'item') return { test: this, keys: it.keys };
      return it.kind === 'value' && this.matches(it.value, subject) ? [] : this.fail(it, subject, owner);
    });
  }

  private fail({ kind, keys, value }: Found, { object, values }: Occurrence, owner: object): Failure {
    const { name: rule, claim } = this.rule;
    const [, pattern] = this.field;
    const given = claim?.kind === 'requirement' ? claim.message : undefined;
    const path = showPath(keys);
    const list = kind === 'no list' ? 'a list' : undefined;
    // A copy, as the data is about to be put back.
    const details = {
      path,
      expected: list ?? describePattern(pattern),
      actual: deepCopy(value, values, true),
    };
    const message =
      typeof given === 'function'
        ? given({ rule, ...details, object })
        : (given ?? `${path} is ${show(value)}, and has to be ${list ?? inWords(pattern, object)}`);
    check('The result of a message function', message, aName);
    return failureOf({ rule, message, ...details }, owner, keys);
  }
}

const tests = new WeakMap<Statement, readonly FieldTest[]>();

function testsOf(statement: Statement): readonly FieldTest[] {
  const known =
    tests.get(statement) ?? statement.required.map((field) => new FieldTest(statement.rule, field));
  tests.set(statement, known);
  return known;
}

/** The failures of a requirement, or of one part, and the parts that have yet to be examined. The failures name `owner`. */
export function examine(
  statement: Statement,
  subject: Occurrence,
  part: Part | undefined,
  owner: object = subject.object,
): (Failure | Part)[] {
  if (part !== undefined) return part.test.examineBeneath(part.keys, subject, owner);
  if (!statement.matches(subject)) return [];
  return testsOf(statement).flatMap((test) => test.examine(subject, owner));
}

/** A function of a rule that has thrown, as a failure. Its path ends before a `*` whose item is not known. */
export function thrownBy(
  rule: RuleNode | undefined,
  part: Part | undefined,
  owner: object,
  error: unknown,
): Failure {
  const claim = rule?.claim;
  const segments =
    part?.test.segments ?? (claim?.kind === 'requirement' ? splitPath((claim.fields[0] as Field)[0]) : []);
  const path = segments.map((segment, i) => part?.keys[i] ?? segment);
  const keys = path.slice(0, [...segments, '*'].indexOf('*', part?.keys.length));
  const message = isError(error) ? error.message : show(error);
  return failureOf(
    { rule: rule?.name ?? '', message, path: showPath(keys), expected: 'an answer', actual: error },
    owner,
    keys,
  );
}
