import { Hold } from '../cascade/hold';
import type { FilterData } from '../filters/data';
import { compileFilter } from '../filters/match-filter';
import { parseAlternatives } from '../filters/parse';
import { noteInterest } from '../rules/interest';
import type { Backstage, Core } from './core';
import { supposedChange } from './supposed-change';
import { reserveNames } from './watching';

export function createCore(backstage: Backstage): Core {
  const { kernel } = backstage;
  return {
    backstage,
    failures: kernel.publisher.failures,
    transaction: (fn) => kernel.transaction(fn),
    addEffects(effects) {
      for (const effect of effects) kernel.cascade?.addEffect(effect);
    },
    hold: (object) => new Hold(kernel, object),
    intercept(attribute, types, interceptor) {
      const classes = types.map((type): FilterData => ({ kind: 'class', type }));
      const names: FilterData[] = [{ kind: 'name', name: attribute }];
      const filters = types.length === 0 ? names : [{ kind: 'either', filters: classes } as const, ...names];
      reserveNames(backstage, filters);
      noteInterest(kernel.paths, filters, 'add');
      const remove = kernel.interceptors.add(
        attribute,
        ({ proxy, config }, value, write) =>
          (!config.watcher.isMuted && interceptor(proxy, value)) || write(),
      );
      let isRemoved = false;
      return () => {
        if (!isRemoved) noteInterest(kernel.paths, filters, 'remove');
        isRemoved = true;
        remove();
      };
    },
    testFor(filters) {
      const matches = compileFilter(parseAlternatives(filters));
      return (object) => {
        kernel.reads.provide();
        return matches(supposedChange('attach()', kernel.values, object, []));
      };
    },
  };
}
