import type { Callable } from '../values';
import { CAMUNDA_FUNCTIONS } from './camunda';
import { CONTEXT_FUNCTIONS } from './contexts';
import { libraryOf } from './define';
import { LIST_FUNCTIONS } from './lists';
import { NUMBER_FUNCTIONS } from './numbers';
import { RANGE_FUNCTIONS } from './ranges';
import { STRING_FUNCTIONS } from './strings';
import { TIME_FUNCTIONS } from './times';

const STANDARD = [
  NUMBER_FUNCTIONS,
  STRING_FUNCTIONS,
  LIST_FUNCTIONS,
  CONTEXT_FUNCTIONS,
  RANGE_FUNCTIONS,
  TIME_FUNCTIONS,
];

export const BUILT_INS: ReadonlyMap<string, Callable> = libraryOf(STANDARD, true);

/** Camunda does not convert an argument between a list of one item and that item. */
export const CAMUNDA_BUILT_INS: ReadonlyMap<string, Callable> = libraryOf(
  [CAMUNDA_FUNCTIONS, ...STANDARD],
  false,
);

/** The functions that a table may not call ahead of time, even with constant arguments. */
export const IMPURE: ReadonlySet<string> = new Set(['now', 'today', 'uuid', 'random number', 'assert']);
