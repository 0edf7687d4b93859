import { seeded, times } from '../random.js';
import { heapUsed } from './access.js';

// Each rule has three conditions `{ name, low, high }` over 8 attributes with 10 values. All matching rules fire.

const NAMES = times(8, (i) => `a${i}`);

function makeRules(count, hasRanges) {
  const random = seeded(count);
  return times(count, (i) => {
    const names = [...NAMES];
    const conditions = times(3, () => {
      const low = random(hasRanges ? 8 : 10);
      return {
        name: names.splice(random(names.length), 1)[0],
        low,
        high: hasRanges ? low + 1 + random(2) : low,
      };
    });
    return { id: i + 1, conditions };
  });
}

/** A table in ZEN, whose output `id` is the number of a row. */
export async function zenTable(hitPolicy, names, rows) {
  const { ZenEngine } = await import('@gorules/zen-engine');
  const content = {
    hitPolicy,
    inputs: names.map((name) => ({ id: name, name, field: name })),
    outputs: [{ id: 'out', name: 'id', field: 'id' }],
    rules: rows.map((cells, i) => ({
      _id: `r${i}`,
      out: String(i + 1),
      ...Object.fromEntries(names.map((name, j) => [name, cells[j]])),
    })),
  };
  const decision = new ZenEngine().createDecision({
    nodes: [
      { id: 'in', name: 'in', type: 'inputNode' },
      { id: 'table', name: 'table', type: 'decisionTableNode', content },
      { id: 'out', name: 'out', type: 'outputNode' },
    ],
    edges: [
      { id: 'a', sourceId: 'in', targetId: 'table' },
      { id: 'b', sourceId: 'table', targetId: 'out' },
    ],
  });
  return (facts) => decision.evaluate(facts);
}

const engines = {
  async volute(rules, fire) {
    const { between, createEngine } = await import('volute');
    const engine = createEngine();
    for (const { id, conditions } of rules) {
      const state = conditions.map(({ name, low, high }) => [name, low === high ? low : between(low, high)]);
      engine.when(Object.fromEntries(state)).do(() => fire(id));
    }
    return (facts) => void engine.apply(facts);
  },

  // The source that one would write by hand, written by a loop.
  'inline ifs'(rules, fire) {
    const test = ({ name, low, high }) =>
      low === high ? `o.${name} === ${low}` : `o.${name} >= ${low} && o.${name} <= ${high}`;
    const body = rules.map(({ id, conditions }) => `if (${conditions.map(test).join(' && ')}) fire(${id});`);
    return new Function('fire', `return (o) => { ${body.join('\n')} }`)(fire);
  },

  async ZEN(rules, fire) {
    const cellsOf = ({ conditions }) =>
      NAMES.map((wanted) => {
        const { low, high } = conditions.find(({ name }) => name === wanted) ?? {};
        return low === high ? String(low ?? '') : `[${low}..${high}]`;
      });
    const evaluate = await zenTable('collect', NAMES, rules.map(cellsOf));
    return async (facts) => {
      for (const { id } of (await evaluate(facts)).result) fire(id);
    };
  },

  async nools(rules, fire) {
    const { default: nools } = await import('nools');
    const test = ({ name, low, high }) =>
      low === high ? `o.${name} == ${low}` : `o.${name} >= ${low} && o.${name} <= ${high}`;
    const flow = nools.flow('bench', (builder) => {
      for (const { id, conditions } of rules)
        builder.rule(`r${id}`, [Object, 'o', conditions.map(test).join(' && ')], () => fire(id));
    });
    // One session for all facts, as opening one costs more than a decision.
    const session = flow.getSession();
    return async (facts) => {
      session.assert(facts);
      await session.match();
      session.retract(facts);
    };
  },

  async 'json-rules-engine'(rules, fire) {
    const { Engine } = await import('json-rules-engine');
    const tests = ({ name: fact, low, high }) =>
      low === high
        ? [{ fact, operator: 'equal', value: low }]
        : [
            { fact, operator: 'greaterThanInclusive', value: low },
            { fact, operator: 'lessThanInclusive', value: high },
          ];
    const engine = new Engine(
      rules.map(({ id, conditions }) => ({
        conditions: { all: conditions.flatMap(tests) },
        event: { type: 'hit', params: { id } },
      })),
    );
    return async (facts) => {
      for (const { params } of (await engine.run(facts)).events) fire(params.id);
    };
  },
};

const deciding = (setUp, count, hasRanges) => async () => {
  let sum = 0;
  const decide = await setUp(makeRules(count, hasRanges), (id) => {
    sum = (sum + id) | 0;
  });
  const random = seeded();
  const facts = times(1024, () => Object.fromEntries(NAMES.map((name) => [name, random(10)])));
  let next = 0;
  return async (decisions) => {
    for (let i = 0; i < decisions; i++) {
      const pending = decide(facts[next++ & 1023]);
      if (pending !== undefined) await pending;
    }
    return sum;
  };
};

/** The index is built for the first decision, and is counted. */
const weighing = (count) => async () => {
  const rules = makeRules(count, false);
  const before = heapUsed();
  const decide = await engines.volute(rules, () => {});
  decide(Object.fromEntries(NAMES.map((name) => [name, 0])));
  const figure = (heapUsed() - before) / count;
  return () => ({ figure, checksum: Boolean(decide && rules) });
};

export function decisions(isTiny) {
  const heap = {
    id: 'heap-rule',
    section: 'rule-heap',
    title: 'Heap for a rule of 3 equalities, among 10,000',
    unit: 'B',
    reportsItself: true,
    rounds: 1,
    contestants: { volute: weighing(isTiny ? 100 : 10_000) },
  };
  const timings = [false, true].flatMap((hasRanges) =>
    (isTiny ? [10] : [10, 100, 1000, 10_000]).map((count) => ({
      id: `apply-${hasRanges ? 'range' : 'equal'}-${count}`,
      section: 'apply',
      processes: count <= 1000 ? 3 : 1,
      title: `${count.toLocaleString('en')} rules of 3 ${hasRanges ? 'ranges' : 'equalities'}`,
      checked: Math.max(20, 10_000 / count),
      contestants: Object.fromEntries(
        Object.entries(engines).map(([name, setUp]) => [name, deciding(setUp, count, hasRanges)]),
      ),
    })),
  );
  return [...timings, heap];
}
