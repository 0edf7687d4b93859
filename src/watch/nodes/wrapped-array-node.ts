import { ITEMS } from '../../graph/atom';
import type { AnyFunction } from '../../values/kinds';
import { nodeOf } from '../node';
import { ArrayNode, rewrite } from './array-node';
import { standInFor } from './methods';

/** The standard methods that a library's own version has to run for. The others only hand out items. */
const OWN = /^(?:push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|includes|indexOf|lastIndexOf)$/;

const methods = new WeakMap<AnyFunction, AnyFunction>();

/** An array that Vue, MobX or Mongoose has wrapped. Its own methods do the work, and it is compared before and after. */
export class WrappedArrayNode extends ArrayNode {
  protected override readonly hasBuiltInMethods = false;

  override set(raw: unknown[], key: string | symbol, value: unknown, receiver: unknown): boolean {
    if (key !== 'length') return super.set(raw, key, value, receiver);
    rewrite(this, () => Reflect.set(raw, key, value));
    return true;
  }

  protected override readFunction(key: string | symbol, fn: AnyFunction): unknown {
    if (key in Array.prototype && !OWN.test(String(key)))
      return super.readFunction(key, Reflect.get(Array.prototype, key));
    return standInFor(methods, fn, (_, self, args) => {
      const node = nodeOf(self);
      if (!(node instanceof WrappedArrayNode)) return fn.apply(self, args);
      const { graph, watcher } = node.config;
      let result: unknown;
      graph.read(node, ITEMS);
      const call = (): void => {
        result = fn.apply(
          node.raw,
          args.map((arg) => watcher.store(arg)),
        );
      };
      // The library may write to the owner of the array before the call has ended.
      watcher.kernel.transaction(() => rewrite(node, call));
      return watcher.find(result)?.proxy ?? result;
    });
  }
}
