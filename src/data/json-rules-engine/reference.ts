import { type Fields, isObject } from '../../values/kinds';
import { stringOf } from '../json/document';
import { compilePath } from './json-path';

export type PathResolver = { resolve(value: object, path: string): unknown }['resolve'];

/** A fact, as a condition asks for it. */
export interface Reference {
  readonly fact: string;
  readonly params: unknown;
  readonly path: string | undefined;
  readonly follow: ((value: object) => unknown) | undefined;
}

export const namesFact = (operand: unknown): operand is Fields =>
  isObject(operand) && Object.hasOwn(operand, 'fact');

export function referenceOf({ fact, params, path }: Fields, resolver: PathResolver | undefined): Reference {
  const name = stringOf('A fact', fact);
  if (!path) return { fact: name, params, path: undefined, follow: undefined };
  const text = resolver ? (path as string) : stringOf('A path', path);
  return {
    fact: name,
    params,
    path: text,
    follow: resolver ? (value) => resolver(value, text) : compilePath(text),
  };
}
