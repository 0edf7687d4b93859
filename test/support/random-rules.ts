import fc from 'fast-check';
import * as volute from 'volute';

// Random rule trees as JSON, a way to give them to an engine, and a naive interpreter to check it against.

class Base {}
class Derived extends Base {}
class Other {}
export const CLASSES = [Base, Derived, Other];
export const ATTRIBUTES = ['a', 'b', 'ab'];

export const anAttribute = fc.constantFrom(...ATTRIBUTES);
export const aValue = fc.constantFrom(null, undefined, 0, 1, 2, 'x', '1', false, Number.NaN);
const tagged = (tag, value) => value.map((it) => ({ [tag]: it }));
const few = (item, maxLength = 3) => fc.array(item, { maxLength });

const simplePattern = fc.oneof(
  { weight: 4, arbitrary: tagged('is', aValue) },
  tagged('gt', fc.constantFrom(0, 1)),
  tagged('regex', fc.constantFrom('x', '1')),
  fc.constantFrom({ any: true }, { notNil: true }),
);
const aPattern = fc.oneof(
  { weight: 3, arbitrary: simplePattern },
  tagged('oneOf', few(simplePattern)),
  tagged('noneOf', few(simplePattern)),
);

export const { aFilter } = fc.letrec((tie) => ({
  aFilter: fc.oneof(
    { maxDepth: 2 },
    tagged('state', fc.dictionary(anAttribute, aPattern, { maxKeys: 2, noNullPrototype: true })),
    tagged('type', fc.nat(2)),
    tagged('name', anAttribute),
    tagged('regex', fc.constantFrom('^a', 'b$')),
    tagged('transition', fc.tuple(aPattern, aPattern)),
    tagged('not', few(tie('aFilter'), 2)),
    tagged('all', few(tie('aFilter'), 2)),
  ),
}));

export function ruleTrees(anAction) {
  const common = { chain: few(few(aFilter, 2), 2), priority: fc.constantFrom(0, 0, 0, 1, -1) };
  const { aRule } = fc.letrec((tie) => ({
    aRule: fc.oneof(
      { maxDepth: 2 },
      { weight: 3, arbitrary: fc.record({ ...common, action: anAction }) },
      fc.record({ ...common, rules: few(tie('aRule'), 4) }),
    ),
  }));
  return fc.array(aRule, { minLength: 1, maxLength: 10 });
}

function toPattern(json) {
  const [[tag, it]] = Object.entries(json);
  if (tag === 'is') return it;
  if (tag === 'regex') return new RegExp(it);
  if (tag === 'oneOf') return it.map(toPattern);
  if (tag === 'noneOf') return volute.noneOf(...it.map(toPattern));
  return { gt: volute.gt(Number(it)), any: volute.any, notNil: volute.notNil }[tag];
}

function toFilter(json) {
  const [[tag, it]] = Object.entries(json);
  if (tag === 'type') return CLASSES[it];
  if (tag === 'name') return it;
  if (tag === 'regex') return new RegExp(it);
  if (tag === 'transition') return volute.transition(...it.map(toPattern));
  if (tag === 'state') return Object.fromEntries(Object.entries(it).map(([name, p]) => [name, toPattern(p)]));
  return { not: volute.not, all: volute.all }[tag](...it.map(toFilter));
}

/** Adds the rules to an engine. Each is named by its place in the tree. */
export function define(parent, rules, act, prefix = '') {
  return rules.map((rule, i) => {
    const name = `${prefix}${i}`;
    const scope = rule.chain.reduce((left, filters) => left.when(...filters.map(toFilter)), parent.when());
    const options = { name, priority: rule.priority };
    if (rule.rules) return scope.nest((group) => define(group, rule.rules, act, `${name}.`), options);
    return scope.do((context) => act(rule.action, context, name), options);
  });
}

function fits(json, value) {
  const [[tag, it]] = Object.entries(json);
  const isNil = (x) => x === null || x === undefined;
  if (tag === 'is') return isNil(it) ? isNil(value) : Object.is(it, value);
  if (tag === 'gt') return typeof value === 'number' && value > it;
  if (tag === 'regex') return typeof value === 'string' && value.includes(it);
  if (tag === 'oneOf' || tag === 'noneOf') return it.some((p) => fits(p, value)) === (tag === 'oneOf');
  return tag === 'any' || !isNil(value);
}

function holds(json, change) {
  const [[tag, it]] = Object.entries(json);
  const { object, attribute, previous, value } = change;
  if (tag === 'type') return object instanceof CLASSES[it];
  if (tag === 'state') return Object.entries(it).every(([name, p]) => fits(p, object[name]));
  if (tag === 'not') return it.length > 0 && !it.some((f) => holds(f, change));
  if (tag === 'all') return it.every((f) => holds(f, change));
  if (attribute === undefined) return false;
  if (tag === 'transition') return fits(it[0], previous) && fits(it[1], value);
  return tag === 'name' ? attribute === it : new RegExp(it).test(attribute);
}

/** One pass, by trying every rule. `act` answers whether the pass is over, and so does this. */
export function naivePass(rules, change, act, prefix = '') {
  return [...rules.entries()]
    .sort(([, a], [, b]) => b.priority - a.priority)
    .some(([i, rule]) => {
      if (rule.isRemoved) return false;
      if (!rule.chain.every((filters) => filters.length === 0 || filters.some((f) => holds(f, change))))
        return false;
      return rule.rules
        ? naivePass(rule.rules, change, act, `${prefix}${i}.`)
        : act(rule.action, `${prefix}${i}`);
    });
}
