import { expect, test } from 'vitest';
import { feel, literal, modelOf } from '../support/dmn';

const EXAMPLES = String.raw`
0.1 + 0.2 → 0.3
1 / 3 * 3 = 1 → false
.5 + 1.2e3 → 1200.5
10 - -5 * 2 ** 2 → 30
-4 ** 2 → 16
10 ** -2 → 0.01
2 ** 0.5 > 1.41 → true
[1 / 0, 10 + null, "a" + 1, -"a"] → [null, null, null, null]
"a" + "\u00e9\n\"" → "aé\n\""
1 /* one */ + 1 // two → 2
[true and null, false and null, true or null, false or null, not(null), not(true)] → [null, false, true, null, null, false]
[1 = 1.0, 1 != "1", null = null, 1 = null, [1, {a: 2}] = [1, {a: 2}], "a" < "b", 1 < "b"] → [true, null, true, false, true, true, null]
if null then 1 else 2 + 1 → 3
[5 between 1 and 5, 5 in [1..5), 5 in (< 2, 5), 5 in (4..6), 5 in [4, 5], 5 in ]4..6[, 5 in (!= 5), 5 in <= 5] → [true, false, true, true, true, true, false, true]
[1 instance of number, "a" instance of list, @"P1D" instance of days and time duration] → [true, false, true]
{a: 1, "b c": a + 1, net-price: b c * 2}.net-price → 4
[[1, 2, 3][1], [1, 2, 3][-1], [1, 2, 3][4], [1, 2, 3][item > 1], [][item > 1], [][1]] → [1, 3, null, [2, 3], [], null]
[{n: 1}, {n: 2}][n > 1].n → [2]
for a in 1..2, b in [10, 20] return a * b → [10, 20, 20, 40]
for i in 1..4 return if i = 1 then 1 else i * partial[-1] → [1, 2, 6, 24]
[some x in [1, 2] satisfies x > 1, every x in [1, 2] satisfies x > 1, every x in [] satisfies false] → [true, false, true]
{f: function(n: number) if n < 2 then 1 else n * f(n - 1), r: f(n: 5)}.r → 120
[decimal(2.345, 2), decimal(2.355, 2), floor(-1.5), ceiling(1.21, 1), round half up(2.5, 0), round down(-5.9, 0), round up(120, -2)] → [2.34, 2.36, -2, 1.3, 3, -5, 200]
[abs(-1), modulo(-12, 5), sqrt(16), sqrt(-1), odd(3), even(3), decimal(log(exp(2)), 9), number("1.000,5", ".", ",")] → [1, 3, 4, null, true, false, 2, 1000.5]
[sum([1, 2]), sum(1, 2), sum([]), mean(1, 2), median(4, 1, 2, 8), product(2, 3), min([2, 1]), max("a", "b"), mode(1, 2, 2), stddev(1, 3, 5)] → [3, 3, null, 1.5, 3, 6, 1, "b", [2], 2]
[substring("foobar", 3, 2), substring("foobar", -2), string length("😀é"), upper case("a"), substring before("a-b", "-"), substring after("a-b", "-")] → ["ob", "ar", 2, "A", "a", "b"]
[contains("ab", "b"), starts with("ab", "b"), ends with(match: "b", string: "ab"), matches("AB", "^a", "i"), string(1.50), string([1, "a"])] → [true, false, true, true, "1.5", "[1, \"a\"]"]
[replace("abcd", "(b)(c)", "$2$1"), split("a; b;c", ";\s*"), string join(["a", null, "b"], "-")] → ["acbd", ["a", "b", "c"], "a-b"]
[count([1, 2]), list contains([1], 1), all([true, false]), any(false, true), sublist([1, 2, 3], 2), index of([1, 2, 1], 1)] → [2, true, false, true, [2, 3], [1, 3]]
[append([1], [2]), concatenate([1], [2]), insert before([1], 1, 0), remove([1, 2], 1), reverse([1, 2]), union([1], [1, 2])] → [[1, [2]], [1, 2], [0, 1], [2], [2, 1], [1, 2]]
[distinct values([1, 1.0, 2]), flatten([[1, [2]]]), sort([1, 3, 2], function(a, b) a > b), list replace([1, 2], 2, 5)] → [[1, 2], [1, 2], [3, 2, 1], [1, 5]]
[get value({a: 1}, "a"), get entries({a: 1}), context([{key: "a", value: 1}]), context put({a: 1}, "a", 2), context merge([{a: 1}, {b: 2}])] → [1, [{"key": "a", "value": 1}], {"a": 1}, {"a": 2}, {"a": 1, "b": 2}]
[date("2026-01-31") + duration("P1M"), date(2026, 3, 1) - date(2026, 2, 1), date(2026, 2, 30)] → ["2026-02-28", "P28D", null]
[date and time("2026-03-04T23:30:00+01:00") + @"PT1H", time("23:00:00") + @"PT2H", date and time(@"2026-03-04", time(9, 30, 0))] → ["2026-03-05T00:30:00+01:00", "01:00:00", "2026-03-04T09:30:00"]
@"2026-07-01T12:00:00@Europe/Paris" = @"2026-07-01T10:00:00Z" → true
[years and months duration(date("2000-06-15"), date("2026-06-14")).years, @"P1DT2H".hours, @"2026-03-04".weekday, @"10:30:00+02:00".time offset] → [25, 2, 3, "PT2H"]
[@"P1Y" * 1.5, @"PT1H" / @"PT15M", -@"P1DT0.5S", abs(@"-P1D"), @"P1D" < @"PT25H", @"P1D" = @"P1M"] → ["P1Y6M", 4, "-P1DT0.5S", "P1D", true, null]
[day of week(@"2026-03-04"), month of year(@"2026-03-04"), week of year(@"2027-01-01"), day of year(@"2026-02-01"), today() > @"2020-01-01"] → ["Wednesday", "March", 53, 32, true]
[[1..5).end, [1..5).end included] → [5, false]
[[2..7[.end included, (> 3).start, (> 3).end, (= 4).end, (= 4) = [4..4], (!= 4) = (!= 4), 3 in [= 1, != 2]] → [false, 3, null, 4, false, true, true]
[before(2, 3), after([4..6], 4), after((4..6], 4), includes(> 3, 99), during(@"2026-02-01", [@"2026-01-01"..@"2026-03-01"]), before(1, "a"), meets(1, 1)] → [true, false, true, true, true, null, null]
[includes(range: [1..3], point: 2), before(range1: [1..2], range2: [3..4]), before(point1: [1..2], point2: 3)] → [true, true, null]
[range("(-2..7]") = (-2..7], "k" in range("[\"a\"..\"m\"]"), range("[date(\"2026-01-01\")..@\"2026-02-01\")").end] → [true, true, "2026-02-01"]
for text in ["[7..2]", "[1..\"b\"]", "[1..2 + 3]", "< 4", "[1..", "[null..2]"] return range(text) → [null, null, null, null, null, null]
[is(2, 2.0), is(@"09:00:00Z", @"10:00:00+01:00"), @"09:00:00Z" = @"10:00:00+01:00", is(@"2026-01-01", @"2026-01-01T00:00:00"), is(null, null)] → [true, false, true, false, true]
[[1, null] instance of list<number>, [1, "a"] instance of list<number>, [1..2] instance of range<date>, null instance of Any] → [true, false, false, false]
[{a: 1, b: 2} instance of context<a: number>, {b: 2} instance of context<a: number>, {a: [true]} instance of context<a: list<boolean>>] → [true, false, true]
[(function(n: number) "x") instance of function<number> -> string, (function(n: number) 1) instance of function<string> -> Any, abs instance of function] → [true, false, true]
{twice: function(n: number) 2 * n, size: function(l: list<string>) count(l), r: [twice([4]), size("a"), twice(null)]}.r → [8, 1, null]
[for d in @"2026-02-27"..@"2026-03-01" return d.day, for n in (1..4) return n, for n in [4..1] return n, for s in "a".."c" return s] → [[27, 28, 1], [2, 3], null, null]
[context put({a: {b: 1}}, ["a", "c"], 2), context put({a: 1}, ["a", "c"], 2), context put(context: {a: {}}, key: ["a", "c"], value: 2)] → [{"a": {"b": 1, "c": 2}}, null, null]
[floor(2.5, null), round up(2.5, 6176), round up(2.5, 6177), number("1.000", ".", null), number("1:5", null, ":"), number("1,5", ",", ",")] → [null, 2.5, null, 1000, null, null]
[list replace([1, 5], function(old, new) old < new, 3), list replace([1], function(old) true, 3), list replace([1], function(old, new) "yes", 3)] → [[3, 5], null, null]
[matches("e", "[a-z-[aeiou]]"), matches("F", "[a-z-[aeiou]]", "i"), matches("a b", "a [ ] b", "x"), matches("é", "\p{IsBasicLatin}"), matches("é", "[\P{IsBasicLatin}]"), replace("a.b", ".", "$", "q")] → [false, true, true, false, true, "a$b"]
[@"08:00:00.000000001" > @"08:00:00", @"2026-01-01T00:00:00.123456789" + @"PT0.000000001S", @"PT1S" / 3, @"08:00:00.5"] → [true, "2026-01-01T00:00:00.12345679", "PT0.333333333S", "08:00:00.500"]
[date(123456789, 2, 28) + @"P1D", date(-44, 3, 15), @"2026-12-31T24:00:00", time(8, 0, 0, @"PT1H2M3S")] → ["123456789-03-01", "-0044-03-15", "2027-01-01T00:00:00", "08:00:00+01:02:03"]
for text in ["08:00:00+25:00", "08:00:00+01:60", "08:00:00@Mars/Base", "24:00:01", "08:60:00"] return time(text) → [null, null, null, null, null]
[@"2026-03-29T01:30:00@Europe/Paris" + @"PT1H", @"2026-10-25T02:30:00@Europe/Paris".time offset, (@"2026-10-25T02:30:00@Europe/Paris" + @"PT1H").time offset] → ["2026-03-29T03:30:00@Europe/Paris", "PT2H", "PT1H"]
{🚚: 2, r: 🚚 + 1}.r → 3`;

