import { LITERAL, tokensOf } from './tokens';

// Code that uses private members throws if `this` is a proxy, and the language has no way to ask whether a class has
// any. So the source of the class is searched for them. The regexes here run on tokens joined by single spaces.

/** The code of one class, without that of the classes that it extends. */
export interface ClassSource {
  readonly name: string;
  /** The constructor and the initialisers of fields. */
  readonly construction: string;
  readonly methods: string;
}

/** The tokens of a function's source. `undefined` for a built-in or bound function, or if the runtime keeps no source. */
export function codeOf(fn: unknown): string | undefined {
  const code = tokensOf(Function.prototype.toString.call(fn)).join(' ');
  return /\{ \[ (?:native code|bytecode) \] \}$/.test(code) ? undefined : code;
}

const nestingBy = (token: string): number => Number('({['.includes(token)) - Number(')}]'.includes(token));

/** `members` is the code of the functions of the prototype, which may have been put there from outside. */
export function classSourceOf(code: string, members: () => string): ClassSource {
  const tokens = code.split(' ');
  const name = tokens[1] ?? '';
  if (tokens[0] !== 'class') return { name, construction: code, methods: members() };
  const construction: string[] = [];
  const methods: string[] = [];
  let [depth, member, isInMethod] = [0, '', false];
  tokens.forEach((token, i) => {
    const before = tokens[i - 1] as string;
    if (depth === 1 && token === '(') member = before;
    if (depth === 1 && token === '{')
      isInMethod = before === 'static' || (before === ')' && member !== 'constructor');
    // The keyword of a static block would otherwise seem to belong to the next member.
    if (before === 'static' && token === '{' && depth === 1) construction.pop();
    (isInMethod ? methods : construction).push(token);
    depth += nestingBy(token);
    isInMethod &&= depth > 1;
  });
  return { name, construction: construction.join(' '), methods: `${methods.join(' ')} ${members()}` };
}

/** A call that is given the instance, first or after one variable. Compilers' helpers have both orders. */
interface Call {
  /** What the function is read from, if it is a method. */
  readonly owner: string | undefined;
  readonly callee: string;
  /** The token that starts the other of the first two arguments, if there is one. */
  readonly next: string | undefined;
}

const NOT_A_CALLEE = /^(?:[^\w$)}]|(?:call|apply|bind|if|while|switch|return|typeof|await|yield|super)$)/;
const BUILT_IN_NAMESPACE = /^(?:Object|Reflect|console|JSON)$/;
/** The arguments that follow `this` in compilers' helpers for public fields and async functions. None is a WeakMap. */
const PUBLIC_HELPER_ARGS = new Set([LITERAL, 'void', 'null', 'arguments']);

function callsWithThis(code: string): Call[] {
  // Code that is lowered to ES5 keeps `this`, or what `super()` gave, in a variable.
  const aliases = code.matchAll(/(?<!\. )(?<!\S)(\S+) = (?:this(?! [.[])|(?:\S+ \. )?[\w$]+ \( this [,)])/g);
  const selves = new Set(['this', ...Array.from(aliases, ([, alias]) => alias)]);
  const tokens = code.split(' ');
  const isSelf = (argument: readonly string[] = []): boolean =>
    argument.length === 1 ? selves.has(argument[0]) : argument[1] === '=' && argument.includes('this');
  return tokens.flatMap((token, i) => {
    if (token !== '(') return [];
    const [callee = '', before] = [tokens[i - 1], tokens[i - 2]];
    const owner = before === '.' ? tokens[i - 3] : undefined;
    if (NOT_A_CALLEE.test(callee) || BUILT_IN_NAMESPACE.test(owner ?? '') || before === 'new') return [];
    const [first, second] = argumentsAt(tokens, i);
    if (isSelf(first)) return { owner, callee, next: second?.[0] };
    return owner === undefined && first.length === 1 && isSelf(second)
      ? { owner, callee, next: first[0] }
      : [];
  });
}

/** The tokens of the first two arguments after an opening parenthesis. */
function argumentsAt(tokens: readonly string[], start: number): [first: string[], second?: string[]] {
  const found: string[][] = [[]];
  for (let i = start + 1, depth = 0; i < tokens.length && found.length < 3; i++) {
    const token = tokens[i] as string;
    depth += nestingBy(token);
    if (depth < 0) break;
    if (depth === 0 && token === ',') found.push([]);
    else found.at(-1)?.push(token);
  }
  return [found[0] as string[], found[1]];
}

const isOnWeakMap = ({ owner, callee }: Call): boolean =>
  owner !== undefined && ['set', 'add', 'get', 'has'].includes(callee);

/** Whether the instances of a class have private members, native or lowered, or state in a WeakMap. */
export function declaresPrivate({ name, construction, methods }: ClassSource): boolean {
  const code = `${construction} ${methods}`;
  const isStatic = (member: string): boolean =>
    ['', 'get ', 'set ', 'async ', '* ', 'async * ', 'accessor '].some((it) =>
      code.includes(`static ${it}${member} `),
    );
  if (code.match(/#\S+/g)?.some((member) => !isStatic(member))) return true;
  const isOfHelper = ({ owner, next }: Call): boolean =>
    next === undefined ? owner === undefined : !PUBLIC_HELPER_ARGS.has(next) && next !== name;
  const calls = callsWithThis(construction);
  const inMethods = callsWithThis(methods);
  const ownersOf = (method: string): unknown[] =>
    inMethods.flatMap(({ owner, callee }) => (owner && callee === method ? owner : []));
  // Methods may set up their state when it is first needed.
  if (calls.some(isOnWeakMap) || ownersOf('set').some((owner) => ownersOf('get').includes(owner)))
    return true;
  // A helper in the constructor has set up private state if the methods also use a helper, or name the same WeakMap.
  const helpers = calls.filter(isOfHelper);
  return (
    helpers.some(({ next }) => /^[\w$]/.test(next ?? '') && methods.includes(` , ${next} `)) ||
    (helpers.length > 0 && inMethods.some((call) => isOfHelper(call) || isOnWeakMap(call)))
  );
}

/** How many native private fields the instances of a class have. */
export function countPrivateFields({ construction }: ClassSource): number {
  const members = Array.from(construction.matchAll(/(?<!static |\. )(#\S+)(?= [^(])/g), ([, name]) => name);
  return new Set(members).size;
}

/** Whether the code of a member names a private member, or passes `this` to code that might use one. */
export function mayUsePrivate(code: string): boolean {
  const mayReachPrivate = (call: Call): boolean =>
    isOnWeakMap(call) || !PUBLIC_HELPER_ARGS.has(call.next ?? '');
  return (
    code.includes('#') || callsWithThis(code).some(mayReachPrivate) || /\. (?:call|apply) \( this /.test(code)
  );
}

/** The members that a class passes to functions, as in `addEventListener('click', this.onClick)`. */
export function membersPassedIn({ construction, methods }: ClassSource): string[] {
  return Array.from(
    `${construction} ${methods}`.matchAll(/[(,] this \. (\S+)(?= [,)])/g),
    ([, name]) => `${name}`,
  );
}
