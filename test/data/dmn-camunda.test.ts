import { describe, expect, test } from 'vitest';
import { readDmn } from 'volute/data';
import { decision, definitionsWith, input, literal, table, tag, text } from '../support/dmn';

const modelFor =
  (platform?: string) =>
  (...parts) =>
    readDmn(
      definitionsWith(
        { namespace: 'http://camunda.org/schema/1.0/dmn', 'modeler:executionPlatform': platform },
        ...parts,
      ),
    );
const [camunda7, camunda8, unnamed] = [modelFor('Camunda Platform'), modelFor('Camunda Cloud'), modelFor()];

/** A table with one input, `x`, and one output, `y`. */
const typedTable = (inputType, outputType, rows, policy = 'FIRST') =>
  table(policy, ['x'], ['y'], rows)
    .replace('<inputExpression', inputType ? `$& typeRef="${inputType}"` : '$&')
    .replace('<output ', outputType ? `$&typeRef="${outputType}" ` : '$&');
const decideWith = async (read, logic, inputs = {}) =>
  (await read(decision('it', [], logic))).decide('it', inputs);
const output = (feel, typeRef) => decideWith(camunda7, typedTable('', typeRef, [['-', feel]]));

describe('Camunda 7', () => {
  test.each([
    ['[1, 2.5, null, {a: "b"}]', 'string', '[1, 2.5, null, {a=b}]'],
    ['[12345678.5, 0.0001, 1e20, 3.0]', 'string', '[1.23456785E7, 1.0E-4, 1.0E20, 3]'],
    [
      '[time("17:00:00"), @"08:00:01.1234", @"P2DT1M", @"-P1Y2M"]',
      'string',
      '[17:00, 08:00:01.123400, PT48H1M, P-1Y-2M]',
    ],
    ['@"2026-07-01T12:00:00@Europe/Paris"', 'string', '2026-07-01T12:00+02:00[Europe/Paris]'],
    ['true', 'String', 'true'],
    ['null', 'string', null],
    ['"TRUE"', 'boolean', true],
    ['"-7"', 'integer', -7],
    ['3000000000', 'long', 3e9],
    ['" 2.5 "', 'double', 2.5],
    ['"2026-03-04T10:00:00"', 'date', '2026-03-04T10:00:00'],
    ['"7"', 'number', '7'],
  ])('makes of the output %s under %s: %j', async (feel, typeRef, value) => {
    expect(await output(feel, typeRef)).toEqual(value);
  });

  test.each([
    ['"yes"', 'boolean'],
    ['3000000000', 'integer'],
    ['"2.0"', 'long'],
    ['""', 'double'],
    ['date("2026-03-04")', 'date'],
  ])('fails on the output %s under %s, once its rule matches', async (feel, typeRef) => {
    const { decide } = await camunda7(decision('it', [], typedTable('', typeRef, [['1', feel]])));
    expect(decide('it', { x: 2 })).toBeNull();
    expect(() => decide('it', { x: 1 })).toThrow(/Rule 1, output 'y' is .* cannot convert to the type/);
  });

  test('converts an input before its cells see it, and the value of a literal decision', async () => {
    const rows = [
      ['7', '"number"'],
      ['"7"', '"text"'],
      ['contains(?, "b")', '"list"'],
    ];
    const { decide } = await camunda7(
      decision('it', [], typedTable('string', '', rows)),
      decision('code', [], literal('6 * 7'), 'string'),
    );
    expect([7, ['a', 'b'], false].map((x) => decide('it', { x }))).toEqual(['text', 'list', null]);
    expect(decide('code')).toBe('42');
  });

  test('does arithmetic in an output on text that a column takes as a number', async () => {
    expect(
      await decideWith(camunda7, typedTable('long', '', [['-', '[x * 2, x + "!"]']]), { x: '21' }),
    ).toEqual([42, '21!']);
  });

  test('keeps the time of a value under date', async () => {
    const logic = typedTable('date', '', [['cellInput.hour > 9', '"late"']]);
    expect(await decideWith(camunda7, logic, { x: '2026-03-04T10:00:00' })).toBe('late');
  });

  test('refuses a comparison that its column can never meet', async () => {
    await expect(decideWith(camunda7, typedTable('string', '', [['> 10', '1']]))).rejects.toThrow(
      "Rule 1, input 'x': It compares with a number, but Camunda 7 makes a string",
    );
    const days = typedTable('date', '', [['date("2026-03-04")', '1']]);
    await expect(decideWith(camunda7, days)).rejects.toThrow('makes a date and time');
    expect(await decideWith(unnamed, days, { x: '2026-03-04' })).toBe(1);
  });

  test('tests the variable itself in a column with no expression', async () => {
    const logic = typedTable('string', '', [['claim.urgent', '"now"']])
      .replace('<input>', '<input camunda:inputVariable="claim">')
      .replace('<text>x</text>', '<text/>');
    expect(await decideWith(camunda7, logic, { claim: { urgent: true } })).toBe('now');
  });

  test('leaves out empty outputs, also in totals, and has no default outputs', async () => {
    const rows = [
      ['-', '2'],
      ['-', ''],
      ['-', '3'],
    ];
    const totals = ['COLLECT', 'COLLECT/SUM', 'COLLECT/COUNT'].map((it) =>
      decideWith(camunda7, typedTable('', '', rows, it)),
    );
    expect(await Promise.all(totals)).toEqual([[2, 3], 5, 2]);
    expect(await decideWith(camunda7, table('FIRST', ['x'], ['a', 'b'], [['-', '', 'null']]))).toStrictEqual({
      b: null,
    });
    expect(await decideWith(camunda7, table('FIRST', ['x'], [['y', undefined, '9']], []))).toBeNull();
  });

  test('sets the outputs of all earlier decisions as variables, over those that were given', async () => {
    const { decide, inputs } = await camunda7(
      decision('tier', [], table('FIRST', ['spent'], ['tier', 'bonus'], [['> 100', '"gold"', '']])),
      decision(
        'perks',
        ['tier'],
        table(
          'COLLECT',
          ['tier'],
          ['perk', 'cost'],
          [
            ['"gold"', '"lounge"', '5'],
            ['"gold"', '"bag"', ''],
          ],
        ),
      ),
      decision('it', ['perks'], literal('[tier, bonus, perk, cost]')),
    );
    expect(inputs).toEqual(['spent']);
    expect(decide('it', { spent: 200, tier: 'basic', bonus: 1 })).toEqual([
      'gold',
      1,
      ['lounge', 'bag'],
      [5],
    ]);
    expect(decide('it', { spent: 0, tier: 'basic' })).toEqual(['basic', null, null, null]);
  });
});

