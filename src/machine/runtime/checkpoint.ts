import type { Action } from '../../plugin';
import { mapItems, shallowCopy } from '../../values/contents';
import { type Fields, isDate, isObject, kindOf } from '../../values/kinds';

/** Puts an object that no engine watches back as it is now, with the plain data beneath it. */
export class Checkpoint implements Action {
  private readonly before = new Map<object, object>();
  private after: Map<object, object> | undefined = undefined;

  constructor(object: object) {
    const note = (item: unknown): unknown => {
      if (isObject(item) && kindOf(item) !== undefined && !this.before.has(item))
        this.before.set(item, shallowCopy(item));
      return item;
    };
    this.before.set(object, shallowCopy(object));
    for (const copy of this.before.values()) mapItems(copy, note);
  }

  /** What is written from now on may be anybody's, and stays. */
  seal(): void {
    this.after = new Map([...this.before.keys()].map((piece) => [piece, shallowCopy(piece)]));
  }

  undo(): void {
    for (const [piece, before] of this.before) {
      const after = this.after?.get(piece) ?? shallowCopy(piece);
      if ((kindOf(piece) ?? 'object') === 'object') restoreFields(piece, before, after);
      else if (haveSameItems(piece, after) && !haveSameItems(piece, before)) restoreItems(piece, before);
    }
  }
}

function restoreFields(piece: object, before: object, after: object): void {
  const agree = (a: object, b: object, key: PropertyKey): boolean =>
    Object.hasOwn(a, key) === Object.hasOwn(b, key) &&
    Object.is(
      Reflect.getOwnPropertyDescriptor(a, key)?.value,
      Reflect.getOwnPropertyDescriptor(b, key)?.value,
    );
  for (const key of new Set([...Reflect.ownKeys(before), ...Reflect.ownKeys(after)])) {
    if (agree(before, after, key) || !agree(piece, after, key)) continue;
    if (Object.hasOwn(before, key)) Reflect.set(piece, key, (before as Fields)[key]);
    else Reflect.deleteProperty(piece, key);
  }
}

function itemsOf(piece: object): unknown[] {
  return isDate(piece) ? [piece.getTime()] : [...(piece as Map<unknown, unknown>).entries()].flat();
}

function haveSameItems(a: object, b: object): boolean {
  const [these, those] = [itemsOf(a), itemsOf(b)];
  return these.length === those.length && these.every((item, i) => Object.is(item, those[i]));
}

function restoreItems(piece: object, before: object): void {
  if (isDate(piece)) piece.setTime((before as Date).getTime());
  else if (Array.isArray(piece)) {
    piece.length = 0;
    Object.assign(piece, before, { length: (before as unknown[]).length });
  } else {
    const collection = piece as Map<unknown, unknown> | Set<unknown>;
    collection.clear();
    for (const [key, item] of (before as typeof collection).entries())
      'add' in collection ? collection.add(key) : collection.set(key, item);
  }
}
