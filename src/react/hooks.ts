import { useMemo, useSyncExternalStore } from 'react';
import type { Frozen } from '../immutable/frozen-types';
import { snapshotsOf } from '../immutable/snapshots';
import { hostWatching, type Node, type PluginHost } from '../plugin';
import { type BrokenRequirement, UsageError } from '../values/errors';
import { show } from '../values/show';
import { FailureList } from './failure-list';
import { updatesOf } from './updates';

/** Follows what a reader gives, which has to be the same object for as long as nothing in it has changed. */
function useWatched<R>(
  hook: string,
  object: object,
  readerFor: (host: PluginHost, object: object) => () => R,
): R {
  const [subscribe, read] = useMemo(() => {
    const host = hostWatching(object);
    if (host === undefined)
      throw new UsageError(
        `${hook} takes a watched object, not ${show(object)}. Pass what engine.watch() returned.`,
      );
    const [updates, reader] = [updatesOf(host), readerFor(host, object)];
    return [updates.subscribe, () => updates.reading(reader)] as const;
  }, [hook, object, readerFor]);
  return useSyncExternalStore(subscribe, read, read);
}

function snapshotReader(host: PluginHost, object: object): () => object {
  // Pending private state would be copied anew at each read, and React would render without end.
  return () => snapshotsOf(host).take(object, false);
}

/** The components of a form share one list, so that a write costs the same however many of them ask. */
const lists = new WeakMap<Node, FailureList>();

function failureReader(host: PluginHost, object: object): () => readonly BrokenRequirement[] {
  const node = host.watcher.find(object) as Node;
  if (node.config.isData && !node.config.isRoot && !node.isUnwatched) {
    throw new UsageError(
      `useFailures() takes the watched object itself, and ${show(object)} is part of one. Pass that, and pick its failures by their path.`,
    );
  }
  const list = lists.get(node) ?? new FailureList(host, object);
  lists.set(node, list);
  return () => list.at(updatesOf(host).version);
}

/**
 * A frozen copy of a watched object, or of data inside one. The component renders again when that has changed.
 *
 * @example
 * const { nights } = useSnapshot(form);
 * return <input value={nights} onChange={(event) => { form.nights = event.target.valueAsNumber; }} />;
 */
export function useSnapshot<T extends object>(object: T): Frozen<T> {
  return useWatched('useSnapshot()', object, snapshotReader) as Frozen<T>;
}

/**
 * The requirements that a watched object breaks, as `validate` lists them. The component renders again when they have
 * changed.
 *
 * @example
 * const failure = useFailures(form).find(({ path }) => path === 'email');
 * return <p>{failure?.message}</p>;
 */
export function useFailures(object: object): readonly BrokenRequirement[] {
  return useWatched('useFailures()', object, failureReader);
}