describe('Camunda 8', () => {
  test('converts nothing, gives null for an empty cell, and null for no match under any policy', async () => {
    expect(
      await decideWith(
        camunda8,
        typedTable(
          '',
          'string',
          [
            ['-', '[1]'],
            ['-', ''],
          ],
          'COLLECT',
        ),
      ),
    ).toEqual([[1], null]);
    for (const policy of ['COLLECT', 'COLLECT/COUNT', 'RULE ORDER'])
      expect(await decideWith(camunda8, typedTable('', '', [['1', '1']], policy))).toBeNull();
  });

  test('names a required decision by its id, and checks the type of a decision', async () => {
    const { decide } = await camunda8(
      decision('fee', [], table('FIRST', ['x'], ['amount', 'unit'], [['-', '3', '"EUR"']])),
      decision('it', ['fee'], literal('[fee.amount, amount]')),
      decision('label', [], literal('1'), 'string'),
    );
    expect(decide('it', { fee: 0, amount: 9 })).toEqual([3, 9]);
    expect(() => decide('label')).toThrow('not of the type string');
  });
});

describe.each([
  ['7', camunda7],
  ['8', camunda8],
  ['of no named version', unnamed],
])('Camunda %s', (_, read) => {
  test('takes an absent variable as null, and checks no input against its list or its drawn type', async () => {
    const logic = table(
      'FIRST',
      [['size', '"S", "M"']],
      ['y'],
      [
        ['null', '"none"'],
        ['-', 'size'],
      ],
    );
    const { decide } = await read(input('size', 'number'), decision('it', ['size'], logic));
    expect([decide('it'), decide('it', { size: 'XL' })]).toEqual(['none', 'XL']);
    expect(await decideWith(read, literal('[a, a.b, a = null]'))).toEqual([null, null, true]);
  });

  test('matches a condition on other variables when its column is null', async () => {
    expect(await decideWith(read, typedTable('', '', [['age > 17', '"adult"']]), { age: 30 })).toBe('adult');
  });
});

test.each([
  [
    '[is defined(null), is defined(0), get or else(null, 1), get or else(false, 1), assert(2, true)]',
    [false, true, 1, false, 2],
  ],
  [
    '[trim(" a "), is blank(" "), extract("a1b22", "[0-9]+"), to base64("é"), from base64("w6k=")]',
    ['a', true, ['1', '22'], 'w6k=', 'é'],
  ],
  [
    '[string join(["a", "b"], "-", "<", ">"), string({a: ["b"]}), string length(uuid()), random number() < 1]',
    ['<a-b>', '{a:["b"]}', 36, true],
  ],
  [
    '[is empty([]), partition([1, 2, 3], 2), duplicate values([3, 1, 1, 3, 2]), and([true, false]), or(false, true)]',
    [true, [[1, 2], [3]], [3, 1], false, true],
  ],
  [
    '[put({}, "a", 1), put all({a: 1}, {b: 2}), get value({a: {b: 1}}, ["a", "b"]), get value(context: {a: 1}, key: "a")]',
    [{ a: 1 }, { a: 1, b: 2 }, 1, 1],
  ],
  [
    '[last day of month(@"2028-02-03"), date and time(@"2026-07-01T12:00:00Z", "Asia/Tokyo")]',
    ['2028-02-29', '2026-07-01T21:00:00@Asia/Tokyo'],
  ],
  [
    '[count("a"), upper case(["a"]), "a"[1], for x in 1 return x, {a: 1, a: 2}.a]',
    [null, null, null, null, 2],
  ],
])("Camunda's FEEL gives for %s: %j", async (feel, value) => {
  expect(await decideWith(camunda7, literal(feel))).toEqual(value);
});

test('an output that is random or asserts is worked out each time that its rule wins', async () => {
  const { decide } = await camunda8(
    decision(
      'it',
      [],
      typedTable('', '', [
        ['1', 'uuid()'],
        ['2', 'assert(0, false, "no two")'],
      ]),
    ),
  );
  expect(decide('it', { x: 1 })).not.toBe(decide('it', { x: 1 }));
  expect(() => decide('it', { x: 2 })).toThrow('An assertion fails: no two');
});

test('JUEL and scripts are refused by name, but not in a string or a comment', async () => {
  const juel = ['$', '{limit}'].join('');
  await expect(decideWith(camunda7, typedTable('', '', [[`> ${juel}`, '1']]))).rejects.toThrow(
    /'it': Rule 1.* is JUEL/,
  );
  const script = tag(
    'decision',
    { name: 'it' },
    text('literalExpression', 'x', { expressionLanguage: 'javascript' }),
  );
  await expect(camunda7(script)).rejects.toThrow("'javascript' is not supported");
  expect(await decideWith(camunda7, literal(`"${juel}" // ${juel}`))).toBe(juel);
});
