import type { Affixes } from '../sheet';
import { timeFormatOf } from './time-formats';

/** What a number format makes of a stored number. */
export interface NumberFormat {
  /** The text that it shows, where that is no amount: a date, a time, a code or a word. */
  readonly textOf?: (stored: number) => string | undefined;
  /** The fixed number of decimal places that it shows. */
  readonly decimals?: number;
  /** The comparison that it shows around a number, or with no argument around a text. */
  readonly comparisonOf?: (stored?: number) => Affixes | undefined;
}

/** Cells of rules are parsed as tests, so a code goes in quotes. Facts keep the whole of a date that shows only a part. */
export type Purpose = 'rules' | 'facts';

/** The built-in formats that matter here, by ranges of their ids. */
const BUILT_IN: readonly (readonly [from: number, to: number, code: string])[] = [
  [2, 2, '0.00'],
  [14, 16, 'd-m-y'],
  [17, 17, 'mmm-yy'],
  [18, 21, 'h:mm'],
  [22, 22, 'd-m-y h:mm'],
  [27, 31, 'd-m-y'],
  [32, 33, 'h:mm'],
  [34, 36, 'd-m-y'],
  [45, 45, 'mm:ss'],
  [46, 46, '[h]:mm:ss'],
  [47, 47, 'mm:ss'],
  [50, 58, 'd-m-y'],
];

export function builtInCode(id: number): string {
  return BUILT_IN.find(([from, to]) => id >= from && id <= to)?.[2] ?? '';
}

/** One of the parts of a format between semicolons. */
interface Section {
  /** Its digit placeholders and other signs, and each piece of literal text after a `"`. */
  readonly tokens: readonly string[];
  readonly holds: ((stored: number) => boolean) | undefined;
}

const TOKEN = /"[^"]*"?|[\\_*].|\[[^\]]*\]|general|standard|./gis;

function conditionOf(token: string): Section['holds'] {
  const [, operator, bound] = /^\[([<>=]{1,2})(-?[\d.]+)\]$/.exec(token) ?? [];
  if (operator === undefined) return undefined;
  return (stored) => operator.includes(stored < Number(bound) ? '<' : stored > Number(bound) ? '>' : '=');
}

