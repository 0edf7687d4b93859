import { describe, expect, test } from 'vitest';
import { createEngine } from 'volute';
import { readDmn } from 'volute/data';
import { decision, definitions, input, literal, modelOf, table, tag, text } from '../support/dmn';

const decideWith = async (policy, n, output = ['y', '3, 1, 2']) =>
  (
    await modelOf(
      ['n'],
      table(
        policy,
        ['n'],
        [output],
        [
          ['> 0', '1'],
          ['> 1', '1'],
          ['> 2', '2'],
          ['> 3', '3'],
        ],
      ),
    )
  ).decide('it', { n });

test.each([
  ['UNIQUE', 1, 1, null],
  ['ANY', 2, 1, null],
  ['FIRST', 4, 1, null],
  ['PRIORITY', 4, 3, null],
  ['RULE ORDER', 4, [1, 1, 2, 3], []],
  ['OUTPUT ORDER', 4, [3, 1, 1, 2], []],
  ['COLLECT', 3, [1, 1, 2], []],
  ['COLLECT/SUM', 4, 7, null],
  ['COLLECT/COUNT', 4, 4, 0],
  ['COLLECT/MIN', 4, 1, null],
  ['COLLECT/MAX', 4, 3, null],
])('the hit policy %s', async (policy, n, result, withNoHit) => {
  expect([await decideWith(policy, n), await decideWith(policy, 0)]).toEqual([result, withNoHit]);
});

test('a broken hit policy is an error, and with no hit the default output counts', async () => {
  await expect(decideWith('UNIQUE', 2)).rejects.toThrow("The decision 'it': Rows 1 and 2 both match");
  await expect(decideWith('ANY', 3)).rejects.toThrow('Rows 1 and 3 both match with different outputs');
  expect(await decideWith('UNIQUE', 0, ['y', undefined, 'n - 1'])).toBe(-1);
});

test.each([
  ['< 1', 'x / 3 * 3', [1], [3]],
  ['>= limit, 0', 'x', [0, 10], [9]],
  ['? * 2 > limit', 'x', [6], [5]],
  ['not(< limit)', 'x', [10], [9, null]],
  ['not(< 10)', 'x', [10], [9, null]],
  ['!= 3', 'x', [2, null], [3]],
  ['[1, 2]', 'x', [2], [3]],
  ['allowed', 'x', ['a'], ['c']],
  ['list contains(?, "a")', 'x', [['a']], [['b']]],
  ['starts with(?, "a"), "z"', 'x', ['ab', 'z'], ['b']],
  ['[date("2026-01-01")..@"2026-03-31"]', 'x', ['2026-03-31', new Date('2026-03-31T12:00Z')], ['2026-04-01']],
  ['> date and time("2026-01-01T12:00:00Z")', 'x', ['2026-01-01T12:00:01Z'], ['2026-01-01T12:30:00+01:00']],
  ['< time("09:00:00")', 'x', ['08:59:59'], ['09:00:00']],
  ['>= duration("P1Y")', 'x', ['P12M'], ['P11M']],
  ['< today()', 'date(x)', ['2020-01-01'], ['2999-01-01']],
  ['null', 'x', [null], [0]],
])('the cell %s, under %s, matches %j and not %j', async (cell, expression, matching, others) => {
  const { decide } = await modelOf(
    ['x', 'limit', 'allowed'],
    table('FIRST', [expression], ['y'], [[cell, 'true']]),
  );
  expect([...matching, ...others].filter((x) => decide('it', { x, limit: 10, allowed: ['a', 'b'] }))).toEqual(
    matching,
  );
});

