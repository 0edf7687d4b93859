import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { checkNesting } from '../limits';
import type { Scanner } from './scanner';
import { ANY, type Type } from './types';

/** Reads a type such as `number`, `taxes.tRate` or `list<context<a: string>>`. An unknown name is `fallback`, if given. */
export function parseType(scanner: Scanner, fallback?: Type, depth = 0): Type {
  checkNesting(depth);
  const inner = (): Type => parseType(scanner, fallback, depth + 1);
  const word = (): string => scanner.name() ?? scanner.fail('a type');
  let name = word();
  while (scanner.match(/\.(?!\.)/y)) name += `.${word()}`;
  if ((name === 'list' || name === 'range') && scanner.take('<'))
    return { kind: name, item: scanner.closed('>', inner()) };
  if (name === 'context' && scanner.take('<')) {
    const entries = scanner.until('>', (): [string, Type] => [scanner.closed(':', word()), inner()]);
    return { kind: name, entries: new Map(entries) };
  }
  if (name === 'function' && scanner.take('<'))
    return { kind: name, parameters: scanner.until('>', inner), result: scanner.take('->') ? inner() : ANY };
  const type = scanner.vocabulary.typeNamed(name) ?? fallback;
  if (type === undefined) throw new UsageError(`${quote(name)} is not a type of FEEL or of the model.`);
  return type;
}
