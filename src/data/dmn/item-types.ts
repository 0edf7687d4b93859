import { UsageError } from '../../values/errors';
import { isDate, isNil, isObject, kindOf } from '../../values/kinds';
import { cut, quote, show } from '../../values/show';
import { compileTests } from '../feel/compile';
import { parseUnaryTests } from '../feel/parser';
import { normalName, type Vocabulary } from '../feel/scanner';
import { StepBudget } from '../feel/step-budget';
import { DAYS, Duration, MONTHS, Moment } from '../feel/temporal';
import { isContext, typeOf, type Value } from '../feel/values';
import type { Element } from '../files/xml';
import { at, checkNesting, LIMITS } from '../limits';
import { fromJs, ObjectContext } from './convert';

/** FEEL's types, by the names that the standard and modelling tools have for them. */
const BASE_TYPES = new Map(
  Object.entries({
    number: 'number integer long double decimal int float',
    string: 'string',
    boolean: 'boolean',
    date: 'date',
    time: 'time',
    'date and time': 'datetime dateandtime',
    [DAYS]: 'daytimeduration daysandtimeduration',
    [MONTHS]: 'yearmonthduration yearsandmonthsduration',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, type])),
);

const typeRefOf = (definition: Element): string | undefined =>
  definition.child('typeRef')?.text.trim() ?? definition.attributes.typeRef;
const valuesOf = (definition: Element): string | undefined =>
  (definition.child('allowedValues') ?? definition.child('typeConstraint'))?.child('text')?.text;

/** Text or a Date as a value of a type that JavaScript lacks. Anything else stays as it is. */
export function asTemporal(value: Value, type: string | undefined): Value {
  if (type === 'date' && value instanceof Moment && value.type !== 'time')
    return Moment.of(type, value.at, false);
  if (typeof value !== 'string') return value;
  if (type === DAYS || type === MONTHS) return Duration.parse(value) ?? value;
  return type === 'date' || type === 'time' || type === 'date and time'
    ? (Moment.parse(type, value) ?? value)
    : value;
}

/** The item definitions of a model. */
export class ItemTypes {
  private readonly definitions: Map<string, Element>;
  private readonly limits = new Map<Element, (value: Value) => boolean>();

  constructor(root: Element, vocabulary: Vocabulary) {
    const all = root.all('itemDefinition');
    this.definitions = new Map(all.map((definition) => [definition.attributes.name ?? '', definition]));
    for (const definition of all) {
      for (const component of definition.all('itemComponent')) all.push(component);
      at(`The type ${quote(definition.attributes.name ?? '')}`, () => {
        const tests = parseUnaryTests(valuesOf(definition) ?? '', vocabulary);
        if (tests === undefined) return;
        const test = compileTests(tests.tests, { has: () => false, hasFunction: () => false });
        this.limits.set(
          definition,
          (value) => test(value, { get: () => undefined, budget: new StepBudget() }) === !tests.isNegated,
        );
      });
    }
  }

  /** The FEEL type beneath a type, or beneath what a path leads to in it. Lists and contexts have none. */
  baseOf(typeRef: string | undefined, path: readonly string[] = []): string | undefined {
    const chain = this.chainOf(typeRef, path);
    if (chain === undefined || chain.some(({ attributes }) => attributes.isCollection === 'true'))
      return undefined;
    const last = chain.at(-1);
    return this.builtIn(last === undefined ? typeRef : typeRefOf(last));
  }

  /** The paths to the values that a type is made of. One that has no components has the empty path. */
  pathsIn(typeRef: string | undefined): string[][] {
    const leaves: string[][] = [];
    const pending: string[][] = [[]];
    for (const path of pending) {
      // A type may be recursive.
      const components =
        pending.length < LIMITS.columns
          ? (this.chainOf(typeRef, path)?.at(-1)?.all('itemComponent') ?? [])
          : [];
      if (components.length === 0) leaves.push(path);
      else if (path.length < 5)
        for (const { attributes } of components) pending.push([...path, attributes.name ?? '']);
    }
    return leaves;
  }

  /** The values that a type allows, as the text of unary tests. */
  allowedIn(typeRef: string | undefined, path: readonly string[] = []): string | undefined {
    return this.chainOf(typeRef, path)?.map(valuesOf).find(Boolean);
  }

  /** An input as FEEL has it. One that is not of its declared type is refused. */
  convert(given: unknown, typeRef: string | undefined, place: string): Value {
    return this.convertTo(given, this.definitionOf(typeRef), typeRef, place, 0);
  }

  private convertTo(
    given: unknown,
    definition: Element | undefined,
    typeRef: string | undefined,
    place: string,
    depth: number,
    isItem = false,
  ): Value {
    if (isNil(given)) return null;
    checkNesting(depth);
    const refuse = (wanted: string): never => {
      throw new UsageError(`The input ${place} is ${show(given)}, but has to be ${wanted}.`);
    };
    if (definition === undefined) {
      const type = this.builtIn(typeRef);
      const value = asTemporal(
        at(`The input ${place}`, () => fromJs(given)),
        type,
      );
      return type === undefined || typeOf(value) === type ? value : refuse(`a ${type}`);
    }
    if (definition.attributes.isCollection === 'true' && !isItem) {
      const items = ['array', 'set'].includes(kindOf(given) ?? '') ? [...(given as unknown[])] : [given];
      return items.map((item, i) =>
        this.convertTo(item, definition, typeRef, `${place}[${i + 1}]`, depth + 1, true),
      );
    }
    const components = new Map(
      definition.all('itemComponent').map((it) => [normalName(it.attributes.name ?? ''), it]),
    );
    if (components.size > 0) {
      const context = isObject(given) && !isDate(given) ? fromJs(given) : null;
      if (!isContext(context)) return refuse(`an object with ${[...components.keys()].join(', ')}`);
      return new ObjectContext((context as ObjectContext).object, (item, key) =>
        this.convertTo(item, components.get(key), undefined, `${place}.${key}`, 0),
      );
    }
    const inner = typeRefOf(definition);
    const value = this.convertTo(given, this.definitionOf(inner), inner, place, depth + 1);
    return this.limits.get(definition)?.(value) === false
      ? refuse(`one of ${cut(valuesOf(definition) ?? '', 200)}`)
      : value;
  }

  private chainOf(typeRef: string | undefined, path: readonly string[]): Element[] | undefined {
    const follow = (first: Element | undefined): Element[] => {
      const chain = new Set(first && [first]);
      for (const definition of chain) {
        const next = this.definitionOf(typeRefOf(definition));
        if (next !== undefined) chain.add(next);
      }
      return [...chain];
    };
    let chain = follow(this.definitionOf(typeRef));
    for (const step of path) {
      chain = follow(
        chain
          .at(-1)
          ?.all('itemComponent')
          .find(({ attributes }) => attributes.name === step),
      );
      if (chain.length === 0) return undefined;
    }
    return chain;
  }

  /** DMN 1.1 puts a prefix before the name of a type. */
  private definitionOf(typeRef: string | undefined): Element | undefined {
    if (typeRef === undefined || typeRef.startsWith('feel:')) return undefined;
    return this.definitions.get(typeRef) ?? this.definitions.get(typeRef.replace(/^[^:]*:/, ''));
  }

  private builtIn(typeRef: string | undefined): string | undefined {
    return BASE_TYPES.get(
      typeRef
        ?.replace(/^[^:]*:/, '')
        .replaceAll(' ', '')
        .toLowerCase() ?? '',
    );
  }
}
