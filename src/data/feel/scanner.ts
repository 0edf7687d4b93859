import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { builtInType, type Type } from './types';

// The range past U+FFFF has the emoji, which FEEL allows in names.
const WORD = /[\p{L}_?$\u{10000}-\u{effff}][\p{L}\p{N}\p{M}_?$\u{10000}-\u{effff}]*/uy;
const NEXT_WORD = /[ \t\u00a0]+([\p{L}_][\p{L}\p{N}\p{M}_]*)/uy;
const WORD_GOES_ON = /[\p{L}\p{N}\p{M}_?$]/uy;
const BLANKS = /\s+|\/\/[^\n]*|\/\*.*?\*\//sy;
const KEYWORDS = new Set('and or in between instance then else return satisfies'.split(' '));

export const normalName = (name: string): string => name.trim().replace(/\s+/g, ' ');

/**
 * The names that a model declares. A FEEL name may contain spaces, operators and keywords, so the scanner has to know
 * them.
 */
export class Vocabulary {
  private readonly byFirstWord = new Map<string, Set<string>>();

  constructor(
    names: Iterable<string>,
    readonly typeNamed: (name: string) => Type | undefined = builtInType,
  ) {
    for (const name of names) this.add(name);
  }

  add(name: string): void {
    WORD.lastIndex = 0;
    const first = WORD.exec(name)?.[0];
    if (first !== undefined && first !== name)
      this.byFirstWord.set(first, (this.byFirstWord.get(first) ?? new Set<string>()).add(name));
  }

  startingWith(word: string): Iterable<string> {
    return this.byFirstWord.get(word) ?? [];
  }
}

/** Reads the tokens of an expression, skipping white space and comments. */
export class Scanner {
  position = 0;

  constructor(
    private readonly text: string,
    readonly vocabulary: Vocabulary,
  ) {}

  get isDone(): boolean {
    this.skipBlanks();
    return this.position >= this.text.length;
  }

  /** The pattern has to be sticky. */
  match(pattern: RegExp): string | undefined {
    this.skipBlanks();
    const found = this.look(pattern, this.position)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  sees(token: string): boolean {
    this.skipBlanks();
    const end = this.position + token.length;
    return this.text.startsWith(token, this.position) && !(/\w$/.test(token) && this.look(WORD_GOES_ON, end));
  }

  /** Takes the first of some tokens that comes next. */
  take<const Token extends string>(...tokens: Token[]): Token | undefined {
    const found = tokens.find((token) => this.sees(token));
    this.position += found?.length ?? 0;
    return found;
  }

  expect(...tokens: string[]): string {
    return this.take(...tokens) ?? this.fail(tokens.join(' or '));
  }

  /** Reads one item or more, with commas between them. */
  several<T>(parse: () => T): T[] {
    const items = [parse()];
    while (this.take(',')) items.push(parse());
    return items;
  }

  /** Reads any number of items, and the token that closes them. */
  until<T>(closing: string, parse: () => T): T[] {
    return this.closed(closing, this.sees(closing) ? [] : this.several(parse));
  }

  closed<T>(closing: string, parsed: T): T {
    this.expect(closing);
    return parsed;
  }

  /** Reads the longest declared name, or else the words up to a keyword. */
  name(): string | undefined {
    const declared = this.declaredName();
    let name = this.match(/`[^`]+`/y)?.slice(1, -1) ?? this.match(WORD);
    if (name === undefined) return undefined;
    for (
      let next = this.look(NEXT_WORD, this.position);
      next && !KEYWORDS.has(next[1] as string);
      next = this.look(NEXT_WORD, this.position)
    ) {
      name += ` ${next[1]}`;
      this.position += next[0].length;
    }
    if (declared === undefined || declared.end <= this.position) return name;
    this.position = declared.end;
    return declared.name;
  }

  /** The longest name of several words that is declared and comes next. */
  declaredName(): { readonly name: string; readonly end: number } | undefined {
    this.skipBlanks();
    let longest: { name: string; end: number } | undefined;
    for (const name of this.vocabulary.startingWith(this.look(WORD, this.position)?.[0] ?? '')) {
      const end = this.endOf(name);
      if (end > (longest?.end ?? 0)) longest = { name, end };
    }
    return longest;
  }

  fail(expected: string): never {
    const rest = this.isDone ? 'the end' : quote(cut(this.text.slice(this.position), 20));
    throw new UsageError(
      `${quote(cut(this.text.trim()))} is not FEEL that can be read: expected ${expected} at ${rest}.`,
    );
  }

  private endOf(name: string): number {
    let end = this.position;
    for (const word of name.split(' ')) {
      end += this.look(/\s*/y, end)?.[0].length ?? 0;
      if (!this.text.startsWith(word, end)) return -1;
      end += word.length;
      if (this.look(WORD_GOES_ON, end) && this.look(WORD_GOES_ON, end - 1)) return -1;
    }
    return end;
  }

  private skipBlanks(): void {
    for (let blank = this.look(BLANKS, this.position); blank; blank = this.look(BLANKS, this.position))
      this.position += blank[0].length;
  }

  private look(pattern: RegExp, position: number): RegExpExecArray | null {
    pattern.lastIndex = position;
    return pattern.exec(this.text);
  }
}
