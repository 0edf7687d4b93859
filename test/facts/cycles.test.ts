import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CycleError, createEngine, gte, includes, lt, noneOf, ref } from 'volute';
import { count, createFacts } from 'volute/facts';
import { runs, SEED } from '../support/helpers';

class Town {
  isPort = false;
  isSupplied = false;
  constructor(public id) {}
}
class Road {
  constructor(
    public from,
    public to,
  ) {}
}
class Reached {
  constructor(public id) {}
}

/** Ways to say that a town is supplied if it is a port, or has a road from one that is. */
const SUPPLIES = {
  'inferred facts': (facts) => {
    facts.match('town', Town, { isPort: true }).infer(({ town }) => new Reached(town.id));
    facts
      .match('from', Reached)
      .match('road', Road, { from: ref('from.id') })
      .infer(({ road }) => new Reached(road.to));
    facts
      .match('town', Town)
      .some(Reached, { id: ref('town.id') })
      .conclude('town', { isSupplied: true });
  },
  conclusions: (facts, engine) => {
    engine.when(Town).when({ isPort: true }).conclude({ isSupplied: true });
    facts
      .match('road', Road)
      .some(Town, { id: ref('road.from'), isSupplied: true })
      .match('town', Town, { id: ref('road.to') })
      .conclude('town', { isSupplied: true });
  },
  'an aggregate': (facts, engine) => {
    engine.when(Town).when({ isPort: true }).conclude({ isSupplied: true });
    facts
      .match('road', Road)
      .aggregate('sources', Town, { id: ref('road.from'), isSupplied: true }, { n: count() })
      .match('town', Town, { id: ref('road.to'), rank: lt(ref('sources.n')) })
      .conclude('town', { isSupplied: true });
  },
  'lists of inferred facts': (facts) => {
    facts
      .collect('ports', Town, { isPort: true })
      .infer(({ ports }) => ports.map(({ id }) => new Reached(id)));
    facts
      .match('road', Road)
      .some(Reached, { id: ref('road.from') })
      .infer(({ road }) => [new Reached(road.to)]);
    facts
      .match('town', Town)
      .match('reached', Reached)
      .where(({ town, reached }) => town.id === reached.id)
      .conclude('town', { isSupplied: true });
  },
  'both, in turns': (facts, engine) => {
    engine
      .when(Town)
      .conclude({ isSupplied: (town) => town.isPort || facts.all(Reached).some(({ id }) => id === town.id) });
    facts
      .match('road', Road)
      .collect('sources', Town, { id: ref('road.from'), isSupplied: true })
      .match('town', Town, { id: ref('road.to'), rank: lt(ref('sources.length')) })
      .infer(({ town }) => new Reached(town.id));
  },
};

