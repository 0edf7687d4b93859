import { Hold } from '../cascade/hold';
import { compileFilter } from '../filters/match-filter';
import { parseAlternatives } from '../filters/parse';
import type { Backstage, Core } from './core';
import { supposedChange } from './supposed-change';

export function createCore(backstage: Backstage): Core {
  const { scheduler } = backstage;
  return {
    backstage,
    failures: scheduler.publisher.failures,
    transaction: (fn) => scheduler.transaction(fn),
    addEffects(effects) {
      for (const effect of effects) scheduler.cascade?.addEffect(effect);
    },
    hold: (object) => new Hold(scheduler, object),
    intercept: (attribute, interceptor) =>
      scheduler.writeGuards.add(
        attribute,
        ({ proxy, role }, value, write) => (!role.watcher.isMuted && interceptor(proxy, value)) || write(),
      ),
    testFor(filters) {
      const matches = compileFilter(parseAlternatives(filters));
      return (object) => {
        scheduler.reads.provide();
        return matches(supposedChange('attach()', scheduler.values, object, []));
      };
    },
  };
}