function sectionsOf(code: string): Section[] {
  const sections: { tokens: string[]; holds: Section['holds'] }[] = [{ tokens: [], holds: undefined }];
  for (const token of code.match(TOKEN) ?? []) {
    const section = sections.at(-1) as (typeof sections)[number];
    if (token === ';') sections.push({ tokens: [], holds: undefined });
    else if (/^\[\$[^-]/.test(token)) section.tokens.push('"$');
    else if (/^\[(?![hms]+\])/i.test(token)) section.holds ??= conditionOf(token);
    else if (/^["\\]/.test(token)) section.tokens.push(`"${token.slice(1).replace(/"$/, '')}`);
    else if (/^[-+() :$€£¥1-9]$/.test(token)) section.tokens.push(`"${token}`);
    else if (!/^[_*]/.test(token)) section.tokens.push(/^(general|standard)$/i.test(token) ? '@' : token);
  }
  return sections;
}

const isLiteral = (token: string): boolean => token.startsWith('"');
const isDigit = (token: string): boolean => token === '0' || token === '#';
const spelt = (tokens: readonly string[]): string =>
  tokens.map((token) => (isLiteral(token) ? token.slice(1) : token)).join('');

/** Whether a section lays digits out as a code, as `00000-0000` and `"A"000` do, and not as an amount with a unit. */
function isMask({ tokens }: Section): boolean {
  if (!tokens.every((token) => isLiteral(token) || isDigit(token))) return false;
  const [first, last] = [tokens.findIndex(isDigit), tokens.findLastIndex(isDigit)];
  const [digits, after] = [spelt(tokens.slice(first, last + 1)), spelt(tokens.slice(last + 1))];
  const isGrouped = /^#{1,3}([\s'’.,]###)*[\s'’.,]##0$/.test(digits);
  if (first < 0 || isGrouped || /\p{Sc}/u.test(spelt(tokens))) return false;
  return /[^0#]/.test(digits) || (/^00/.test(digits) && !/^\s*[\p{L}%°]/u.test(after));
}

/** Fills the placeholders from the right. The first takes all digits that are left. */
function masked({ tokens }: Section, digits: string): string {
  const first = tokens.findIndex(isDigit);
  let [text, rest] = ['', digits];
  for (let i = tokens.length - 1; i >= 0; i--) {
    const token = tokens[i] as string;
    if (isLiteral(token)) text = token.slice(1) + text;
    else {
      text = ((i === first ? rest : rest.slice(-1)) || (token === '0' ? '0' : '')) + text;
      rest = rest.slice(0, -1);
    }
  }
  return text.trim();
}

function sectionFor(sections: readonly Section[], stored: number): Section | undefined {
  if (sections.some(({ holds }) => holds)) return sections.find(({ holds }) => holds?.(stored) ?? true);
  return sections[stored < 0 ? 1 : stored === 0 ? 2 : 0] ?? sections[0];
}

const COMPARES_BEFORE =
  /[<>≤≥≠]|!=|\.\.|…|(?<!\p{L})(from|since|until|till|to|through|over|above|under|below|before|after|least|most|than|min(imum)?|max(imum)?|not|ab|bis|über|unter)(?![\p{L}-])/iu;
const COMPARES_AFTER =
  /[<>≤≥≠+…]|\.\.|(\b(or|and|oder|und)|&) \p{L}|\b(plus|onwards?|upwards?|max(imum)?|minimum)\b/iu;

/** The literal text around the value, if it makes a comparison of it, as in `">= "0` and `0"+"`. */
function comparisonIn({ tokens }: Section, hasSigns: boolean): Affixes | undefined {
  const isValue = (token: string): boolean => /^[0#?@dmyhs[]/i.test(token);
  const [first, last] = [tokens.findIndex(isValue), tokens.findLastIndex(isValue)];
  if (first < 0) return undefined;
  const [before, after] = [spelt(tokens.slice(0, first)), spelt(tokens.slice(last + 1))];
  if (/^ ?[-–—+] ?$/.test(after))
    return hasSigns && !COMPARES_BEFORE.test(before) ? undefined : [before, after];
  return COMPARES_BEFORE.test(before) || COMPARES_AFTER.test(after) ? [before, after] : undefined;
}

export function numberFormatOf(code: string, is1904: boolean, purpose: Purpose): NumberFormat {
  const sections = sectionsOf(code);
  const format = valueFormatOf(sections, is1904, purpose);
  // Where negative numbers end in a dash, a dash or a plus at the end is the sign.
  const hasSigns = /[-–—] ?$/.test(spelt(sections[1]?.tokens ?? []));
  const comparisons = new Map<Section | undefined, Affixes | undefined>(
    sections.map((section) => [section, comparisonIn(section, hasSigns)]),
  );
  if (purpose === 'facts' || ![...comparisons.values()].some(Boolean)) return format;
  const forText = sections.findLast(({ tokens }) => tokens.includes('@'));
  return {
    ...format,
    comparisonOf: (stored) => comparisons.get(stored === undefined ? forText : sectionFor(sections, stored)),
  };
}

function valueFormatOf(all: readonly Section[], is1904: boolean, purpose: Purpose): NumberFormat {
  const sections = all.filter(({ tokens }, i) => i === 0 || spelt(tokens) !== '@');
  const signs = sections
    .flatMap(({ tokens }) => tokens.map((token) => (isLiteral(token) ? ' ' : token)))
    .join('')
    .trim();
  if (/[dmyhs]/i.test(signs) && !/#|^0/.test(signs))
    return { textOf: timeFormatOf(signs.toLowerCase(), is1904, purpose === 'rules') };
  // A format such as "Yes";;"No" shows a word in place of the number.
  if (signs === '')
    return { textOf: (stored) => spelt(sectionFor(sections, stored)?.tokens ?? []).trim() || undefined };
  const masks = new Set(sections.filter(isMask));
  if (masks.size === 0) return { decimals: /^0\.(0+)$/.exec(spelt(sections[0]?.tokens ?? []))?.[1]?.length };
  return {
    textOf(stored) {
      const section = sectionFor(sections, stored);
      if (section === undefined || !masks.has(section) || !/^\d+$/.test(String(stored))) return undefined;
      const text = masked(section, String(stored));
      return /\D/.test(text) && purpose === 'rules' ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
    },
  };
}