test.each(
  EXAMPLES.trim()
    .split('\n')
    .map((line) => line.split(' → ')),
)('%s', async (expression, result) => {
  expect(await feel(expression)).toEqual(JSON.parse(result));
});

test('a name may hold spaces, signs and keywords', async () => {
  const inputs = {
    'Profit and Loss': 5,
    'In/Out': 2,
    Profit: 1,
    'Applicant data': { 'Monthly income': 10 },
    date: new Date('2026-03-04'),
    'for sale': true,
  };
  expect(
    await feel(
      '[Profit  and\nLoss - In/Out - Profit, Applicant data.Monthly income, date(date), for sale]',
      inputs,
    ),
  ).toEqual([2, 10, '2026-03-04', true]);
});

test('an input with no type gives a date as ISO text, and text in the model stays text', async () => {
  const inputs = { due: '2026-03-04', order: { placed: '2026-03-01' } };
  expect(
    await feel(
      '[day of week(due), due + @"P1D", due - order.placed, due.month, due > @"2026-01-01", due in [@"2026-03-01"..@"2026-03-31"], due + "!"]',
      inputs,
    ),
  ).toEqual(['Wednesday', '2026-03-05', 'P3D', 3, true, true, '2026-03-04!']);
  expect(
    await feel('[day of week("2026-03-04"), for due in ["2026-03-04"] return due.month]', inputs),
  ).toEqual([null, [null]]);
});

