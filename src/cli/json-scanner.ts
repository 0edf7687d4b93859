// Finds where JSON values begin and end, so that their text can be passed on as it was written.

/** The end of the string that starts at a position, or -1 if the text ends first. */
function endOfString(text: string, start: number): number {
  for (let i = start + 1; i < text.length; i++) {
    const character = text[i];
    if (character === '"') return i + 1;
    if (character === '\\') i++;
  }
  return -1;
}

/** The end of the object or the list that starts at a position, or -1 if the text ends first. */
export function endOfNested(text: string, start: number): number {
  let depth = 0;
  for (let i = start; i >= 0 && i < text.length; ) {
    const character = text[i];
    if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth === 0) return i + 1;
    i = character === '"' ? endOfString(text, i) : i + 1;
  }
  return -1;
}

/** Where the value of a key is in the text of a valid object. */
function placeOf(text: string, key: string): [start: number, end: number] | undefined {
  let place: [number, number] | undefined;
  for (let i = text.indexOf('"'); i >= 0; ) {
    const keyEnd = endOfString(text, i);
    const start = keyEnd + text.slice(keyEnd).search(/[^\s:]/);
    const first = text[start];
    const end =
      first === '"'
        ? endOfString(text, start)
        : first === '{' || first === '['
          ? endOfNested(text, start)
          : start + text.slice(start).search(/[\s,}]/);
    if (JSON.parse(text.slice(i, keyEnd)) === key) place = [start, end];
    i = text.indexOf('"', end);
  }
  return place;
}

/** The text of an object with a value at a path. `parsed` is what the text held before any was added. */
export function withValue(
  text: string,
  parsed: object | undefined,
  [key = '', ...rest]: readonly string[],
  value: unknown,
): string {
  const place =
    parsed === undefined || rest.length > 0 || Object.hasOwn(parsed, key) ? placeOf(text, key) : undefined;
  const old = place === undefined ? '' : text.slice(...place);
  const json =
    rest.length === 0
      ? JSON.stringify(value)
      : withValue(old.startsWith('{') ? old : '{}', undefined, rest, value);
  if (place !== undefined) return text.slice(0, place[0]) + json + text.slice(place[1]);
  const body = text.slice(0, -1).trimEnd();
  // It follows the layout of the first member.
  const [, indent = '', space = ''] = /^\{(\s*)"(?:[^"\\]|\\.)*"\s*:( ?)/.exec(text) ?? [];
  return `${body}${body === '{' ? '' : ','}${indent || space}${JSON.stringify(key)}:${space}${json}${text.slice(body.length)}`;
}
