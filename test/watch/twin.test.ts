import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unwrap } from 'volute';
import { runs, SEED, undone, watched } from '../support/helpers';
import { anOperation, containersOf, dump, play, startingData, treeCopy } from '../support/random-data';

const isObject = (value) => typeof value === 'object' && value !== null;

/** A value is live, so it may show later writes of its cascade. Writes beneath it may then find no place. */
function feed(mirror, { path, value }) {
  const holder = path.slice(0, -1).reduce((it, key) => (it instanceof Map ? it.get(key) : it?.[key]), mirror);
  if (holder instanceof Map) holder.set(path.at(-1), treeCopy(value));
  else if (isObject(holder)) holder[path.at(-1)] = treeCopy(value);
}

const aRound = fc.record({
  how: fc.constantFrom('one by one', 'one by one', 'together', 'undone'),
  operations: fc.array(anOperation, { minLength: 1, maxLength: 6 }),
});

test('a watched structure, its plain twin and a mirror fed from changes$ stay equal, and a throw restores', () => {
  fc.assert(
    fc.property(fc.array(aRound, { minLength: 3, maxLength: 8 }), (rounds) => {
      const { engine, object } = watched(startingData());
      const [twin, mirror] = [startingData(), startingData()];
      engine.changes$.subscribe((change) => feed(mirror, change));
      // References are held across rounds and never read again, so their paths must be kept true.
      const [held, heldOfTwin] = [containersOf(object), containersOf(twin)];
      for (const { how, operations } of rounds) {
        const playAll = (containers) => operations.forEach((operation) => void play(operation, containers));
        if (how === 'undone') undone(engine, () => playAll(held));
        else {
          if (how === 'together') engine.transaction(() => playAll(held));
          else playAll(held);
          playAll(heldOfTwin);
        }
        expect(held.map((container) => dump(unwrap(container)))).toEqual(heldOfTwin.map(dump));
        expect(mirror).toEqual(twin);
      }
      expect(dump(object)).toBe(dump(twin));
      expect(dump(structuredClone(unwrap(object)))).toBe(dump(twin));
    }),
    { seed: SEED, numRuns: runs(1000) },
  );
});