test('a time with a zone less one with none is an error, unless the zone is that of a Date', async () => {
  await expect(feel('@"2026-03-04T10:00:00Z" - @"2026-03-04T09:00:00"')).rejects.toThrow(
    'only one has a time zone',
  );
  expect(await feel('at - @"2026-03-04T09:00:00"', { at: new Date('2026-03-04T10:00Z') })).toBe('PT1H');
});

test('an expression may be far longer than a cell of a sheet', async () => {
  const codes = Array.from({ length: 3000 }, (_, i) => `"court ${i}"`);
  const inputs = { court: 'court 2999' };
  expect(
    await feel(`${codes.map((code, i) => `if court = ${code} then ${i} else `).join('')}null`, inputs),
  ).toBe(2999);
  expect(await feel(codes.map((code) => `court = ${code}`).join(' or '), inputs)).toBe(true);
  expect(await feel(`string length("${'a'.repeat(900_000)}")`)).toBe(900_000);
  await expect(feel(`"${'a'.repeat(1_000_000)}"`)).rejects.toThrow(
    'length of an expression is past the limit',
  );
});

test('inputs may be instances with getters and rings, and lead to no prototype', async () => {
  class Order {
    self = this;
    lines = new Set([{ price: 2n }, new Map([['price', 3]])]);
    get total() {
      return 0.1;
    }
  }
  expect(
    await feel('[o.self.total + sum(o.lines.price), o.constructor, o.__proto__]', { o: new Order() }),
  ).toEqual([5.1, null, null]);
  expect(Object.keys(await feel('{"__proto__": {admin: true}}'))).toEqual(['__proto__']);
});

