import { seeded, times } from '../random.js';

// 20 classes and 500 rules of six kinds. A third of the rules write a later attribute, which makes cascades.

const NAMES = times(8, (i) => `a${i}`);
const KINDS = ['name', 'transition', 'state', 'range', 'regex', 'not'];

function makeWorld() {
  const random = seeded(7);
  const classes = times(
    20,
    () =>
      class {
        a0 = 0;
        a1 = 0;
        a2 = 0;
        a3 = 0;
        a4 = 0;
        a5 = 0;
        a6 = 0;
        a7 = 0;
      },
  );
  const rules = times(500, (id) => {
    const level = random(7);
    const target = id % 3 === 0 ? NAMES[level + 1 + random(7 - level)] : undefined;
    return {
      id,
      type: classes[id % 20],
      kind: KINDS[random(6)],
      name: NAMES[level],
      other: NAMES[random(8)],
      value: random(5),
      target,
    };
  });
  return { classes, rules, writes: times(4096, () => [random(200), NAMES[random(4)], random(5)]) };
}

async function withVolute(rules, act) {
  const { any, createEngine, gte, not, transition } = await import('volute');
  const engine = createEngine();
  for (const rule of rules) {
    const { type, kind, name, other, value } = rule;
    const filters = {
      name: [name],
      transition: [name, transition(any, [value, value + 1])],
      state: [name, { [other]: value }],
      range: [name, { [other]: gte(value) }],
      regex: [new RegExp(`^${name}$`)],
      not: [name, not({ [other]: value })],
    };
    filters[kind]
      .reduce((scope, filter) => scope.when(filter), engine.when(type))
      .do((change) => act(rule, change));
  }
  return engine.watch;
}

/** What one might write instead: a Proxy, a queue, and a loop over all rules. It cannot roll back. */
function withLoop(rules, act) {
  const holds = ({ kind, other, value }, change) => {
    if (kind === 'transition') return change.value === value || change.value === value + 1;
    if (kind === 'range') return change.object[other] >= value;
    return kind === 'state' || kind === 'not'
      ? (change.object[other] === value) === (kind === 'state')
      : true;
  };
  let found;
  const set = (raw, attribute, value, object) => {
    const previous = raw[attribute];
    if (previous === value) return true;
    raw[attribute] = value;
    if (found !== undefined) return found.has(attribute) || Boolean(found.set(attribute, previous));
    const queue = [{ object, attribute, value }];
    for (const change of queue) {
      found = new Map();
      for (const rule of rules)
        if (rule.name === change.attribute && raw instanceof rule.type && holds(rule, change))
          act(rule, change);
      for (const [name, before] of found)
        if (raw[name] !== before) queue.push({ object, attribute: name, value: raw[name] });
    }
    found = undefined;
    return true;
  };
  return (object) => new Proxy(object, { set });
}

const loading = (setUp) => async () => {
  const { classes, rules, writes } = makeWorld();
  let sum = 0;
  const watch = await setUp(rules, ({ id, target }, { object, value }) => {
    sum = (sum * 31 + id) | 0;
    if (target !== undefined) object[target] = (value + id) % 5;
  });
  const objects = times(200, (i) => watch(new classes[i % 20]()));
  let next = 0;
  return (count) => {
    for (let i = 0; i < count; i++) {
      const [index, name, value] = writes[next & 4095];
      objects[index][name] = (value + (next++ >> 12)) % 5;
    }
    return sum;
  };
};

export const mixed = () => [
  {
    id: 'mixed',
    section: 'mixed',
    title: 'One outside write, with its cascade',
    checked: 10_000,
    contestants: { volute: loading(withVolute), 'a loop over all rules': loading(withLoop) },
  },
];
