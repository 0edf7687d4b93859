// `super()` must hand a subclass its proxy, or `new` would not return one. Nothing in the language tells
// when the constructors of the subclass have finished, so we look for them on the call stack.

/** The latest construction at each call site: a new one there proves the last one finished. */
const latest = new Map<string, object>();

function stackFrames(): string[] {
  const limit: unknown = Reflect.get(Error, 'stackTraceLimit');
  if (typeof limit === 'number') Reflect.set(Error, 'stackTraceLimit', Infinity);
  const { stack } = new Error();
  if (typeof limit === 'number') Reflect.set(Error, 'stackTraceLimit', limit);
  return String(stack).split('\n');
}

function isConstructorFrame(frame: string | undefined, name: string): boolean {
  const text = frame?.trim() ?? '';
  return text.startsWith(`at new ${name || '<anonymous>'} `) || text.startsWith(`${name}@`);
}

/**
 * Call it from inside the constructor of a class. The test that it returns is true until that constructor
 * returns. Where the stack does not show the constructor, there is no test.
 */
export function followConstruction(className: string): (() => boolean) | undefined {
  const frames = stackFrames();
  const position = frames.findIndex((frame) => isConstructorFrame(frame, className));
  if (position < 0) return undefined;
  const callers = frames.slice(position + 1);
  const site = callers.join('\n');
  const token = {};
  // No constructor outlasts the synchronous run that it started in.
  if (latest.size === 0) void Promise.resolve().then(() => latest.clear());
  latest.set(site, token);
  return () => {
    if (latest.get(site) !== token) return false;
    const now = stackFrames();
    const start = now.length - callers.length;
    return isConstructorFrame(now[start - 1], className) && now.slice(start).join('\n') === site;
  };
}
