import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { any, createEngine, not, notNil, transition, within } from 'volute';

// Generated rule sets and writes, with the results that the Ruby gem volute 0.1.1 gave for them.
const cases = readFileSync(new URL('../fixtures/gem-traces.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

class Entity {
  location = null;
  weight = null;
  delivered = null;
  customer_name = null;
  customer_id = null;
}
class Item extends Entity {}
class HeavyItem extends Item {}
class Loan extends Entity {}
class Grant extends Entity {}
class Package extends Entity {}
const classes = { Item, HeavyItem, Loan, Grant, Package };

function patternFrom(json) {
  if (Array.isArray(json)) return json.map(patternFrom);
  if (json?.regex !== undefined) return new RegExp(json.regex);
  return json?.is ? { any, notNil }[json.is] : json;
}

function filterFrom(json) {
  if (json.class) return classes[json.class];
  if (json.within) return within({ Loan, Grant });
  if (json.attribute) return json.attribute;
  if (json.attributeRegex) return new RegExp(json.attributeRegex);
  if (json.transition) return transition(...json.transition.map(patternFrom));
  return Object.fromEntries(Object.entries(json.state).map(([name, value]) => [name, patternFrom(value)]));
}

test('there are 100 recorded cases', () => expect(cases).toHaveLength(100));

test.each(cases.map((recorded, i) => [i, recorded]))(
  'case %i gives the results of the gem',
  (_, recorded) => {
    const engine = createEngine({ announceUnchanged: recorded.announceUnchanged });
    const fired = [];
    const define = (parent, rules) => {
      for (const rule of rules) {
        const filters = rule.filters.map(filterFrom);
        const scope = rule.not ? parent.when(not(...filters)) : parent.when(...filters);
        if (rule.rules) scope.nest((group) => define(group, rule.rules));
        else {
          scope.do(({ object, over }) => {
            fired.push(rule.id);
            if (rule.setQuietly) engine.setQuietly(object, rule.setQuietly);
            if (rule.over) over();
          });
        }
      }
    };
    define(engine, recorded.rules);
    const objects = recorded.objects.map((name) => engine.watch(new classes[name]()));

    for (const step of recorded.steps) {
      if (step.set) objects[step.object][step.set[0]] = step.set[1];
      else engine.apply(objects[step.object], ...step.apply);
      expect(fired.splice(0)).toEqual(step.fired);
    }
    expect(objects).toEqual(recorded.final);
  },
);