test.each(Object.keys(SUPPLIES))('what only a cycle supports goes, with %s', (way) => {
  const anEdit = fc.tuple(fc.constantFrom('build', 'build', 'close', 'divert', 'port'), fc.nat(4), fc.nat(4));
  const aRound = fc.tuple(
    fc.array(anEdit, { minLength: 1, maxLength: 3 }),
    fc.constantFrom('kept', 'kept', 'refused', 'undone'),
  );
  fc.assert(
    fc.property(fc.array(aRound, { maxLength: 20, size: 'max' }), (rounds) => {
      const engine = createEngine();
      const facts = createFacts(engine);
      SUPPLIES[way](facts, engine);
      const [news, heard] = [[], []];
      facts
        .match('town', Town, { isSupplied: true })
        .do(({ town }, { afterCommit }) => afterCommit(() => news.push(town.id)));
      engine
        .when(Town)
        .when('isSupplied')
        .do(({ object, afterCommit }) => afterCommit(() => heard.push(object.id)));
      const clerk = engine.watch({ round: 0, isRefusing: false });
      engine.when().require({ isRefusing: noneOf(true) });
      const history = engine.history(clerk);
      const towns = [0, 1, 2, 3, 4].map((id) => facts.insert(Object.assign(new Town(id), { rank: 0 })));
      const supplied = () => towns.flatMap(({ id, isSupplied }) => (isSupplied ? id : []));
      for (const [edits, fate] of rounds) {
        const [before, inferred] = [supplied(), facts.all(Reached)];
        news.length = heard.length = 0;
        const write = () =>
          engine.transaction(() => {
            Object.assign(clerk, { round: clerk.round + 1, isRefusing: fate === 'refused' });
            for (const [verb, i, j] of edits) {
              const road = facts.all(Road)[i];
              if (verb === 'build') facts.insert(new Road(i, j));
              else if (verb === 'port') towns[i].isPort = !towns[i].isPort;
              else if (road && verb === 'close') facts.retract(road);
              else if (road) road.from = j;
            }
          });
        if (fate === 'refused') expect(write).toThrow('isRefusing');
        else write();
        expect(news.sort()).toEqual(supplied().filter((id) => !before.includes(id)));
        expect(heard.sort()).toEqual(
          towns.flatMap(({ id }) => (before.includes(id) === supplied().includes(id) ? [] : id)),
        );
        news.length = 0;
        if (fate === 'undone') history.undo();
        if (fate !== 'kept')
          expect(facts.all(Reached).map((it) => inferred.indexOf(it))).toEqual(inferred.map((_, i) => i));
        const reached = new Set(towns.flatMap(({ id, isPort }) => (isPort ? id : [])));
        for (const id of reached)
          for (const { from, to } of facts.all(Road)) if (from === id) reached.add(to);
        expect([supplied(), news]).toEqual([[...reached].sort(), []]);
      }
    }),
    { seed: SEED, numRuns: runs(200) },
  );
});

describe('a join that reads the attribute that it concludes', () => {
  class Depot {
    level = 0;
    isOpen = true;
    zones = [0];
    site = { bays: 1 };
    get codes() {
      return [0];
    }
  }
  const alike = { level: gte(0), site: ref('a.site'), isOpen: true };
  const chains = {
    'a where': (first) => first.where(({ a }) => a.level >= 0 && a.isOpen),
    'a where on nested data': (first) => first.where(({ a }) => a.level + a.site.bays > 0 && a.isOpen),
    'nested data': (first) => first.match('b', Depot, alike),
    'a list': (first) => first.match('b', Depot, { ...alike, zones: includes([0, ref('a.level')]) }),
    'a getter that makes a list': (first) => first.match('b', Depot, { ...alike, codes: ref('a.codes') }),
    'a some': (first) => first.some(Depot, alike),
    'a collection': (first) => first.collect('all', Depot, alike).where(({ all }) => all.length > 0),
    'an aggregate': (first) =>
      first.aggregate('all', Depot, alike, { n: count() }).where(({ all }) => all.n > 0),
    'an inferred fact': (first) => {
      first.infer(({ a }) => new Reached(a.level >= 0 && a.isOpen));
      return first.match('reached', Reached, { id: true }).where(({ a }) => a.level >= 0);
    },
  };

  test.each(Object.keys(chains))('settles with %s, and still follows its reasons', (name) => {
    const facts = createFacts(createEngine({ limits: { changes: 1000 } }));
    chains[name](facts.match('a', Depot)).conclude('a', { level: 1 });
    const depot = facts.insert(new Depot());
    const levels = [false, true, false].map((isOpen) => {
      const { level } = depot;
      depot.isOpen = isOpen;
      return level;
    });
    expect([...levels, depot.level]).toEqual([1, 0, 1, 0]);
  });

  test('is a CycleError if each solution is another', () => {
    const facts = createFacts(createEngine({ limits: { changes: 1000 } }));
    let solutions = 0;
    facts
      .match('a', Depot)
      .where(({ a }) => a.level >= 0)
      .conclude('a', { level: ({ a }) => a.level || ++solutions });
    expect(() => facts.insert(new Depot())).toThrow(CycleError);
    expect(facts.all()).toEqual([]);
  });
});
