import type { Callable } from '../values';
import { callableOf } from './define';
import { LIST_FUNCTIONS } from './lists';
import { NUMBER_FUNCTIONS } from './numbers';
import { STRING_FUNCTIONS } from './strings';
import { TIME_FUNCTIONS } from './times';

export const BUILT_INS: ReadonlyMap<string, Callable> = new Map(
  Object.entries({ ...NUMBER_FUNCTIONS, ...STRING_FUNCTIONS, ...LIST_FUNCTIONS, ...TIME_FUNCTIONS }).map(
    ([name, forms]) => [name, callableOf(forms)],
  ),
);
