import type { Literal, UnaryTest } from './split-cell';

// The ways in which people write a test in words. Each may also be plain text.

/** No phrase is longer. */
export const MAX_PHRASE = 100;

const ANY =
  /^(\*|-{2,}|_+|\(?(any|all)\)?|any ?(thing|one|body|where|value)|every ?(thing|one|body|where)|either|both|don['’]?t care|doesn['’]?t matter|whatever|no limit|alle|egal|beliebig|tous|todos)$/i;
const THE_REST =
  /^(\(?(all |any |everything |anything |everyone )?(else|others?)\)?|otherwise|default|fallback|(the )?rest( of .*)?|remaining|(any|all|every|other) \p{L}+( \p{L}+)?|n\/a|n\.a\.|irrelevant|sonst(ige)?|andere|autres?|otros?|same|ditto|as above|〃)$/iu;

/** Words such as `any` and `*`. */
export const meansAny = (text: string): boolean => ANY.test(text);
/** Words such as `other` and `default`, which are often the name of a category too. */
export const meansTheRest = (text: string): boolean => THE_REST.test(text);
export const mayMeanAnyValue = (text: string): boolean => meansAny(text) || meansTheRest(text);

export const meansNil = (text: string): boolean =>
  /^\(?(is )?(empty|blank|none|nil|nothing|missing|undefined|unset|not set|no value|is null|leer)\)?$/i.test(
    text,
  );

const YES =
  /^(y|yes|t|true|1|x|[✓✔☑✅]\ufe0f?|on|enabled|checked|j|ja|oui|s[ií]|sì|sim|tak|wahr|vrai|да|是|はい)$/iu;
const NO =
  /^(n|no|f|false|0|[✗✘☐❌]|off|disabled|unchecked|nein|nee|nej|non|não|nie|falsch|faux|нет|否|いいえ)$/iu;

export function yesOrNo(text: string): boolean | undefined {
  return YES.test(text) ? true : NO.test(text) ? false : undefined;
}

const COMPARISONS: readonly (readonly [operator: string, pattern: RegExp])[] = [
  ['>=', /^(?:at least|from|since|min\.?|minimum|no less than|on or after) (.+)$/i],
  ['>=', /^(.+?)(?: ?\+| (?:or|and|&) (?:more|over|above|up|older|higher|greater|later|after))$/i],
  ['<=', /^(?:at most|up to|max\.?|maximum|no more than|on or before) (.+)$/i],
  ['<=', /^(.+?) (?:or|and|&) (?:less|fewer|under|below|younger|lower|earlier|before)$/i],
  ['>', /^(?:over|above|after|(?:more|greater|older|higher) than) (.+)$/i],
  ['<', /^(?:under|below|before|(?:less|fewer|younger|lower) than) (.+)$/i],
];
const RANGES = [
  /^between (.+?) and (.+)$/i,
  /^(?:from )?(.+?) (?:to|through|thru|bis|[-–—~]) (.+)$/i,
  /^(.+?) ?[–—~] ?(.+)$/,
  /^(-?[^-]+?) ?- ?(-?[^-]+)$/,
];

const bare = (text: string): Literal => ({ text, form: 'bare' });

/** The range or the comparison that a text such as `1-5`, `65+` or `under 18` would be, whatever its ends are. */
export function testInWords(text: string): UnaryTest | undefined {
  if (text.length > MAX_PHRASE) return undefined;
  for (const pattern of RANGES) {
    const [, low, high = ''] = pattern.exec(text) ?? [];
    if (low !== undefined && !/^up$/i.test(low))
      return { low: bare(low), high: bare(high), isLowOpen: false, isHighOpen: false };
  }
  for (const [operator, pattern] of COMPARISONS) {
    const bound = pattern.exec(text)?.[1];
    if (bound !== undefined) return { operator, literal: bare(bound) };
  }
  return undefined;
}

const OPEN_ENDS: typeof COMPARISONS = [
  ['>=', /^(?:starting(?: from| on| at)?|as of|effective|seit) (.+)$/i],
  ['>=', /^(?:from )?(.+?)(?: ?[-–—~→]| onwards?| upwards?| plus)$/i],
  ['<=', /^(?:(?:up )?until|till|through|thru|to|by|bis) (.+)$/i],
  ['<=', /^[–—~] ?(.+)$/],
];

/** The comparison that a text such as `until May` or `100-` may be. No option makes it one, as its end is unclear. */
export function looseTestInWords(text: string): UnaryTest | undefined {
  for (const [operator, pattern] of OPEN_ENDS) {
    const bound = pattern.exec(text)?.[1];
    if (bound !== undefined) return { operator, literal: bare(bound) };
  }
  return undefined;
}
