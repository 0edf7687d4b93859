import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEngine } from 'volute';
import { readTable } from 'volute/data';
import { runs, SEED, seeded } from '../support/helpers';

// Each cell comes with a function that says what it means, and every point of a small table is tried against those.

const any = fc.constant(['-', () => true]);
const small = fc.nat(4);
/** A list such as `>1, <3` is refused, as its writer means a range. */
const hasBothEnds = (cells) => {
  const [low, high] = ['>', '<'].map((sign) => cells.find(([text]) => text.startsWith(sign))?.[1]);
  return low && high && Array.from({ length: 9 }, (_, i) => i / 2).some((x) => low(x) && high(x));
};
const either = (cell) =>
  fc
    .tuple(
      fc.array(cell, { minLength: 1, maxLength: 2 }).filter((cells) => !hasBothEnds(cells)),
      fc.nat(3),
    )
    .map(([cells, negation]) => {
      const [list, holds] = [
        cells.map(([text]) => text).join(', '),
        (x) => cells.some(([, test]) => test(x)),
      ];
      return negation === 0 ? [`not(${list})`, (x) => !holds(x)] : [list, holds];
    });
const COMPARE = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '': (a, b) => a === b,
};
const aNumberTest = fc.oneof(
  fc
    .tuple(fc.constantFrom(...Object.keys(COMPARE)), small)
    .map(([sign, n]) => [`${sign}${n}`, (x) => COMPARE[sign](x, n)]),
  fc
    .tuple(small, fc.nat(2), fc.boolean(), fc.boolean())
    .map(([low, size, isLowOpen, isHighOpen]) => [
      `${isLowOpen ? '(' : '['}${low}..${low + size}${isHighOpen ? ')' : ']'}`,
      (x) => (isLowOpen ? x > low : x >= low) && (isHighOpen ? x < low + size : x <= low + size),
    ]),
);
const KINDS = [
  { cell: either(aNumberTest), points: Array.from({ length: 15 }, (_, i) => i / 2 - 0.5) },
  {
    cell: either(fc.constantFrom('a', 'b', 'c').map((text) => [text, (x) => x === text])),
    points: ['a', 'b', 'c', 'z'],
  },
  { cell: fc.boolean().map((value) => [String(value), (x) => x === value]), points: [true, false] },
];
const aTable = fc.array(fc.constantFrom(...KINDS), { minLength: 1, maxLength: 3 }).chain((kinds) =>
  fc.tuple(
    fc.constant(kinds),
    fc.array(fc.tuple(...kinds.map(({ cell }) => fc.oneof(any, cell, cell, cell))), {
      minLength: 1,
      maxLength: 30,
      size: 'max',
    }),
  ),
);
const tsv = (names, rows) =>
  [[...names, '-> row'], ...rows.map((cells, i) => [...cells, i + 2])]
    .map((cells) => cells.join('\t'))
    .join('\n');

test('decide, attach and check agree with trying every point', async () => {
  await fc.assert(
    fc.asyncProperty(aTable, async ([kinds, rows]) => {
      const names = kinds.map((_, i) => `c${i}`);
      const source = tsv(
        names,
        rows.map((cells) => cells.map(([text]) => text)),
      );
      const [table, collecting] = [
        await readTable(source),
        await readTable(source, { hitPolicy: 'collect' }),
      ];
      const points = kinds.reduce(
        (all, { points }, i) => all.flatMap((point) => points.map((x) => ({ ...point, [names[i]]: x }))),
        [{}],
      );
      const rowsAt = (point) =>
        rows.flatMap((cells, i) => (cells.every(([, holds], j) => holds(point[names[j]])) ? i + 2 : []));
      const hits = points.map(rowsAt);
      expect(points.map((point) => table.decide(point)?.row)).toEqual(hits.map(([first]) => first));
      expect(points.map((point) => collecting.decide(point).map(({ row }) => row))).toEqual(hits);
      const engine = createEngine();
      table.attach(engine.when());
      for (const point of points.filter((_, i) => i % 97 === 0))
        expect(engine.watch({ ...point }).row).toBe(rowsAt(point)[0]);

      const { gaps, overlaps, unreachable } = table.check();
      expect(unreachable).toEqual(
        rows.flatMap((_, i) => (hits.some(([first]) => first === i + 2) ? [] : i + 2)),
      );
      const pairs = new Set(
        hits.flatMap((hit) => hit.flatMap((a, i) => hit.slice(i + 1).map((b) => `${a},${b}`))),
      );
      expect(overlaps.map((it) => it.rows.join()).sort()).toEqual([...pairs].sort());
      expect(overlaps.filter((it) => !it.rows.every((row) => rowsAt(it.example).includes(row)))).toEqual([]);
      expect(gaps.flatMap(({ example }) => rowsAt(example))).toEqual([]);
      // The cells of the gaps, as rows, match each point that no row does once, and no other.
      const fillers = gaps.map(({ cells }) => names.map((name) => cells[name] ?? '-'));
      const filling = gaps.length > 0 && (await readTable(tsv(names, fillers), { hitPolicy: 'collect' }));
      expect(points.map((point) => (filling ? filling.decide(point).length : 0))).toEqual(
        hits.map(({ length }) => Number(length === 0)),
      );
    }),
    { seed: SEED, numRuns: runs(150) },
  );
});