describe('a model of several parts', () => {
  const entry = (name, logic) => tag('contextEntry', {}, name ? tag('variable', { name }) : '', logic);
  const source = definitions(
    tag(
      'itemDefinition',
      { name: 'tTier' },
      tag('typeRef', {}, 'feel:string'),
      text('allowedValues', '"gold", "basic"'),
    ),
    tag(
      'itemDefinition',
      { name: 'tOrder' },
      [
        ['tier', 'ns:tTier'],
        ['net total', 'number'],
        ['placed', 'date'],
      ].map(([name, type]) => tag('itemComponent', { name }, tag('typeRef', {}, type))),
    ),
    input('Order', 'tOrder'),
    decision(
      'Price',
      ['Order', 'Terms', 'Reduce'],
      tag(
        'context',
        {},
        entry(
          'net',
          tag(
            'invocation',
            {},
            literal('Reduce'),
            [
              ['rate', 'Terms.rate'],
              ['amount', 'Order.net total'],
            ].map(([name, feel]) => tag('binding', {}, tag('parameter', { name }), literal(feel))),
          ),
        ),
        entry('', literal('{amount: net, due: Order.placed + Terms.days}')),
      ),
    ),
    decision(
      'Terms',
      ['Order'],
      table(
        'UNIQUE',
        [['Order.tier', '"gold", "basic"'], 'Order.net total'],
        ['rate', 'days'],
        [
          ['"gold"', '>= 100', '0.1', '@"P30D"'],
          ['"basic"', '-', '0', '@"P7D"'],
        ],
      ),
    ),
    tag(
      'businessKnowledgeModel',
      { id: 'Reduce', name: 'Reduce' },
      tag(
        'encapsulatedLogic',
        {},
        ['amount', 'rate'].map((name) => tag('formalParameter', { name })),
        literal('amount * (1 - rate)'),
      ),
    ),
  );
  const Order = { tier: 'gold', 'net total': 110.1, placed: '2026-03-04' };

  test('follows required decisions and knowledge models, in decimals', async () => {
    const model = await readDmn(Buffer.from(`\ufeff${source}`, 'utf16le'));
    expect([model.inputs, model.decisions]).toEqual([['Order'], ['Price', 'Terms']]);
    expect(model.decide('Price', { Order })).toEqual({ amount: 99.09, due: '2026-04-03' });
    expect(model.decide('Terms', { order: Order })).toEqual({ rate: 0.1, days: 'P30D' });
    expect(model.decide('Terms')).toBeNull();
  });

  test('refuses an input that its type does not allow, and a decision that it lacks', async () => {
    const { decide } = await readDmn(source);
    expect(() => decide('Price', { Order: { ...Order, tier: 'Gold' } })).toThrow(
      /tier is 'Gold', but has to be one of "gold", "basic"/,
    );
    expect(() => decide('Price', { Order: { ...Order, 'net total': '110' } })).toThrow(
      "net total is '110', but has to be a number",
    );
    expect(() => decide('Cost')).toThrow("no decision 'Cost'. It has 'Price', 'Terms'");
  });

  test('lists its tables, which explain, check and attach', async () => {
    const [terms] = (await readDmn(source)).tables;
    expect([terms.name, terms.hitPolicy, terms.outputs]).toEqual(['Terms', 'unique', ['rate', 'days']]);
    const { gaps } = terms.check();
    expect(gaps).toEqual([
      {
        example: { Order: { tier: 'gold', 'net total': 99 } },
        cells: { 'Order.tier': '"gold"', 'Order.net total': '< 100' },
      },
    ]);
    expect(terms.explain(gaps[0].example)).toMatchObject({
      result: null,
      misses: [{ row: 1, expected: '>= 100', actual: 99 }, { row: 2 }],
    });
    const engine = createEngine();
    terms.attach(engine.when());
    const quote = engine.watch({ Order: { ...Order }, rate: 'none' });
    expect(quote.rate).toBe(0.1);
    quote.Order['net total'] = 1;
    expect(quote.rate).toBe('none');
  });
});

test('check knows days, priorities and its limits', async () => {
  const checked = async (...args) => (await modelOf(['x', 'limit'], table(...args))).tables[0].check();
  expect(
    (
      await checked(
        'UNIQUE',
        ['x'],
        ['y'],
        [
          ['<= @"2026-03-31"', '1'],
          ['>= @"2026-04-01"', '2'],
        ],
      )
    ).gaps,
  ).toEqual([]);
  expect(
    (
      await checked(
        'UNIQUE',
        ['x'],
        ['y'],
        [
          ['< @"P1Y"', '1'],
          ['> @"P1Y"', '2'],
        ],
      )
    ).gaps[0].example,
  ).toEqual({ x: 'P1Y' });
  expect(
    (
      await checked(
        'PRIORITY',
        ['x'],
        [['y', '2, 1']],
        [
          ['> 5', '1'],
          ['-', '2'],
        ],
      )
    ).unreachable,
  ).toEqual([1]);
  await expect(checked('UNIQUE', ['x'], ['y'], [['> limit', '1']])).rejects.toThrow(
    "row 1 tests x with '> limit'",
  );
});

