import fc from 'fast-check';
import { expect, test } from 'vitest';
import { between, createEngine, gte, ref, satisfies } from 'volute';
import { average, count, createFacts, max, min, sum } from 'volute/facts';
import { runs, SEED, undone } from '../support/helpers';

class Account {
  total = 0;
  constructor(public id = 1) {}
}
class Payment {
  constructor(
    public amount,
    public account = 1,
  ) {}
}

function setUp(figures, engine = createEngine()) {
  const facts = createFacts(engine);
  const chain = facts
    .match('account', Account)
    .aggregate('spent', Payment, { account: ref('account.id') }, figures);
  const account = facts.insert(new Account());
  const pay = (...amounts) => amounts.map((amount) => facts.insert(new Payment(amount)));
  return { engine, facts, chain, account, pay, spent: () => chain.results({ 'account.id': 1 })[0].spent };
}

/** The exact sum of some floats, by way of integers. */
function exactSum(terms) {
  const scaled = terms.reduce((total, term) => total + BigInt(term * 2 ** 200), 0n);
  return Number(scaled) / 2 ** 200;
}

test('a sum is the float nearest to the exact sum of its members, whatever has come and gone', () => {
  const aTerm = fc.tuple(fc.integer(), fc.integer({ min: -90, max: 90 })).map(([n, power]) => n * 2 ** power);
  fc.assert(
    fc.property(fc.array(aTerm), fc.array(fc.double()), (staying, passing) => {
      const { facts, pay, spent } = setUp({ total: sum('amount') });
      spent();
      const gone = pay(...passing);
      pay(...staying);
      gone.forEach(facts.retract);
      expect(spent().total).toBe(exactSum(staying));
    }),
    { seed: SEED, numRuns: runs(100) },
  );
});

test.each([
  [sum, [1n, 2n ** 70n, null], 2n ** 70n + 1n],
  [sum, [1, Infinity], Infinity],
  [sum, [1e308, 1e308, -1e308], 1e308],
  [average, [1n, 2n], 1.5],
  [min, ['pear', 'apple', undefined], 'apple'],
  [max, [2n ** 70n + 1n, 2n ** 70n], 2n ** 70n + 1n],
  [max, [new Date(5), new Date(9)], new Date(9)],
])('%#: a figure takes each kind of value that has one', (figure, amounts, expected) => {
  const { pay, spent } = setUp({ it: figure('amount') });
  pay(...amounts);
  expect(spent().it).toEqual(expected);
});

test.each([
  [sum, ['5']],
  [sum, [1, 1n]],
  [max, [1, 'a']],
  [min, [Number.NaN]],
])('%#: a member that a figure cannot take is refused, and the figure stays right', (figure, amounts) => {
  const { engine, chain, account, pay } = setUp({ it: figure('amount') });
  chain.conclude('account', { total: ref('spent.it') });
  expect(() => engine.transaction(() => pay(...amounts))).toThrow(`${figure.name}('amount') takes`);
  pay(4);
  expect(account.total).toBe(4);
});

test('a handler runs again when a figure changes, and a rollback and an undo restore the figures', () => {
  const { engine, chain, account, pay, spent } = setUp({ top: max('amount') });
  const tops = [];
  chain.do(({ spent }, { afterCommit }) => afterCommit(() => tops.push(spent.top)));
  chain.conclude('account', { total: ref('spent.top', 1) });
  const [payment] = pay(5, 3);
  const history = engine.history(payment);
  undone(engine, () => pay(9));
  payment.amount = 1;
  history.undo();
  expect([tops, spent().top, account.total]).toEqual([[undefined, 5, 3], 5, 6]);
  expect(String(engine.why(account, 'total'))).toContain('spent is { top: 5 }');
});

test('a member whose Date is changed in place moves between ranges', () => {
  const facts = createFacts(createEngine());
  const week = facts.insert({ kind: 'week', start: new Date(0), n: 0 });
  facts
    .match('week', { kind: 'week' })
    .aggregate(
      'days',
      Payment,
      { amount: between(ref('week.start'), ref('week.start', '7d')) },
      { n: count() },
    )
    .conclude('week', { n: ref('days.n') });
  const payment = facts.insert(new Payment(new Date(5)));
  expect(week.n).toBe(1);
  payment.amount.setFullYear(1999);
  expect(week.n).toBe(0);
  week.start.setFullYear(1999);
  expect(week.n).toBe(1);
});

test('a new member is tested once, and a slot that refers to a figure is found through an index', () => {
  const facts = createFacts(createEngine());
  let tests = 0;
  const counted = [satisfies(() => ++tests < 0), gte(ref('account.total'))];
  const largest = [];
  facts
    .match('account', Account)
    .aggregate('spent', Payment, { account: ref('account.id'), amount: counted }, { top: max('amount') })
    .match('payment', Payment, { amount: ref('spent.top'), account: counted })
    .do(({ payment }) => largest.push(payment.amount));
  facts.insert(new Account());
  for (let amount = 0; amount < 500; amount++) facts.insert(new Payment(amount));
  tests = 0;
  facts.insert(new Payment(500));
  expect([largest.length, largest.at(-1)]).toEqual([501, 500]);
  expect(tests).toBeLessThan(10);
});
