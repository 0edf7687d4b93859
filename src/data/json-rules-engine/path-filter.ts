import { UsageError } from '../../values/errors';
import { type Fields, isNil } from '../../values/kinds';
import { cut, quote } from '../../values/show';
import { checkNesting } from '../limits';

type Term = (item: unknown) => unknown;
type Operate = (a: number, b: () => number) => unknown;

const TOKEN =
  /\s*(@(?:\.[\w$]+|\[\d+\]|\['[^']*'\])*|-?\d+(?:\.\d+)?|'[^'\\]*'|"[^"\\]*"|true|false|null|undefined|[=!]==?|[<>]=?|&&|\|\||[!()])\s*/y;
const WORDS: Readonly<Record<string, unknown>> = { true: true, false: false, null: null, undefined };

// biome-ignore lint/suspicious/noDoubleEquals: a filter means by == what JavaScript does.
const isLoosely = (a: unknown, b: unknown): boolean => a == b;

/** Operators from the lowest precedence to the highest. */
const LEVELS: readonly Readonly<Record<string, Operate>>[] = [
  { '||': (a, b) => a || b() },
  { '&&': (a, b) => a && b() },
  {
    '===': (a, b) => a === b(),
    '!==': (a, b) => a !== b(),
    '==': (a, b) => isLoosely(a, b()),
    '!=': (a, b) => !isLoosely(a, b()),
  },
  { '<': (a, b) => a < b(), '<=': (a, b) => a <= b(), '>': (a, b) => a > b(), '>=': (a, b) => a >= b() },
];

/** The condition of a filter such as `[?(@.price > 10)]`: comparisons of paths and constants, with `&&`, `||` and `!`. */
export function compileCondition(text: string): Term {
  const refuse = (): never => {
    throw new UsageError(
      `The filter ${quote(cut(text))} is not supported. One can compare @.paths and constants, and join those with &&, || and !.`,
    );
  };
  const tokens: string[] = [];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length; ) tokens.push(TOKEN.exec(text)?.[1] ?? refuse());
  tokens.reverse();

  function joined(level: number, depth: number): Term {
    const operators = LEVELS[level];
    if (operators === undefined) return operand(depth);
    let term = joined(level + 1, depth);
    while (Object.hasOwn(operators, tokens.at(-1) ?? '')) {
      const [left, operate, right] = [
        term,
        operators[tokens.pop() as string] as Operate,
        joined(level + 1, depth),
      ];
      term = (item) => operate(left(item) as number, () => right(item) as number);
    }
    return term;
  }

  function operand(depth: number): Term {
    checkNesting(depth);
    const token = tokens.pop() ?? refuse();
    if (token === '!' || token === '(') {
      const inner = token === '!' ? operand(depth + 1) : joined(0, depth + 1);
      return token === '!' ? (item) => !inner(item) : tokens.pop() === ')' ? inner : refuse();
    }
    if (token.startsWith('@')) {
      const keys = [...token.matchAll(/\.([\w$]+)|\[(\d+)\]|\['([^']*)'\]/g)].map(
        ([, a, b, c]) => (a ?? b ?? c) as string,
      );
      return (item) =>
        keys.reduce(
          (held, key) => (isNil(held) || key in Object.prototype ? undefined : (held as Fields)[key]),
          item,
        );
    }
    const value = /^['"]/.test(token)
      ? token.slice(1, -1)
      : /\d/.test(token)
        ? Number(token)
        : Object.hasOwn(WORDS, token)
          ? WORDS[token]
          : refuse();
    return () => value;
  }

  const condition = joined(0, 0);
  return tokens.length === 0 ? condition : refuse();
}
