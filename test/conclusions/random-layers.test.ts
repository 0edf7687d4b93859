import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CycleError, createEngine, gt, lte, ref, ValidationError, where } from 'volute';
import { fail, runs, SEED } from '../support/helpers';

const ATTRIBUTES = ['a', 'b', 'c', 'd', 'e'];
const SIZE = 3;
const anAttribute = fc.nat(ATTRIBUTES.length - 1);

class Cell {
  constructor(public id) {
    for (const name of ATTRIBUTES) this[name] = 0;
  }
}

/** An attribute of the object itself, or of the one that it points to. */
const aRead = fc.record({ attribute: fc.nat(9), isNext: fc.boolean() });
const aRule = fc.record({
  target: anAttribute,
  test: aRead,
  kind: fc.constantFrom('always', 'state', 'ref', 'where'),
  bound: fc.nat(2),
  operands: fc.array(aRead, { maxLength: 2 }),
  priority: fc.nat(1),
});
const aWrite = fc.record({
  object: fc.nat(SIZE - 1),
  attribute: fc.nat(ATTRIBUTES.length),
  value: fc.nat(3),
});
const aStep = fc.record({
  how: fc.constantFrom('write', 'write', 'write', 'quietly', 'refused', 'undo', 'undo', 'redo'),
  writes: fc.array(aWrite, { minLength: 1, maxLength: 3 }),
});

const make = () => Array.from({ length: SIZE }, (_, id) => new Cell(id));
const link = (cells) => cells.map((cell, i) => Object.assign(cell, { next: cells[(i + 1) % SIZE] }));
const picture = (cells) =>
  cells.map((cell) => [cell.next.id, ...ATTRIBUTES.map((name) => cell[name])].join());

function write(cells, { object, attribute, value }, set = Object.assign) {
  const name = ATTRIBUTES[attribute];
  set(cells[object], name === undefined ? { next: cells[value % SIZE] } : { [name]: value });
}

/** A rule as functions, and as filters. With `isLayered`, it reads only attributes before its own. */
function compile({ target, test, kind, bound, operands, priority }, isLayered) {
  const pathOf = ({ attribute, isNext }) =>
    `${isNext ? 'next.' : ''}${ATTRIBUTES[attribute % (isLayered ? target || 1 : 5)]}`;
  const read = (cell, it) =>
    pathOf(it)
      .split('.')
      .reduce((holder, key) => holder[key], cell);
  const other = operands[0] ?? test;
  const holds = (cell) =>
    kind === 'always' || read(cell, test) > (kind === 'ref' ? read(cell, other) : bound);
  const filters = {
    always: [],
    state: [{ [pathOf(test)]: gt(bound) }],
    ref: [{ [pathOf(test)]: gt(ref(pathOf(other))) }],
    where: [where(({ object }) => holds(object))],
  }[kind];
  const value = (cell) => operands.reduce((sum, it) => sum + read(cell, it), bound) % 4;
  return { name: ATTRIBUTES[isLayered ? target || 1 : target], holds, value, filters, priority };
}

function define(engine, rules) {
  for (const { name, value, filters, priority } of rules)
    engine
      .when(Cell)
      .when(...filters)
      .conclude({ [name]: value }, { priority });
}

/** Layer by layer, from base values alone. */
function calculate(bases, rules) {
  const cells = bases.map((base) => Object.assign(new Cell(), base));
  for (const cell of cells) cell.next = cells[cell.next.id];
  const inTurn = rules.toSorted((a, b) => b.priority - a.priority);
  for (const name of ATTRIBUTES) {
    for (const cell of cells)
      cell[name] = inTurn.find((rule) => rule.name === name && rule.holds(cell))?.value(cell) ?? cell[name];
  }
  return cells;
}

test('after any writes, refusals and undos, every object equals a plain calculation from its base values', () => {
  fc.assert(
    fc.property(
      fc.array(aRule, { maxLength: 8 }),
      anAttribute,
      fc.array(aStep, { minLength: 5, maxLength: 15 }),
      (shapes, required, steps) => {
        const rules = shapes.map((shape) => compile(shape, true));
        const engine = createEngine();
        define(engine, rules);
        engine.when(Cell).require({ [ATTRIBUTES[required]]: lte(2) });
        const cells = link(make()).map((cell) => engine.watch(cell));
        const clock = engine.watch({ time: 0 });
        const history = engine.history(clock);
        const [done, undone] = [[], []];
        const baseAfter = (writes) => {
          const bases = link(make());
          for (const it of writes) write(bases, it);
          return bases;
        };
        const broken = (writes) =>
          calculate(baseAfter(writes), rules)
            .filter((cell) => cell[ATTRIBUTES[required]] > 2)
            .map(({ id }) => id);
        for (const { how, writes } of steps) {
          if (how === 'undo' || how === 'redo') {
            const [from, to] = how === 'undo' ? [done, undone] : [undone, done];
            if (history[how]()) to.push(from.pop());
          } else {
            const [before, after] = [broken(done.flat()), broken([...done.flat(), ...writes])];
            try {
              engine.transaction(() => {
                clock.time++;
                for (const it of writes) write(cells, it, how === 'quietly' ? engine.setQuietly : undefined);
                if (how === 'refused') fail(picture(cells).join());
              });
              expect(after.filter((id) => !before.includes(id))).toEqual([]);
              done.push(writes);
              undone.length = 0;
            } catch (error) {
              if (how === 'refused')
                expect(error.message).toBe(
                  picture(calculate(baseAfter([...done.flat(), ...writes]), rules)).join(),
                );
              else expect([error.constructor, after.length > 0]).toEqual([ValidationError, true]);
            }
          }
          expect(picture(cells)).toEqual(picture(calculate(baseAfter(done.flat()), rules)));
          expect(cells.filter((cell) => engine.validate(cell).length > 0).map(({ id }) => id)).toEqual(
            broken(done.flat()),
          );
        }
      },
    ),
    { seed: SEED, numRuns: runs(300) },
  );
});

test('with cycles too, the result depends neither on earlier writes nor on the order of rules for different attributes', () => {
  fc.assert(
    fc.property(
      fc.array(aRule, { maxLength: 5 }),
      fc.array(aWrite, { minLength: 3, maxLength: 10 }),
      (shapes, writes) => {
        const rules = shapes.map((shape) => compile(shape, false));
        const settled = (play) => {
          try {
            return picture(play());
          } catch (error) {
            if (error instanceof CycleError) return 'endless';
            throw error;
          }
        };
        const start = (order, bases) => {
          const engine = createEngine({ limits: { depth: 10 } });
          define(engine, order);
          return engine.transaction(() => bases.map((cell) => engine.watch(cell)));
        };
        let cells: unknown[];
        if (settled(() => (cells = start(rules, link(make())))) === 'endless') return;
        const accepted = [];
        for (const next of writes) {
          const bases = link(make());
          for (const it of [...accepted, next]) write(bases, it);
          const byName = rules.toSorted((a, b) => b.name.localeCompare(a.name));
          const outcome = settled(() => [write(cells, next), cells][1]);
          expect(outcome).toEqual(settled(() => start(byName, bases.reverse()).reverse()));
          if (outcome !== 'endless') accepted.push(next);
        }
      },
    ),
    { seed: SEED, numRuns: runs(300) },
  );
});
