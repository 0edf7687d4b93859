import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { checkLimit, checkNesting, LIMITS } from '../limits';
import { parseTemporal } from './parse-temporal';
import { normalName, Scanner, type Vocabulary } from './scanner';
import { checkJoined, checkOrdered, checkTest } from './slips';
import type { Branch, End, Entry, Expression, Loop, Operator, UnaryTests } from './syntax';
import { parseType } from './type-parser';
import { ANY } from './types';
import { Decimal, finite, type Value } from './values';

// A parser of our own: lezer-feel has no CommonJS build, and goes on past an error where a model has to be refused.

const NUMBER = /(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?/y;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/sy;
const KEY = /[^:"{},]+/y;
const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  r: '\r',
  t: '\t',
  '"': '"',
  "'": "'",
  '\\': '\\',
};
const ORDERINGS: readonly Operator[] = ['<=', '>=', '<', '>'];
/** From the lowest precedence to the highest. */
const ARITHMETIC: readonly Operator[][] = [['+', '-'], ['*', '/'], ['**']];
/** A chain such as `a + b + c` nests to the left, and is worked out by recursion. */
const MAX_CHAINED = 500;

const constant = (value: Value): Expression => ({ kind: 'constant', value });

export function parseExpression(text: string, vocabulary: Vocabulary): Expression {
  const parser = new Parser(text, vocabulary);
  return parser.whole(parser.expression());
}

/** Returns `undefined` for a cell that matches anything. */
export function parseUnaryTests(text: string, vocabulary: Vocabulary): UnaryTests | undefined {
  if (/^\s*-?\s*$/.test(text)) return undefined;
  const parser = new Parser(text, vocabulary);
  return parser.whole(parser.unaryTests());
}

class Parser {
  private readonly scanner: Scanner;
  private depth = 0;
  private chained = 0;

  constructor(
    private readonly text: string,
    vocabulary: Vocabulary,
  ) {
    checkLimit('The length of an expression', text.length, LIMITS.expressionCharacters);
    this.scanner = new Scanner(text, vocabulary);
  }

  whole<T>(parsed: T): T {
    return this.scanner.isDone ? parsed : this.scanner.fail('the end');
  }

  unaryTests(): UnaryTests {
    const { scanner } = this;
    if (scanner.match(/not\s*\(/y)) {
      const tests = scanner.until(')', () => this.expression());
      if (scanner.isDone && tests.length > 0) return { isNegated: true, tests: this.checked(tests) };
      scanner.position = 0;
    }
    return { isNegated: false, tests: this.checked(scanner.several(() => this.expression())) };
  }

  private checked(tests: Expression[]): Expression[] {
    for (const test of tests) checkTest(this.text, test);
    return tests;
  }

  expression(): Expression {
    return this.deeper(() => this.logical('or', () => this.logical('and', () => this.comparison())));
  }

  /** The operands of `and` and `or` make a flat list, so there may be any number of them. */
  private logical(operator: 'and' | 'or', operand: () => Expression): Expression {
    const { chained } = this;
    const operands = [operand()];
    while (this.scanner.take(operator)) {
      this.chained = chained;
      operands.push(operand());
    }
    if (operands.length === 1) return operands[0] as Expression;
    checkJoined(this.text, operator, operands, false);
    return { kind: 'logical', operator, operands };
  }

  private deeper(parse: () => Expression): Expression {
    const { chained } = this;
    checkNesting(++this.depth);
    const parsed = parse();
    this.depth--;
    this.chained = chained;
    return parsed;
  }

  private link(): void {
    checkLimit('The number of operators in a row', ++this.chained, MAX_CHAINED);
  }

  private chain([operators, ...tighter]: readonly Operator[][], operand: () => Expression): Expression {
    if (operators === undefined) return operand();
    let left = this.chain(tighter, operand);
    for (
      let operator = this.scanner.take(...operators);
      operator;
      operator = this.scanner.take(...operators)
    ) {
      this.link();
      left = { kind: 'binary', operator, left, right: this.chain(tighter, operand) };
    }
    return left;
  }

  private sum(): Expression {
    return this.chain(ARITHMETIC, () => this.negation());
  }

  private comparison(): Expression {
    const { scanner } = this;
    let subject = this.sum();
    for (; ; this.link()) {
      const operator = scanner.take(...ORDERINGS, '!=', '=', 'between', 'in', 'instance');
      if (operator === undefined) return subject;
      if (operator === '=' && scanner.sees('='))
        throw new UsageError(
          'FEEL compares with =, not ==. A test that starts with = stands only in an input cell, after "in", or in brackets.',
        );
      if (/^[<>]/.test(operator)) checkOrdered(this.text, subject);
      if (operator === 'in') subject = { kind: 'in', subject, tests: this.testsAfterIn() };
      else if (operator === 'instance') {
        scanner.expect('of');
        subject = { kind: 'instance', subject, type: parseType(scanner) };
      } else if (operator !== 'between')
        subject = { kind: 'binary', operator, left: subject, right: this.sum() };
      else {
        const low = { expression: this.sum(), isOpen: false };
        scanner.expect('and');
        subject = {
          kind: 'in',
          subject,
          tests: [{ kind: 'range', low, high: { expression: this.sum(), isOpen: false } }],
        };
      }
    }
  }

  private testsAfterIn(): Expression[] {
    const { scanner } = this;
    if (!scanner.take('(')) return [this.sum()];
    const tests = scanner.several(() => this.expression());
    return tests.length === 1 && scanner.sees('..')
      ? [this.range(tests[0] as Expression, true)]
      : scanner.closed(')', this.checked(tests));
  }

  private negation(): Expression {
    if (this.scanner.take('-')) return { kind: 'negation', operand: this.deeper(() => this.negation()) };
    const { scanner } = this;
    let subject = this.primary();
    for (; ; this.link()) {
      if (scanner.match(/\.(?!\.)/y)) subject = { kind: 'path', subject, name: this.name() };
      else if (scanner.take('('))
        subject = { kind: 'call', callee: subject, args: scanner.until(')', () => this.argument()) };
      // A `[` with no operand after it closes a range, as in [1..5[.
      else if (
        scanner.match(/\[(?!\s*(?:$|[,)\]}=]|!=|\.\D|(?:and|or|then|else|return|satisfies|instance)\b))/y)
      )
        subject = { kind: 'filter', subject, condition: scanner.closed(']', this.expression()) };
      else return subject;
    }
  }

  private primary(): Expression {
    const { scanner } = this;
    const number = scanner.match(NUMBER);
    if (number !== undefined)
      return constant(finite(new Decimal(number)) ?? scanner.fail('a smaller number'));
    if (scanner.sees('"')) return constant(this.string());
    const sign = scanner.take('(', '[', ']', '{', '@', ...ORDERINGS, '!=', '=');
    if (sign !== undefined) return this.afterSign(sign);
    const keyword = scanner.declaredName()
      ? undefined
      : scanner.take('true', 'false', 'null', 'if', 'for', 'some', 'every', 'function');
    return keyword === undefined ? { kind: 'name', name: this.name('a value') } : this.afterKeyword(keyword);
  }

  private afterSign(sign: string): Expression {
    const { scanner } = this;
    const isOrdering = /^[<>]/.test(sign);
    if (sign === '{') return { kind: 'context', entries: scanner.until('}', () => this.entry()) };
    if (sign === '@') {
      const text = this.string();
      const value = parseTemporal(text);
      if (value === null) throw new UsageError(`${quote(cut(text))} is no date, time or duration.`);
      return constant(value);
    }
    if (sign.endsWith('=') || isOrdering) {
      const operand = this.deeper(() => this.sum());
      if (!isOrdering) return { kind: 'equality', isNegated: sign === '!=', operand };
      return {
        kind: 'range',
        [sign.startsWith('<') ? 'high' : 'low']: { expression: operand, isOpen: sign.length === 1 },
      };
    }
    if (
      sign === '[' &&
      scanner.match(/\](?!\s*[-\w"@])|\](?=\s*(?:and|or|then|else|return|satisfies|in|instance)\b)/y)
    )
      return { kind: 'list', items: [] };
    const first = this.expression();
    if (sign === ']' || scanner.sees('..')) return this.range(first, sign !== '[');
    if (sign === '(') return scanner.closed(')', first);
    return {
      kind: 'list',
      items: scanner.closed(']', [
        first,
        ...(scanner.take(',') ? scanner.several(() => this.expression()) : []),
      ]),
    };
  }

  private afterKeyword(keyword: string): Expression {
    const { scanner } = this;
    if (keyword === 'if') return this.conditional();
    if (keyword === 'for' || keyword === 'some' || keyword === 'every')
      return {
        kind: keyword,
        loops: scanner.several(() => this.loop()),
        body: this.after(keyword === 'for' ? 'return' : 'satisfies'),
      };
    if (keyword !== 'function') return constant(keyword === 'null' ? null : keyword === 'true');
    scanner.expect('(');
    const parameters = scanner.until(')', () => ({
      name: this.name(),
      type: scanner.take(':') ? parseType(scanner, ANY) : ANY,
    }));
    if (scanner.take('external'))
      throw new UsageError('An external function is not supported. Neither Java nor PMML is run.');
    return { kind: 'function', parameters, body: this.expression() };
  }

  /** Each `else if` joins a flat list, so there may be any number of them. */
  private conditional(): Expression {
    const { scanner } = this;
    const branches: Branch[] = [];
    do {
      branches.push({ condition: this.expression(), value: this.after('then') });
      scanner.expect('else');
    } while (!scanner.declaredName() && scanner.take('if'));
    return { kind: 'if', branches, otherwise: this.expression() };
  }

  private after(keyword: string): Expression {
    this.scanner.expect(keyword);
    return this.expression();
  }

  private range(first: Expression, isOpen: boolean): Expression {
    this.scanner.expect('..');
    const high: End = { expression: this.expression(), isOpen: this.scanner.expect(']', ')', '[') !== ']' };
    return { kind: 'range', low: { expression: first, isOpen }, high };
  }

  private loop(): Loop {
    this.link();
    const name = this.name();
    this.scanner.expect('in');
    return { name, from: this.expression(), to: this.scanner.take('..') ? this.expression() : undefined };
  }

  private argument(): Entry<string | undefined> {
    const { scanner } = this;
    const start = scanner.position;
    const name = scanner.name();
    if (name !== undefined && scanner.take(':')) return [name, this.expression()];
    scanner.position = start;
    return [undefined, this.expression()];
  }

  private entry(): Entry<string> {
    const { scanner } = this;
    const key = scanner.sees('"')
      ? this.string()
      : normalName((scanner.match(KEY) ?? scanner.fail('a key')).replace(/\s\/\*[^*]*\*\/|`/g, ''));
    scanner.vocabulary.add(key);
    scanner.expect(':');
    return [key, this.expression()];
  }

  private name(expected = 'a name'): string {
    return this.scanner.name() ?? this.scanner.fail(expected);
  }

  private string(): string {
    const written = this.scanner.match(STRING) ?? this.scanner.fail('a string in quotes');
    return written
      .slice(1, -1)
      .replace(
        /\\(?:u([\da-fA-F]{4})|U(0[\da-fA-F]{5}|10[\da-fA-F]{4})|(.))/gs,
        (escaped, short, long, letter) =>
          letter === undefined
            ? String.fromCodePoint(Number.parseInt(short ?? long, 16))
            : (ESCAPES[letter] ?? escaped),
      );
  }
}
