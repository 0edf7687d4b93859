import { useEffect, useState } from 'react';

/**
 * An engine that lives as long as the component is mounted. The effect that disposes of an engine must be the one that
 * made it: StrictMode runs an effect, cleans it up and runs it again, and keeps state and memos across that.
 */
export function useEngine<T extends { readonly engine: { dispose(): void } }>(open: () => T): T | undefined {
  const [opened, setOpened] = useState<T>();
  useEffect(() => {
    const fresh = open();
    setOpened(fresh);
    return () => fresh.engine.dispose();
  }, [open]);
  return opened;
}
