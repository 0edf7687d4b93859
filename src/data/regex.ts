import { RE2JS } from 're2js';
import { UsageError } from '../values/errors';
import { cut } from '../values/show';
import { checkLimit } from './limits';

const MAX_SOURCE = 2000;
const MAX_PROGRAM = 10_000;
const SPACES = String.raw`\t-\r \u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff`;
const NOT_SPACES = String.raw`\x00-\x08\x0e-\x1f!-\u009f\u00a1-\u167f\u1681-\u1fff\u200b-\u2027\u202a-\u202e\u2030-\u205e\u2060-\u2fff\u3001-\ufefe\uff00-\u{10ffff}`;

/** Spells out what RE2 would read otherwise than JavaScript does: `\s`, `\S`, the dot, and brackets in a class. */
function forRe2(source: string, isDotAll: boolean): string {
  const inClass = (token: string): string =>
    token === '\\s' ? SPACES : token === '\\S' ? NOT_SPACES : token === '[' ? '\\[' : token;
  return source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\./gs, (token) => {
    if (/^\\[1-9k]/.test(token)) throw new Error('it refers back to a group');
    if (token === '.') return isDotAll ? token : String.raw`[^\n\r\u2028\u2029]`;
    if (token === '[^]' || token === '[]') return `[${token === '[]' ? '^' : ''}${SPACES}${NOT_SPACES}]`;
    if (token.startsWith('[')) return `[${token.slice(1).replace(/\\.|\[/gs, inClass)}`;
    return /^\\s/i.test(token) ? `[${inClass(token)}]` : token;
  });
}

/** A regex from a file. It runs on RE2, whose time is linear in the text, so that no file can hang the engine. */
export function compileSafely(source: string, flags: string): RE2JS {
  checkLimit('The length of a regex', source.length, MAX_SOURCE);
  const bits = { i: RE2JS.CASE_INSENSITIVE, m: RE2JS.MULTILINE, s: RE2JS.DOTALL };
  let compiled: RE2JS;
  try {
    if (/[^dgimsu]/.test(flags)) throw new Error('it has a flag other than d, g, i, m, s and u');
    const chosen = Object.entries(bits).reduce(
      (sum, [flag, bit]) => (flags.includes(flag) ? sum | bit : sum),
      0,
    );
    compiled = RE2JS.compile(RE2JS.translateRegExp(forRe2(source, flags.includes('s'))), chosen);
  } catch (error) {
    throw new UsageError(
      `The regex /${cut(source)}/${cut(flags)} is not supported: ${cut((error as Error).message, 120)}. One in a file can have no lookaround and no backreference.`,
    );
  }
  checkLimit('The size of a regex, with its repeats written out,', compiled.programSize(), MAX_PROGRAM);
  return compiled;
}

/** `compileSafely` as a RegExp, for the core's patterns, which only ever call `test`. */
export function safeRegex(source: string, flags: string): RegExp {
  const compiled = compileSafely(source, flags);
  try {
    return Object.defineProperty(new RegExp(source, flags), 'test', {
      value: (text: string) => compiled.test(text),
    });
  } catch (error) {
    throw new UsageError(`${cut((error as Error).message, 200)}.`);
  }
}
