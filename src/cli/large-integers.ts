import { type Fields, isObject } from '../values/kinds';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;
const NUMERAL = /^(-?\d{1,400})(?:\.(\d{1,400}))?(?:e\+?(\d{1,3}))?$/i;

/** The value of a numeral that is an integer past 2^53, where numbers no longer tell one from the next. */
export function largeIntegerOf(numeral: string): bigint | undefined {
  if (numeral.length < 16 || !(Math.abs(Number(numeral)) > Number.MAX_SAFE_INTEGER)) return undefined;
  const [, whole, fraction = '', exponent = '0'] = NUMERAL.exec(numeral) ?? [];
  const places = Number(exponent);
  if (whole === undefined || /[1-9]/.test(fraction.slice(places))) return undefined;
  return BigInt(whole + fraction.slice(0, places).padEnd(places, '0'));
}

/** Puts the large integers of a JSON text back into the object that `JSON.parse` has made of it with rounded ones. */
export function restoreLargeIntegers(
  text: string,
  parsed: Fields,
  convert: (key: string, value: bigint) => unknown,
): void {
  if (!/[:,[]\s*-?[\d.]{16}/.test(text)) return;
  const quotedText = text.replace(TOKEN, (token) =>
    largeIntegerOf(token) === undefined ? token : `"${token}"`,
  );
  const pending: [rounded: Fields, exact: Fields, key: string][] = [[parsed, JSON.parse(quotedText), '']];
  for (const [rounded, exact, outerKey] of pending) {
    for (const [key, value] of Object.entries(rounded)) {
      const [twin, name] = [exact[key], Array.isArray(rounded) ? outerKey : key];
      if (isObject(value)) pending.push([value as Fields, twin as Fields, name]);
      else if (typeof value === 'number' && typeof twin === 'string')
        rounded[key] = convert(name, largeIntegerOf(twin) as bigint);
    }
  }
}