test('the boxed expressions of DMN 1.4', async () => {
  const box = (name, feel) => tag(name, {}, literal(feel));
  const logic = tag(
    'list',
    {},
    tag('conditional', {}, box('if', 'true'), box('then', '1'), box('else', '2')),
    tag('filter', {}, box('in', '[1, 2]'), box('match', 'item > 1')),
    tag('for', { iteratorVariable: 'n' }, box('in', '[1, 2]'), box('return', 'n * 2')),
    tag('some', { iteratorVariable: 'n' }, box('in', '[1, 2]'), box('satisfies', 'n > 1')),
    tag('relation', {}, tag('column', { name: 'a' }), tag('row', {}, literal('1'))),
  );
  expect((await modelOf([], logic)).decide('it')).toEqual([1, [2], [2, 4], true, [{ a: 1 }]]);
});

test('a DMN 1.1 model from Camunda, with prefixes and inputs that it does not declare', async () => {
  const source = definitions(
    decision(
      'dish',
      [],
      table(
        'FIRST',
        ['season'],
        ['meal'],
        [
          ['"winter"', '"stew"'],
          ['', ''],
        ],
      ),
    ),
    decision('drink', ['dish'], table('FIRST', ['meal'], ['glass'], [['"stew"', '"stout"']])),
  )
    .replace(/<(\/?)(?=\w)/g, '<$1dmn:')
    .replace(
      /xmlns="[^"]*"/,
      'xmlns:dmn="http://www.omg.org/spec/DMN/20151101/dmn.xsd" namespace="http://camunda.org/schema/1.0/dmn"',
    );
  const { decide } = await readDmn(source);
  expect([decide('drink', { season: 'winter' }), decide('drink', { season: 'summer' })]).toEqual([
    'stout',
    null,
  ]);
  expect(() => decide('drink', {})).toThrow("It reads 'season', which is not among the inputs");
  expect(() => decide('drink', { season: 1 })).toThrow(
    'season is 1, but the table compares it with a string',
  );
});

test.each([
  [tag('import', { name: 'rates' }), "The import 'rates': No model among the imports"],
  [
    decision('a', [], text('literalExpression', '1', { expressionLanguage: 'groovy' })),
    "language 'groovy' is not supported",
  ],
  [decision('a', [], tag('functionDefinition', { kind: 'Java' })), "kind 'Java' is not supported"],
  [decision('a', [], tag('neuralNet')), "element 'neuralNet' is not supported"],
  [
    decision('a', ['s'], literal('1')) + tag('knowledgeSource', { id: 's', name: 'S' }),
    "knowledgeSource 'S', which is not supported",
  ],
  [decision('a', ['b'], literal('1')), "requires 'b', which the model does not have"],
  [
    decision('a', ['b'], literal('b')) + decision('b', ['a'], literal('a')),
    "require each other, or one that does: 'a', 'b'",
  ],
  [decision('a', [], table('RANDOM', ['x'], ['y'], [])), "hit policy 'RANDOM' is not supported"],
  [decision('a', [], table('PRIORITY', ['x'], ['y'], [])), 'needs an output that lists its values'],
  [decision('a', [], table('FIRST', ['x'], ['y'], [['1']])), 'Rule 1 has 1 inputs and 0 outputs'],
  [
    decision(
      'a',
      [],
      table(
        'FIRST',
        ['x'],
        ['y'],
        [
          ['1', '1'],
          ['gold', '2'],
        ],
      ),
    ),
    "The decision 'a': Rule 2, input 'x': 'gold' is not the name",
  ],
  ['<decision>', 'not well formed'],
  ['<a>'.repeat(200), 'nesting is past the limit'],
])('%#: what is not supported is refused by name when the file is read', async (part, message) => {
  await expect(readDmn(definitions(part))).rejects.toThrow(message);
});

test('XML entities are not expanded, and other XML is no model', async () => {
  await expect(readDmn(`<!DOCTYPE d [<!ENTITY e "text">]>${definitions('&e;')}`)).rejects.toThrow('entities');
  await expect(readDmn('<html/>')).rejects.toThrow('not a DMN model');
});
