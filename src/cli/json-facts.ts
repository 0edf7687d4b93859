import { Notation, type NotationOptions } from '../data/files/notation';
import { at, checkLimit, LIMITS } from '../data/limits';
import { otherSpellingOf, pathOf, readFact } from '../data/tables/paths';
import { UsageError } from '../values/errors';
import { type Fields, isNil, isObject, isPlainObject } from '../values/kinds';
import { readerOf } from '../values/paths';
import { cut, quote, show } from '../values/show';
import { valueReader } from './fact-values';
import { endOfNested, withValue } from './json-scanner';
import { restoreLargeIntegers } from './large-integers';
import type { CountingDecider, Rewriter } from './rewriter';

/** For each token, the tokens that may follow it. `{` stands for a whole object. */
const IN_LIST: Readonly<Record<string, string>> = { '': '[', '[': '{]', '{': ',]', ',': '{', ']': '' };

/** Adds the outputs to each object of a JSON list, or of JSON Lines. All else keeps its text as it was written. */
export class JsonFacts implements Rewriter {
  private rest = '';
  private last = '';
  private count = 0;
  private readonly readers: readonly (readonly [name: string, read: (written: string) => unknown])[];
  /** The inputs that no object has had so far. */
  readonly unseen: Set<string>;

  constructor(
    private readonly isList: boolean,
    private readonly counter: CountingDecider,
    options: NotationOptions,
  ) {
    const { inputs } = counter.decider;
    const notation = new Notation(options);
    const typed = inputs.filter(
      ({ type, keepsJsonText }) => type !== 'text' && type !== 'guess' && !keepsJsonText,
    );
    this.readers = typed.map((input) => [input.name, valueReader(input, notation)]);
    this.unseen = new Set(inputs.flatMap(({ name, isOptional }) => (isOptional ? [] : name)));
  }

  *push(chunk: string, isLast: boolean): Iterable<string> {
    const text = this.rest + chunk;
    const next = /\S/g;
    let position = 0;
    for (let found = next.exec(text); found !== null; found = next.exec(text)) {
      const [sign, start] = [found[0], found.index];
      if (!(this.isList ? IN_LIST[this.last] : '{')?.includes(sign))
        throw new UsageError(
          `After ${this.count} objects, it has ${quote(cut(text.slice(start), 20))}. Facts are a JSON list of objects, or an object on each line.`,
        );
      const end = sign === '{' ? endOfNested(text, start) : start + 1;
      if (end < 0) break;
      yield text.slice(position, start) + (sign === '{' ? this.rewrite(text.slice(start, end)) : sign);
      this.last = sign;
      next.lastIndex = position = end;
    }
    this.rest = text.slice(position);
    checkLimit(`The length of object ${this.count + 1}`, this.rest.length, LIMITS.recordCharacters);
    if (this.rest.trim() === '') {
      yield this.rest;
      this.rest = '';
    }
    if (isLast && (this.rest !== '' || (this.isList && this.last !== ']')))
      throw new UsageError(`The JSON is cut short, or object ${this.count + 1} is not closed.`);
  }

  private rewrite(text: string): string {
    return at(`Object ${++this.count}`, () => {
      const { counter } = this;
      const facts = parse(text);
      restoreLargeIntegers(text, facts, counter.decider.largeInteger ?? ((_, value) => value));
      for (const name of this.unseen) if (readFact(facts, name) !== undefined) this.unseen.delete(name);
      for (const [name, read] of this.readers) convert(facts, name, read);
      const values = counter.decide(facts);
      return counter
        .outputsBeside((name) => Object.hasOwn(facts, name))
        .reduce((written, name, i) => {
          const [path, value] = [pathOf(name), values[i]];
          if (value === undefined) return written;
          const isKept = !isNil(valueAt(facts, path)) && !counter.overwrites(facts, i, value);
          return isKept ? written : withValue(written, facts, path, value);
        }, text);
    });
  }
}

/** What an output would replace. Refuses a path that leads through a value which is no object, as that would be lost. */
function valueAt(facts: Fields, path: readonly string[]): unknown {
  let value: unknown = facts;
  for (const [i, key] of path.entries()) {
    if (isNil(value)) return undefined;
    if (!isPlainObject(value))
      throw new UsageError(
        `The output ${quote(path.join('.'))} would overwrite ${quote(path.slice(0, i).join('.'))}, which is ${show(value)}. Rename one of them.`,
      );
    value = Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value;
}

function parse(text: string): Fields {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`It is not JSON: ${cut((error as Error).message, 200)}.`);
  }
}

/** JSON has no dates, and often has numbers in quotes. */
function convert(facts: Fields, wanted: string, read: (written: string) => unknown): void {
  const name = otherSpellingOf(facts, wanted) ?? wanted;
  const value = readerOf(name)(facts);
  if (typeof value !== 'string') return;
  const path = Object.hasOwn(facts, name) ? [name] : name.split('.');
  const holder = path.length === 1 ? facts : readerOf(path.slice(0, -1).join('.'))(facts);
  if (isObject(holder))
    Reflect.set(
      holder,
      path.at(-1) as string,
      at(quote(name), () => read(value)),
    );
}