test.each([
  ['frobnicate(1)', "function 'frobnicate' is not supported"],
  ['if true then 1 else trim(" a")', "function 'trim' is not supported"],
  ['Agee + 1', "'Agee' is not the name of an input"],
  ['substring("a")', 'substring() takes (string, start position, length), not 1 argument'],
  ['abs(x: 1)', 'not (x)'],
  ['{a: 1, a: 2}', "two entries named 'a'"],
  ['range("[3..1]")', 'is not a range'],
  ['matches("aa", "(a)\\1")', 'refers back to a group'],
  ['matches("a", "\\ca")', 'in a regex is not supported'],
  ['1 +', 'expected a value at the end'],
  ['1 == 1', 'stands only in an input cell'],
  ['date("2026-13-01")', "'2026-13-01' is not a date"],
  ['matches("a", "(?=a)")', 'no lookaround'],
  ['1 instance of list<tMoney>', "'tMoney' is not a type"],
  ['function() external {java: {}}', 'external function is not supported'],
  [`${'('.repeat(200)}1${')'.repeat(200)}`, 'nesting is past the limit of 100'],
  [`1${'+1'.repeat(600)}`, 'operators in a row is past the limit'],
])('%s is refused when the model is read', async (expression, message) => {
  await expect(modelOf([], literal(expression))).rejects.toThrow(message);
});

test.each([
  'for i in 1..1e12 return i',
  'count(for a in 1..9999, b in 1..9999 return 1)',
  '{f: function(n) f(n + 1), r: f(0)}.r',
  '{f: function(s) f(s + s), r: f("a")}.r',
  '{f: function(n) if n = 0 then 1 else f(n - 1) + f(n - 1), r: f(90)}.r',
  '{f: function(n, l) if n = 0 then l else f(n - 1, [l, l]), r: f(90, 1)}.r',
])('%s runs into a limit', async (expression) => {
  await expect(feel(expression)).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining('limit'),
  });
});

test('a regex that would backtrack for ever gives its answer', async () => {
  expect(await feel('matches(text, "^(a+)+$")', { text: `${'a'.repeat(5000)}!` })).toBe(false);
});
