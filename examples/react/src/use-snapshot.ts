import { useCallback, useSyncExternalStore } from 'react';
import type { Engine } from 'volute';

/** Renders again when a cascade has changed the object. */
export function useSnapshot<T extends object>(engine: Engine, object: T) {
  const subscribe = useCallback(
    (onChange: () => void) => {
      const subscription = engine.commits$.subscribe(onChange);
      return () => subscription.unsubscribe();
    },
    [engine],
  );
  return useSyncExternalStore(subscribe, () => engine.snapshot(object));
}
