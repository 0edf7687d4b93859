import type { RE2JS } from 're2js';
import { UsageError } from '../../../values/errors';
import { cut, quote } from '../../../values/show';
import { checkLimit } from '../../limits';
import { compileSafely } from '../../regex';
import type { StepBudget } from '../step-budget';

// FEEL takes its regexes from XPath. What JavaScript's syntax lacks of them is written out here.

const MAX_KEPT = 100;
const MAX_SOURCE = 2000;
/** The cost, in steps, of trying a class on every character of Unicode. */
const SUBTRACTION = 500_000;
const compiled = new Map<string, RE2JS>();

const BLOCKS = new Map([
  ['BasicLatin', [0x0, 0x7f]],
  ['Latin-1Supplement', [0x80, 0xff]],
  ['LatinExtended-A', [0x100, 0x17f]],
  ['LatinExtended-B', [0x180, 0x24f]],
  ['Greek', [0x370, 0x3ff]],
  ['Cyrillic', [0x400, 0x4ff]],
  ['Hebrew', [0x590, 0x5ff]],
  ['Arabic', [0x600, 0x6ff]],
  ['Devanagari', [0x900, 0x97f]],
  ['Thai', [0xe00, 0xe7f]],
  ['Hiragana', [0x3040, 0x309f]],
  ['Katakana', [0x30a0, 0x30ff]],
  ['CJKUnifiedIdeographs', [0x4e00, 0x9fff]],
]);

/** An escape, or a class with what it subtracts, as in `[a-z-[aeiou]]`. */
const TOKEN = /\\[pP]\{[^}]*\}|\\.|\[((?:\\.|[^\]\\])*?)(?:-(\[(?:\\.|[^\]\\])*\]))?\]/gs;
const ESCAPE = /\\[pP]\{[^}]*\}|\\./gs;

const span = (from: number, to: number): string => `\\u{${from.toString(16)}}-\\u{${to.toString(16)}}`;

/** An escape as it is written inside a class. */
function escapeFor(written: string): string {
  if (/^\\[0icIC]$/.test(written)) throw new UsageError(`The escape ${written} in a regex is not supported.`);
  const [from, to] = BLOCKS.get(/^\\p\{Is(.*)\}$/i.exec(written)?.[1] ?? '') ?? [];
  if (from === undefined || to === undefined) return written;
  return written[1] === 'p' ? span(from, to) : (from > 0 ? span(0, from - 1) : '') + span(to + 1, 0x10ffff);
}

/** RE2 has no difference of two classes, so the characters that are left are listed. */
function difference(base: string, without: string, budget: StepBudget): string {
  budget.spend(SUBTRACTION);
  let test: RegExp;
  try {
    test = new RegExp(`(?!${without})${base}`, 'uy');
  } catch {
    throw new UsageError(`The class ${quote(cut(base))} less ${quote(cut(without))} is not supported.`);
  }
  let spans = '';
  for (let code = 0, from = -1; code <= 0x110000; code++) {
    test.lastIndex = 0;
    const isIn = code < 0x110000 && test.test(String.fromCodePoint(code));
    if (!isIn && from >= 0) spans += span(from, code - 1);
    from = isIn ? (from < 0 ? code : from) : -1;
  }
  return `[${spans}]`;
}

function translated(pattern: string, flags: string, budget: StepBudget): string {
  checkLimit('The length of a regex', pattern.length, MAX_SOURCE);
  if (flags.includes('q')) return pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  // The flag x drops white space, but not inside a class.
  const source = flags.includes('x')
    ? pattern.replace(/(\\\S|\[(?:\\.|[^\]\\])*\])|[ \t\n\r]/gs, '$1')
    : pattern;
  return source.replace(TOKEN, (token, members?: string, without?: string) => {
    if (members === undefined) return escapeFor(token) === token ? token : `[${escapeFor(token)}]`;
    const base = `[${members.replace(ESCAPE, escapeFor)}]`;
    return without === undefined ? base : difference(base, without.replace(ESCAPE, escapeFor), budget);
  });
}

/** Compiles a pattern, and spends what it costs to run it on an input. */
export function regexFor(pattern: string, flags: string, input: string, budget: StepBudget): RE2JS {
  const id = `${flags.length} ${flags}${pattern}`;
  let regex = compiled.get(id);
  if (regex === undefined) {
    if (compiled.size > MAX_KEPT) compiled.clear();
    regex = compileSafely(translated(pattern, flags, budget), flags.replace(/[xq]/g, ''));
    compiled.set(id, regex);
  }
  budget.spend((regex.programSize() * (input.length + 20)) / 20);
  return regex;
}
