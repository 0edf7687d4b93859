import fc from 'fast-check';
import { expect, test } from 'vitest';
import { between, createEngine, gt, gte, includes, lt, lte, noneOf, ref } from 'volute';
import { average, count, createFacts, max, min, sum } from 'volute/facts';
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

const FIGURES = { n: count(), total: sum('x'), low: min('box.n'), top: max('y'), mean: average('sum') };

function figuresOf(members) {
  const total = (path) => members.reduce((all, member) => all + at(member, path), 0);
  const unlessEmpty = (figure) => (members.length === 0 ? undefined : figure);
  return {
    n: members.length,
    total: total('x'),
    low: unlessEmpty(Math.min(...members.map(({ box }) => box.n))),
    top: unlessEmpty(Math.max(...members.map(({ y }) => y))),
    mean: unlessEmpty(total('sum') / members.length),
  };
}

/** An operand is a number, or a path into the match and an offset. */
const valueOfOperand = (match, it) => (typeof it === 'number' ? it : at(match, it.path) + (it.offset ?? 0));

function randomChain(random, policy) {
  const slots = [];
  const KINDS = ['match', 'match', 'match', 'none', 'some', 'collect', 'aggregate', 'where'];
  for (let i = 0, length = 1 + random(4); i < length; i++) {
    const kind = i === 0 && random(8) > 0 ? 'match' : KINDS[random(i === 0 ? 7 : 8)];
    const named = slots.filter(({ name }) => name);
    const operand = () => {
      const slot = named[random(named.length)];
      if (slot === undefined || random(4) === 0) return random(3);
      const paths = { match: PATHS, collect: ['length'], aggregate: ['n', 'total', 'top'] }[slot.kind];
      return { path: `${slot.name}.${paths[random(paths.length)]}`, offset: [-1, 1][random(8)] };
    };
    const fields = new Map();
    for (let count = kind === 'where' ? 0 : random(3); count > 0; count--) {
      const operands = [operand(), operand()];
      const [a, b] = operands.map((it) => (typeof it === 'number' ? it : ref(it.path, it.offset)));
      if (random(10) === 0) fields.set('tags', [includes(a), (tags, [p]) => tags.includes(p), operands]);
      else fields.set(PATHS[random(6)], [...TESTS[random(TESTS.length)](a, b), operands]);
    }
    const [left, right, isByPolicy] = [operand(), operand(), random(3) === 0];
    slots.push({
      kind,
      name: ['match', 'collect', 'aggregate'].includes(kind) ? `s${i}` : undefined,
      type: CLASSES[random(3)],
      fields,
      test: (match) => valueOfOperand(match, left) !== (isByPolicy ? policy.n : valueOfOperand(match, right)),
    });
  }
  return slots;
}

function chainOf(slots, facts) {
  return slots.reduce((chain, { kind, name, type, fields, test }) => {
    const state = Object.fromEntries([...fields].map(([path, [pattern]]) => [path, pattern]));
    if (kind === 'where') return chain.where(test);
    return chain[kind](...(name ? [name] : []), type, state, ...(kind === 'aggregate' ? [FIGURES] : []));
  }, facts);
}

function nestedLoops(slots, present) {
  return slots.reduce(
    (matches, { kind, name, type, fields, test }) =>
      matches.flatMap((match) => {
        if (kind === 'where') return test(match) ? [match] : [];
        const passes = (fact) =>
          [...fields].every(([path, [, holds, operands]]) =>
            holds(
              at(fact, path),
              operands.map((it) => valueOfOperand(match, it)),
            ),
          );
        const fitting = present.filter((fact) => fact instanceof type && passes(fact));
        if (kind === 'match') return fitting.map((fact) => ({ ...match, [name]: fact }));
        if (kind === 'collect') return [{ ...match, [name]: fitting }];
        if (kind === 'aggregate') return [{ ...match, [name]: figuresOf(fitting) }];
        return fitting.length > 0 === (kind === 'some') ? [match] : [];
      }),
    [{}],
  );
}