test('the findings print, and each gap of a column has its own example', async () => {
  const { check } = await readTable(
    'age,-> band\n[0..18),child\n[21..65],adult\n[30..40],prime\n> 65,senior',
  );
  expect(String(check()).split('\n')).toEqual([
    'gap: no row matches age < 0, such as {"age":-1}',
    'gap: no row matches age [18..21), such as {"age":18}',
    'overlap: rows 3 and 4 both match {"age":30}',
    'unreachable: row 4 can never win',
  ]);
});

test('days that follow each other leave no gap, and a missing day is one', async () => {
  const gapsFrom = async (start) =>
    (await readTable(`on,-> rate\n<= 2026-03-31,1\n>= ${start},2`)).check().gaps;
  expect(await gapsFrom('2026-04-01')).toEqual([]);
  expect((await gapsFrom('2026-04-02')).map(({ example }) => example)).toEqual([
    { on: new Date('2026-04-01') },
  ]);
});

test('an example is made of paths, and nil counts where a cell asks for it', async () => {
  const { check } = await readTable('customer.tier,vip,-> y\nnot(null),-,1\nnull,true,2');
  expect(check().gaps.map(({ example }) => example)).toEqual([{ customer: { tier: null }, vip: false }]);
});

test('a list that stops at the limit says so', async () => {
  const { check } = await readTable(`n,-> y\n${[1, 2, 3, 3, 3].map((n) => `${n},a`).join('\n')}`);
  expect(check({ limit: 2 })).toMatchObject({
    gaps: { length: 2 },
    overlaps: { length: 2 },
    unreachable: [5, 6],
    truncated: ['gaps', 'overlaps'],
  });
  expect(check({ limit: 4 }).truncated).toBeUndefined();
});

test('one row taken out of 1,500 that fill a space of 7 columns is the one gap', async () => {
  const random = seeded(SEED);
  const boxes = [Array.from({ length: 7 }, () => [-Infinity, Infinity])];
  while (boxes.length < 1500) {
    const [i, axis, at] = [random(boxes.length), random(7), random(1000)];
    const [low, high] = boxes[i][axis];
    if (at > low && at < high)
      boxes.splice(i, 1, boxes[i].with(axis, [low, at]), boxes[i].with(axis, [at, high]));
  }
  const cellOf = ([low, high]) =>
    low === -Infinity
      ? high === Infinity
        ? '-'
        : `< ${high}`
      : high === Infinity
        ? `>= ${low}`
        : `[${low}..${high})`;
  const rows = boxes.map((box) => box.map(cellOf));
  const [missing] = rows.splice(700, 1);
  const { gaps, overlaps, unreachable } = (await readTable(tsv([...'abcdefg'], rows))).check();
  expect([
    gaps.map(({ cells }) => [...'abcdefg'].map((name) => cells[name] ?? '-')),
    overlaps,
    unreachable,
  ]).toEqual([[missing], [], []]);
});
