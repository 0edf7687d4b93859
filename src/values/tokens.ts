// Splits JavaScript source into tokens, so that no string, comment or regex is mistaken for code.

const TOKEN =
  /\s+|\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\[\s\S]|[^"\\])*"|'(?:\\[\s\S]|[^'\\])*'|#?(?:[\w$\\]|[^\p{ASCII}\s])+|=>|\+\+|--|\.\.\.|\?\.|[\s\S]/uy;
const REGEX = /\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/[\\\n])+\/\w*/y;
/** The text of a template from its start, or from the end of a `${…}`, up to its end or the next `${`. */
const TEMPLATE_TEXT = /[`}](?:\\[\s\S]|\$(?!\{)|[^`\\$])*(?:`|\$\{)/y;
const TAKES_OPERAND = /^(?:return|typeof|case|in|of|instanceof|void|delete|throw|yield|await|else|do)$/;
const ENDS_OPERAND = /^(?:[\w$#"\])]|\P{ASCII}|\+\+|--)/u;
const TAKES_CONDITION = /^(?:if|while|for)$/;

/** The token that stands for any string, template or regex. */
export const LITERAL = '""';

export function tokensOf(source: string): string[] {
  const tokens: string[] = [];
  /** The brackets that are open: `${`, `{`, or for a parenthesis the keyword or name before it. */
  const open: string[] = [];
  let position = 0;
  let expectsOperand = true;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = position;
    const text = pattern.exec(source)?.[0];
    position += text?.length ?? 0;
    return text;
  };
  const lastWord = (): string => (tokens.at(-2) === '.' ? '' : (tokens.at(-1) ?? ''));
  while (position < source.length) {
    const next = source[position];
    const resumesTemplate = next === '}' && open.at(-1) === '${';
    if (resumesTemplate) open.pop();
    const mayBeRegex: boolean = next === '/' && expectsOperand && !'/*'.includes(source[position + 1] ?? '');
    const literal: string | undefined =
      next === '`' || resumesTemplate ? take(TEMPLATE_TEXT) : mayBeRegex ? take(REGEX) : undefined;
    if (literal !== undefined) {
      expectsOperand = literal.endsWith('${');
      if (expectsOperand) open.push('${');
      tokens.push(LITERAL);
      continue;
    }
    const token = take(TOKEN) as string;
    if (/^(?:\s|\/[/*])/.test(token)) continue;
    if (token === '(') open.push(lastWord());
    else if (token === '{') open.push(token);
    const opener = token === ')' || token === '}' ? open.pop() : undefined;
    const kept = /^['"]/.test(token) ? LITERAL : token === '?.' ? '.' : token;
    tokens.push(kept);
    expectsOperand =
      !ENDS_OPERAND.test(kept) || TAKES_OPERAND.test(lastWord()) || TAKES_CONDITION.test(opener ?? '');
  }
  return tokens;
}
