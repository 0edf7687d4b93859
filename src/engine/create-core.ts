import { Hold } from '../cascade/hold';
import type { FilterData } from '../filters/data';
import { compileFilter } from '../filters/match-filter';
import { parseAlternatives } from '../filters/parse';
import { noteInterest } from '../rules/interest';
import type { Backstage, Core } from './core';
import { supposedChange } from './supposed-change';
import { reserveNames } from './watching';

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
    intercept(attribute, types, interceptor) {
      const classes = types.map((type): FilterData => ({ kind: 'class', type }));
      const names: FilterData[] = [{ kind: 'name', name: attribute }];
      const filters = types.length === 0 ? names : [{ kind: 'either', filters: classes } as const, ...names];
      reserveNames(backstage, filters);
      noteInterest(scheduler.trails, filters, 'add');
      const remove = scheduler.writeGuards.add(
        attribute,
        ({ proxy, role }, value, write) => (!role.watcher.isMuted && interceptor(proxy, value)) || write(),
      );
      let isRemoved = false;
      return () => {
        if (!isRemoved) noteInterest(scheduler.trails, filters, 'remove');
        isRemoved = true;
        remove();
      };
    },
    testFor(filters) {
      const matches = compileFilter(parseAlternatives(filters));
      return (object) => {
        scheduler.reads.provide();
        return matches(supposedChange('attach()', scheduler.values, object, []));
      };
    },
  };
}
