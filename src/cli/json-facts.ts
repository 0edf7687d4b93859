import { Notation, type NotationOptions } from '../data/files/notation';
import { at, checkLimit, LIMITS } from '../data/limits';
import { otherSpellingOf, pathOf } from '../data/tables/paths';
import { UsageError } from '../values/errors';
import { type Fields, isObject } from '../values/kinds';
import { readerOf } from '../values/paths';
import { cut, quote } from '../values/show';
import { valueReader } from './fact-values';
import { endOfNested, withValue } from './json-scanner';
import type { CountingDecider, Rewriter } from './rewriter';

/** For each token, the tokens that may follow it. `{` stands for a whole object. */
const IN_LIST: Readonly<Record<string, string>> = { '': '[', '[': '{]', '{': ',]', ',': '{', ']': '' };

/** Adds the outputs to each object of a JSON list, or of JSON Lines. All else keeps its text as it was written. */
export class JsonFacts implements Rewriter {
  private rest = '';
  private last = '';
  private count = 0;
  private readonly readers: readonly (readonly [name: string, read: (written: string) => unknown])[];
  private readonly paths: readonly string[][];
  /** The inputs that no object has had so far. */
  readonly unseen: Set<string>;

  constructor(
    private readonly isList: boolean,
    private readonly counter: CountingDecider,
    options: NotationOptions,
  ) {
    const { inputs } = counter.decider;
    const notation = new Notation(options);
    const typed = inputs.filter(({ type }) => type !== 'text' && type !== 'guess');
    this.readers = typed.map((input) => [input.name, valueReader(input, notation)]);
    this.paths = counter.outputs.map(pathOf);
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
      const facts = parse(text);
      for (const name of this.unseen)
        if (readerOf(otherSpellingOf(facts, name) ?? name)(facts) !== undefined) this.unseen.delete(name);
      for (const [name, read] of this.readers) convert(facts, name, read);
      const values = this.counter.decide(facts);
      return this.paths.reduce(
        (written, path, i) =>
          values[i] === undefined ? written : withValue(written, facts, path, values[i]),
        text,
      );
    });
  }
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
