import { expect, test } from 'vitest';
import { all, any, becomes, createEngine, gt, not, transition, UsageError, where, within } from 'volute';

class Invoice {
  paid = false;
}
class ProForma extends Invoice {}
class Loan {}

function matches(filters, object, ...change) {
  const engine = createEngine();
  engine.when(...filters).do(() => {});
  return engine.apply(object, ...change).fired.length === 1;
}

test.each([
  ['no filter matches everything', [], [{}], true],
  ['a class matches a subclass', [Invoice], [new ProForma()], true],
  ['a subclass does not match its base', [ProForma], [new Invoice()], false],
  ['Object matches any instance', [Object], [new Loan()], true],
  [
    'within matches a class of the namespace',
    [within({ Invoice, rate: 3, helper() {} })],
    [new ProForma()],
    true,
  ],
  ['within matches no other', [within({ Invoice })], [new Loan()], false],
  ['a name matches its attribute', ['paid'], [{}, 'paid'], true],
  ['a name matches no other', ['paid'], [{}, 'total'], false],
  ['a name needs an attribute', ['paid'], [{ paid: true }], false],
  ['a name with dots may be one attribute', ['a.b'], [{ 'a.b': 1 }, 'a.b'], true],
  ['a regex matches the name', [/^cust/], [{}, 'customer'], true],
  ['a regex needs an attribute', [/.*/], [{}], false],
  ['a transition matches both values', [transition(1, [2, 3])], [{}, 'a', 1, 3], true],
  ['a transition needs both', [transition(1, 2)], [{}, 'a', 0, 2], false],
  ['a transition needs an attribute', [transition(any, any)], [{}], false],
  ['the value given to apply defaults to the current one', [transition(any, 2)], [{ a: 2 }, 'a'], true],
  ['a state needs all of its attributes', [{ a: 1, b: 2 }], [{ a: 1, b: 3 }], false],
  ['a missing attribute is nil', [{ a: null }], [{}], true],
  ['a state takes paths', [{ 'a.b.0': 1 }], [{ a: { b: [1] } }], true],
  ['a path through nil is nil', [{ 'a.b': null }], [{}], true],
  ['arguments are joined by OR', [Loan, 'paid'], [new Invoice(), 'paid'], true],
  ['not refuses any of its filters', [not(Loan, 'paid')], [new Invoice(), 'paid'], false],
  ['not matches when none does', [not(Loan, 'paid')], [new Invoice(), 'total'], true],
  ['an empty not never matches', [not()], [{}], false],
  ['all needs every filter', [all(Invoice, 'paid'), Loan], [new Invoice(), 'total'], false],
  ['all matches with every filter', [all(Invoice, 'paid'), Loan], [new Invoice(), 'paid'], true],
  ['where gets the change', [where(({ value, previous }) => value > previous)], [{}, 'a', 1, 2], true],
  ['becomes needs an attribute', [becomes({ a: 1 })], [{ a: 1 }], false],
  ['becomes goes by the previous value', [becomes({ a: gt(1) })], [{ a: 2 }, 'a', 0], true],
  ['becomes refuses what held before', [becomes({ a: gt(1) })], [{ a: 3 }, 'a', 2], false],
])('%s', (_, filters, args, expected) => {
  expect(matches(filters, ...args)).toBe(expected);
});

test('a class decides for itself what its instances are', () => {
  class Tagged {
    tag = '';
    static [Symbol.hasInstance] = (object) => 'tag' in object;
  }
  expect(matches([Tagged], { tag: 1 })).toBe(true);
});

test('chained filters are joined by AND, and a scope can be reused', () => {
  const engine = createEngine();
  const invoices = engine.when(Invoice);
  const paid = invoices.when('paid').do(() => {});
  invoices.when('total').do(() => {});
  expect(engine.apply(new Invoice(), 'paid').fired).toEqual([paid]);
  expect(engine.apply(new Loan(), 'paid').fired).toEqual([]);
});

test.each([
  [undefined, /imported and defined/],
  [3, /Write a class, an attribute name/],
  [null, /Write a class/],
  ['', /Write a class/],
  [() => true, /where\(fn\)/],
  [function isLate() {}, /where\(fn\)/],
  [['a', 'b'], /separate arguments/],
  [new Loan(), /one particular object/],
  [gt(3), /is a pattern, not a filter. Write \{ attribute: gt\(3\) \}/],
  [{ 'lines.*.quantity': 1 }, /includes\(pattern\)/],
])('%s is refused as a filter, with advice', (filter, message) => {
  expect(() => createEngine().when(filter)).toThrow(UsageError);
  expect(() => createEngine().when(not(filter))).toThrow(message);
});

test.each([
  [() => transition('a'), /two patterns/],
  [() => within({}), /found no class/],
  [() => within(undefined), /found no class/],
  [() => becomes('paid'), /takes a state/],
  [() => where(true), /must be a function/],
  [() => matches([where(async () => false)], {}), /returned a promise/],
])('a bad argument of a builder is refused: %s', (write, message) => {
  expect(write).toThrow(message);
});
