import { HIDDEN, KEYS } from '../../reads/source';
import { forEachField, replaceItem, shallowCopy } from '../../values/contents';
import { type Fields, isObject } from '../../values/kinds';
import { dataDescriptor, defineOwn, divert, restore } from '../../values/properties';
import type { Node } from '../node';

export interface Tapped extends Node {
  /** What a read of an own attribute through the proxy gives. */
  readField(key: string | symbol): unknown;
}

/** Node prints an accessor as `[Getter/Setter]`, unless the object says how it is to be shown. */
const INSPECT = Symbol.for('nodejs.util.inspect.custom');

function asData(this: object): object {
  const copy = shallowCopy(this) as Fields;
  delete copy[INSPECT];
  return copy;
}

/**
 * Lets code whose `this` is an original be heard: while a tap is open, the attributes of the original are
 * accessors that lead to the proxy.
 */
export class Tap {
  private users = 0;
  private isPermanent = false;

  /** `write` takes the assignments to the original. */
  constructor(
    private readonly node: Tapped,
    private readonly write: (key: string | symbol, value: unknown) => void,
  ) {}

  open(): void {
    const { node } = this;
    const { raw, role } = node;
    this.users++;
    role.reads.note(node, HIDDEN);
    role.reads.note(node, KEYS);
    forEachField(raw, (value, key) => {
      if (!Reflect.getOwnPropertyDescriptor(raw, key)?.configurable) this.lend(key, value);
      else if (key !== INSPECT) this.divert(key);
    });
  }

  close(): void {
    if (--this.users > 0) return;
    const { raw, role } = this.node;
    forEachField(raw, (value, key) => {
      if (!this.isPermanent) restore(raw, key);
      if (isObject(value) && role.watcher.find(value)?.proxy === value)
        replaceItem(raw, key, role.watcher.store(value));
    });
  }

  /** A function that was made with the original for its `this` may use it at any time, as from a timer. */
  keepOpen(): void {
    const { raw } = this.node;
    if (!this.isPermanent && !(INSPECT in raw)) defineOwn(raw, INSPECT, dataDescriptor(asData, false));
    this.isPermanent = true;
  }

  private divert(key: string | symbol): void {
    const { node } = this;
    divert(
      node.raw,
      key,
      () => node.readField(key),
      (value, receiver) => {
        if (receiver === node.raw) this.write(key, value);
        else Reflect.defineProperty(receiver, key, dataDescriptor(value));
      },
    );
  }

  /** An attribute of a sealed object cannot become an accessor, but can hold a proxy for a while. */
  private lend(key: string | symbol, value: unknown): void {
    const read = this.node.readField(key);
    if (isObject(value)) replaceItem(this.node.raw, key, read);
  }
}
