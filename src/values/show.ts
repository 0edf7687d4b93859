import { unwrap } from './identity';
import { classNameOf, isClass, isDate, isError, isMap, isObject, isRegExp, isSet, kindOf } from './kinds';
import { ownProperty } from './properties';
import { textOfValue } from './value-classes';

const MAX_TEXT = 60;
const MAX_ITEMS = 5;
const MAX_DEPTH = 2;

export function cut(text: string, length: number = MAX_TEXT): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** Escapes control characters, so that users' text stays on one line and cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function quote(text: string): string {
  return `'${printable(text.replace(/['\\]/g, '\\$&'))}'`;
}

export function showKey(key: PropertyKey): string {
  if (typeof key !== 'string') return `[${String(key)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? key : quote(key);
}

export function showPath(path: readonly unknown[]): string {
  return cut(path.map((key) => (isObject(key) ? show(key) : printable(String(key)))).join('.'), 2 * MAX_TEXT);
}

/** A value on one short line, much as it would be written in code. */
export function show(shown: unknown, depth = 0): string {
  const value = unwrap(shown);
  if (typeof value === 'string') return quote(cut(value));
  if (typeof value === 'bigint') return `${cut(String(value))}n`;
  if (typeof value === 'function') {
    return value.name || isClass(value) ? value.name || 'class' : cut(String(value).replace(/\s+/g, ' '));
  }
  if (!isObject(value) || isRegExp(value)) return String(value);
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  if (isError(value)) return printable(cut(`${value.name}: ${value.message}`, 4 * MAX_TEXT));
  const text = textOfValue(value);
  if (text !== undefined) return `${classNameOf(value)}(${printable(cut(text))})`;
  return cut(showContents(value, depth), 2 * MAX_TEXT);
}

function showContents(value: object, depth: number): string {
  const inner = (item: unknown): string => show(item, depth + 1);
  const list = <T>(items: Iterable<T>, size: number, showItem: (item: T) => string): string => {
    if (size > 0 && depth >= MAX_DEPTH) return '…';
    const parts: string[] = [];
    for (const item of items) if (parts.push(showItem(item)) === MAX_ITEMS) break;
    return [...parts, ...(size > MAX_ITEMS ? [`… ${size - MAX_ITEMS} more`] : [])].join(', ');
  };
  if (Array.isArray(value)) return `[${list(value, value.length, inner)}]`;
  if (isSet(value)) return `Set [${list(value, value.size, inner)}]`;
  if (isMap(value)) {
    return `Map [${list(value, value.size, ([key, item]) => `${inner(key)} => ${inner(item)}`)}]`;
  }
  const keys = Object.keys(value);
  const fields = list(keys, keys.length, (key) => {
    const descriptor = ownProperty(value, key);
    return `${showKey(key)}: ${descriptor?.get ? '(getter)' : inner(descriptor?.value)}`;
  });
  return `${kindOf(value) ? '' : `${classNameOf(value)} `}${fields ? `{ ${fields} }` : '{}'}`;
}

/** Text as the label of a Mermaid diagram. Mermaid finds "direction LR" even inside one, so that space is escaped too. */
export function mermaidLabel(text: string): string {
  return text.replace(
    /[^\p{L}\p{N} ]|^ | $|(?<=direction) /giu,
    (character) => `#${character.codePointAt(0)};`,
  );
}
