const PLAIN = '0123456789+-()abcdefghijklmnprstuvwxyz';
const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵖʳˢᵗᵘᵛʷˣʸᶻ';
const LOWERED = '₀₁₂₃₄₅₆₇₈₉';

const HAS_MARK = /* @__PURE__ */ new RegExp(`[${RAISED}${LOWERED}]`);
const MARKS = /* @__PURE__ */ new RegExp(`[${RAISED}](?:[, ]?[${RAISED}])*|(?<=\\d)[${LOWERED}]+`, 'g');
/** A length with a power, as in `m2`. */
const AREA = /(?<!\p{L})([kcdm]?m|ft|in|yd|mi)[23²³]$/u;

/**
 * A run of a cell's text that is set above or below the line, in characters that keep it apart from the text `before`
 * it. What is part of a word stays plain: `1st`, `m2`, `CO2`.
 */
export function shifted(run: string, alignment: string | undefined, before: string): string {
  if (alignment === 'subscript' && /\d$/.test(before.slice(-1)))
    return run.replace(/\d/g, (digit) => LOWERED[Number(digit)] as string);
  if (alignment !== 'superscript' || AREA.test(before.slice(-3) + run.trimEnd())) return run;
  const isMark = /\d/.test(run) || /^\(?[a-df-z]\)?$/.test(run.trim());
  return isMark ? run.replace(/./g, (sign) => RAISED[PLAIN.indexOf(sign)] ?? sign) : run;
}

/** A text without its footnote marks and exponents, or `undefined` if it has none. */
export function withoutMarks(text: string): string | undefined {
  if (!HAS_MARK.test(text)) return undefined;
  const plain = text.replace(MARKS, (mark, at: number) =>
    AREA.test(text.slice(Math.max(0, at - 3), at) + mark) ? mark : '',
  );
  return plain === text ? undefined : plain.trim();
}
