import fc from 'fast-check';
import { expect, test } from 'vitest';
import { between, createEngine, gt, gte, includes, lt, lte, noneOf, ref } from 'volute';
import { createFacts } from 'volute/facts';
import { runs, SEED, seeded } from '../support/helpers';

// A model finds the matches of random chains with nested loops, and says which one has to run next.

class Thing {
  x = 0;
  y = 0;
  tags = [];
  box = { n: 0 };
  constructor(public id) {}
  get sum() {
    return this.x + this.y;
  }
}
class A extends Thing {}
class B extends Thing {}
const CLASSES = [A, B, Thing];
const PATHS = ['x', 'x', 'y', 'y', 'sum', 'box.n'];
const at = (object, path) => path.split('.').reduce((held, key) => held[key], object);

/** Each takes two operands, and gives a pattern and what that means. */
const TESTS = [
  (a) => [a, (value, [p]) => value === p],
  (a) => [a, (value, [p]) => value === p],
  (a) => [noneOf(a), (value, [p]) => value !== p],
  (a) => [gt(a), (value, [p]) => value > p],
  (a) => [gte(a), (value, [p]) => value >= p],
  (a) => [lt(a), (value, [p]) => value < p],
  (a) => [lte(a), (value, [p]) => value <= p],
  (a, b) => [[a, b], (value, [p, q]) => value === p || value === q],
  (a, b) =>
    typeof a === 'number'
      ? [a, (value, [p]) => value === p]
      : [between(a, b), (value, [p, q]) => value >= p && value <= q],
];

function randomChain(random) {
  const slots = [];
  for (let i = 0, length = 1 + random(3); i < length; i++) {
    const kind =
      i === 0 && random(8) > 0 ? 'match' : ['match', 'match', 'none', 'some', 'collect'][random(5)];
    const named = slots.filter(({ name }) => name);
    const operand = () => {
      const slot = named[random(named.length)];
      return slot === undefined || random(4) === 0
        ? random(3)
        : `${slot.name}.${slot.kind === 'collect' ? 'length' : PATHS[random(6)]}`;
    };
    const fields = new Map();
    for (let count = random(3); count > 0; count--) {
      const operands = [operand(), operand()];
      const [a, b] = operands.map((it) => (typeof it === 'number' ? it : ref(it)));
      if (random(10) === 0) fields.set('tags', [includes(a), (tags, [p]) => tags.includes(p), operands]);
      else fields.set(PATHS[random(6)], [...TESTS[random(TESTS.length)](a, b), operands]);
    }
    slots.push({
      kind,
      name: kind === 'match' || kind === 'collect' ? `s${i}` : undefined,
      type: CLASSES[random(3)],
      fields,
    });
  }
  return slots;
}

function nestedLoops(slots, present) {
  return slots.reduce(
    (matches, { kind, name, type, fields }) =>
      matches.flatMap((match) => {
        const passes = (fact) =>
          [...fields].every(([path, [, holds, operands]]) =>
            holds(
              at(fact, path),
              operands.map((it) => (typeof it === 'number' ? it : at(match, it))),
            ),
          );
        const fitting = present.filter((fact) => fact instanceof type && passes(fact));
        if (kind === 'match') return fitting.map((fact) => ({ ...match, [name]: fact }));
        if (kind === 'collect') return [{ ...match, [name]: fitting }];
        return fitting.length > 0 === (kind === 'some') ? [match] : [];
      }),
    [{}],
  );
}

const textOf = (match) =>
  Object.values(match)
    .map((held) => (Array.isArray(held) ? `[${held.map(({ id }) => id)}]` : held.id))
    .join(' ');

