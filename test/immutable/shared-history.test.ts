import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEngine, UsageError } from 'volute';
import { runs, SEED } from '../support/helpers';

class Page {
  title = '';
  size = 0;
  constructor(public style?) {}
}

function setUp(linesFor = (title) => [title]) {
  const engine = createEngine();
  const audit = engine.watch({ lines: [] });
  engine
    .when(Page)
    .when('title')
    .do(({ value }) => audit.lines.push(...linesFor(value)));
  const page = engine.watch(new Page());
  return { engine, audit, page, history: engine.history(page) };
}

test('a change of a conclusion alone is no step, and a change at a named path is one', () => {
  const engine = createEngine();
  engine.when(Page).conclude({ size: ({ title, style }) => title.length * style.font });
  class Style {
    font = 10;
    colour = 'red';
  }
  const shared = engine.watch(new Style());
  engine
    .when(Page)
    .when('style.colour')
    .do(() => {});
  const page = engine.watch(new Page(shared));
  const history = engine.history(page);
  page.title = 'ab';
  shared.font = 20;
  history.undo();
  expect([page.size, shared.font, history.canUndo]).toEqual([0, 20, false]);
  history.redo();
  shared.colour = 'blue';
  history.undo();
  expect([page.size, shared.colour]).toEqual([40, 'red']);
});

test.each([
  ['added to', (lines) => lines.push('b', 'mine'), ['a', 'b', 'mine']],
  ['added to at the front', (lines) => lines.unshift('mine', 'b'), ['mine', 'b', 'a']],
  ['shortened', (lines) => lines.shift(), []],
  ['reversed', (lines) => lines.push('b') && lines.reverse(), ['b', 'a']],
  ['written to', (lines) => (lines[0] = 'mine'), ['mine']],
])('undo takes its own item out of a list that was %s since', (_, change, left) => {
  const { audit, page, history } = setUp();
  audit.lines.push('a');
  page.title = 'mine';
  change(audit.lines);
  history.undo();
  expect([page.title, audit.lines]).toEqual(['', left]);
});

test.each([
  ['its item has been taken', (audit) => audit.lines.pop()],
  ['an equal item has come in its place', (audit) => audit.lines.pop() && audit.lines.push('b', 'mine')],
  ['its item has been overwritten', (audit) => (audit.lines[0] = 'other')],
  ['the list has been replaced', (audit) => (audit.lines = [...audit.lines])],
])('undo is refused if %s', (_, change) => {
  const { engine, audit, page, history } = setUp();
  page.title = 'mine';
  change(audit);
  const before = engine.snapshot(audit);
  expect(history.undo).toThrow(UsageError);
  expect([page.title, engine.snapshot(audit)]).toEqual(['mine', before]);
});

test('the history of the list has that undo as a step of its own', () => {
  const { engine, audit, page, history } = setUp();
  const ofAudit = engine.history(audit);
  page.title = 'mine';
  audit.lines.push('last');
  history.undo();
  const states = [1, 2, 3].map(() => ofAudit.undo() && [page.title, ...audit.lines]);
  expect(states).toEqual([['mine', 'mine', 'last'], ['mine', 'mine'], ['']]);
});

test('undo is refused once its object is no longer watched', () => {
  const { engine, page, history } = setUp();
  page.title = 'mine';
  const plain = engine.unwatch(page);
  expect(history.undo).toThrow('no longer watched');
  expect(plain.title).toBe('mine');
});

test('a shared log always has the lines of the steps that stand, in their order', () => {
  const aStep = fc.tuple(
    fc.constantFrom('edit', 'edit', 'undo', 'undo', 'redo', 'insert'),
    fc.nat(2),
    fc.nat(9),
  );
  fc.assert(
    fc.property(fc.array(aStep, { minLength: 10 }), (steps) => {
      const { engine, audit } = setUp((title) => [title, title]);
      const pages = [0, 1, 2].map(() => engine.watch(new Page()));
      const histories = pages.map((page) => engine.history(page));
      const models = pages.map(() => ({ done: [], undone: [] }));
      steps.forEach(([what, who, at], i) => {
        const { done, undone } = models[who];
        if (what === 'insert') audit.lines.splice(at, 0, 'other');
        else if (what === 'edit') {
          pages[who].title = `${who}:${i}`;
          done.push(pages[who].title);
          undone.length = 0;
        } else if (histories[who][what]())
          (what === 'undo' ? undone : done).push((what === 'undo' ? done : undone).pop());
        expect(pages[who].title).toBe(done.at(-1) ?? '');
        expect(audit.lines.filter((line) => line.startsWith(`${who}:`))).toEqual(
          done.flatMap((it) => [it, it]),
        );
      });
    }),
    { seed: SEED, numRuns: runs(200) },
  );
});