const textOf = (match) =>
  Object.values(match)
    .map((held) =>
      Array.isArray(held) ? `[${held.map(({ id }) => id)}]` : (held.id ?? JSON.stringify(held)),
    )
    .join(' ');

class Note {
  constructor(public text) {}
}

/** What the rules that infer make of a match: one note that is its own, and one that it may share. */
const notesOf = (match) => [`${textOf(match)} ${match.s0?.y}`, `shared ${match.s0?.box?.n}`];

function play(seed) {
  const random = seeded(seed);
  const engine = createEngine();
  const facts = createFacts(engine);
  const policy = engine.watch({ n: 0 });
  const rules = [];
  let derived = { slots: [], rules: [] };
  let model = { present: [], fired: new Set(), stamps: new Map() };
  let [time, count, budget] = [0, 0, 0];
  let hasConcluded = false;
  const refusal = new Error('refused');
  const copyOf = ({ present, fired, stamps }) => ({
    present: [...present],
    fired: new Set(fired),
    stamps: new Map(stamps),
  });

  /** One batch writes to a fact once at most, so that nothing cancels out. */
  function step(written) {
    const fact = model.present[random(model.present.length)];
    if (random(20) === 0) policy.n = (policy.n + 1) % 3;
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
    const rule = { id: ++count, slots: randomChain(random, policy), priority: random(2) };
    rule.chain = chainOf(rule.slots, facts);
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
      // A conclusion makes its fact the newest, which the model leaves out.
      if (
        !hasConcluded &&
        !rivals.some((it) => Object.values(it.match).some((held) => !(held instanceof Thing)))
      )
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

  /** Replaces the rules that infer and conclude. */
  function derive() {
    const slots = randomChain(random, policy);
    const chain = chainOf(slots, facts);
    const [inferring, concluding] = derived.rules;
    const made = [
      chain.infer((match) => notesOf(match).map((text) => new Note(text)), { replaces: inferring }),
    ];
    const concludes = slots[0].kind === 'match' && seed % 2 === 0;
    hasConcluded ||= concludes;
    if (concludes) made.push(chain.conclude('s0', { oldest: textOf }, { replaces: concluding }));
    else concluding?.remove();
    derived = { slots, rules: made };
  }

  function checkDerived() {
    const matches = derived.rules.length === 0 ? [] : nestedLoops(derived.slots, model.present);
    expect(
      facts
        .all(Note)
        .map(({ text }) => text)
        .sort(),
    ).toEqual([...new Set(matches.flatMap(notesOf))].sort());
    for (const fact of model.present) {
      const oldest = derived.rules.length > 1 ? matches.find(({ s0 }) => s0 === fact) : undefined;
      expect(fact.oldest).toBe(oldest && textOf(oldest));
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
      if (random(12) === 0) return derive();
      if (random(40) === 0)
        return engine.transaction(() => {
          facts.clear();
          model.present = [];
        });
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
          if (random(6) === 0) checkDerived();
        }
      });
    });
    expect(waiting().map(({ key }) => key)).toEqual([]);
    expect(facts.all(Thing).map(({ id }) => id)).toEqual(model.present.map(({ id }) => id));
    checkDerived();
    for (const { chain, slots } of rules) {
      const matches = nestedLoops(slots, model.present);
      const [{ name } = {}] = slots.filter(({ kind }) => kind === 'match').slice(-1 - random(2));
      const x = random(3);
      expect(chain.results().map(textOf)).toEqual(matches.map(textOf));
      if (name === undefined) continue;
      expect(chain.results({ [`${name}.x`]: x }).map(textOf)).toEqual(
        matches.filter((it) => it[name].x === x).map(textOf),
      );
    }
  }
}

test('results and firings are those of nested loops, under inserts, writes, retracts and refusals', () => {
  fc.assert(fc.property(fc.noShrink(fc.nat()), play), { seed: SEED, numRuns: runs(300) });
});