function play(seed) {
  const random = seeded(seed);
  const engine = createEngine();
  const facts = createFacts(engine);
  const rules = [];
  let model = { present: [], fired: new Set(), stamps: new Map() };
  let [time, count, budget] = [0, 0, 0];
  const refusal = new Error('refused');
  const copyOf = ({ present, fired, stamps }) => ({
    present: [...present],
    fired: new Set(fired),
    stamps: new Map(stamps),
  });

  /** One batch writes to a fact once at most, so that nothing cancels out. */
  function step(written) {
    const fact = model.present[random(model.present.length)];
    const verb = fact === undefined ? 0 : random(model.present.length > 7 ? 6 : 8);
    if (fact === undefined || verb > 5) {
      const made = facts.insert(
        Object.assign(new CLASSES[random(2)](++count), { x: random(3), y: random(3) }),
      );
      model.present.push(made);
      model.stamps.set(made, ++time);
    } else if (verb === 5) {
      facts.retract(fact);
      model.present.splice(model.present.indexOf(fact), 1);
    } else if (!written.has(fact)) {
      written.add(fact);
      const next = (n) => (n + 1 + random(2)) % 3;
      if (verb === 4) fact.tags.splice(0, 1, next(fact.tags[0] ?? 0));
      else if (verb === 3) fact.box.n = next(fact.box.n);
      else fact[verb ? 'x' : 'y'] = next(fact[verb ? 'x' : 'y']);
      model.stamps.set(fact, ++time);
    }
  }

  /** Forgets the matches that have ended, and gives those that have yet to run. */
  function waiting() {
    const all = rules.flatMap((rule) =>
      nestedLoops(rule.slots, model.present).map((match) => ({
        rule,
        match,
        key: `${rule.id}: ${textOf(match)}`,
      })),
    );
    model.fired = new Set(all.flatMap(({ key }) => (model.fired.has(key) ? key : [])));
    return all.filter(({ key }) => !model.fired.has(key));
  }

  function addRule() {
    const rule = { id: ++count, slots: randomChain(random), priority: random(2) };
    rule.chain = rule.slots.reduce(
      (chain, { kind, name, type, fields }) =>
        chain[kind](
          ...(name ? [name] : []),
          type,
          Object.fromEntries([...fields].map(([path, [pattern]]) => [path, pattern])),
        ),
      facts,
    );
    const rankOf = ({ rule, match }) =>
      [
        rule.priority,
        ...Object.values(match)
          .map((fact) => model.stamps.get(fact))
          .sort((a, b) => b - a),
      ]
        .map((n) => String(n).padStart(6))
        .join();
    const handler = (match) => {
      const rivals = waiting();
      const key = `${rule.id}: ${textOf(match)}`;
      expect(rivals.map((it) => it.key)).toContain(key);
      expect(rule.priority).toBe(Math.max(...rivals.map((it) => it.rule.priority)));
      if (!rivals.some((it) => Object.values(it.match).some(Array.isArray)))
        expect(rankOf({ rule, match })).toBe(rivals.map(rankOf).sort().at(-1));
      model.fired.add(key);
      if (budget-- > 0 && random(2) === 0) step(new Set());
      if (random(60) === 0) throw refusal;
    };
    rules.push(rule);
    try {
      rule.handle = rule.chain.do(handler, { priority: rule.priority });
    } catch (error) {
      rules.pop();
      throw error;
    }
  }

  function attempt(work) {
    const before = copyOf(model);
    try {
      work();
    } catch (error) {
      if (error !== refusal) throw error;
      model = before;
    }
  }

  for (let round = 0; round < 30; round++) {
    budget = 4;
    attempt(() => {
      if (rules.length < 3 && random(4) === 0) return addRule();
      if (rules.length > 0 && random(30) === 0)
        return rules.splice(random(rules.length), 1)[0].handle.remove();
      return engine.transaction(() => {
        const written = new Set();
        for (let steps = 1 + random(3); steps > 0; steps--) {
          const inner = () => {
            step(written);
            if (random(8) === 0) throw refusal;
          };
          if (random(2) === 0) attempt(() => engine.transaction(inner));
          else inner();
        }
      });
    });
    expect(waiting().map(({ key }) => key)).toEqual([]);
    expect(facts.all(Thing).map(({ id }) => id)).toEqual(model.present.map(({ id }) => id));
    for (const { chain, slots } of rules)
      expect(chain.results().map(textOf)).toEqual(nestedLoops(slots, model.present).map(textOf));
  }
}

test('results and firings are those of nested loops, under inserts, writes, retracts and refusals', () => {
  fc.assert(fc.property(fc.noShrink(fc.nat()), play), { seed: SEED, numRuns: runs(300) });
});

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

test.each(Object.keys(SUPPLIES))('what only a ring supports goes, with %s', (way) => {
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
