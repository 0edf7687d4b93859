import { expect, test } from 'vitest';
import { CycleError, createEngine } from 'volute';
import { createFacts } from 'volute/facts';

class Box {
  constructor(public content) {}
}

test.each(['do', 'infer'])('a line of facts that %s never ends is a CycleError, and is undone', (ending) => {
  const facts = createFacts(createEngine());
  const next = ({ box }) => new Box(box.content + 1);
  facts.match('box', Box)[ending](ending === 'do' ? (match) => facts.insert(next(match)) : next);
  expect(() => facts.insert(new Box(0))).toThrow(CycleError);
  expect(facts.all()).toEqual([]);
});
