import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readDmn } from 'volute/data';
import { dmnDecider } from '../../src/cli/deciders/dmn';
import {
  decision,
  definitions,
  definitionsWith,
  importOf,
  input,
  knowledgeModel,
  literal,
  service,
  table,
  tag,
  text,
} from '../support/dmn';

describe('imports', () => {
  const zones = definitionsWith(
    { namespace: 'urn:zones' },
    tag(
      'itemDefinition',
      { name: 'tZone' },
      tag('typeRef', {}, 'string'),
      text('allowedValues', '"home", "far"'),
    ),
    input('Zone', 'tZone'),
    decision(
      'Factor',
      ['Zone'],
      table(
        'UNIQUE',
        ['Zone'],
        ['f'],
        [
          ['"home"', '1'],
          ['"far"', '3'],
        ],
      ),
    ),
    decision('Unused', [], literal('1 +')),
  );
  const tariff = definitionsWith(
    { namespace: 'urn:tariff' },
    importOf('urn:zones', 'geo'),
    knowledgeModel('Per kilo', { kg: 'number' }, literal('2 * kg')),
    decision('Base fee', ['urn:zones#Factor'], literal('5 * geo.Factor')),
  );
  const parcel = (feel, ...more) =>
    definitionsWith(
      { namespace: 'urn:parcel' },
      importOf('urn:tariff', 'Post tariff'),
      input('Weight', 'number'),
      decision('Price', ['Weight', 'urn:tariff#Base fee', 'urn:tariff#Per kilo'], literal(feel)),
      ...more,
    );
  const PRICE = 'Post tariff.Base fee + Post tariff.Per kilo(Weight)';
  const imports = [zones, Buffer.from(tariff)];

  test('are followed through other imports, and only what is needed of them is read', async () => {
    const model = await readDmn(parcel(PRICE), { imports });
    expect([model.inputs, model.decisions, model.tables.map(({ name }) => name)]).toEqual([
      ['Weight', 'Zone'],
      ['Price'],
      ['Post tariff.geo.Factor'],
    ]);
    expect(model.decide('Post tariff.Base fee', { Zone: 'far' })).toBe(15);
  });

  test.each([
    { Zone: 'far' },
    { geo: { Zone: 'far' } },
    { 'geo.Zone': 'far' },
    { 'Post tariff': { geo: { Zone: 'far' } }, Zone: 'home' },
  ])('take their inputs as %j', async (inputs) => {
    expect((await readDmn(parcel(PRICE), { imports })).decide('Price', { Weight: 2, ...inputs })).toBe(19);
  });

  test('refuse two values for one input', async () => {
    const { decide } = await readDmn(parcel(PRICE), { imports });
    expect(() => decide('Price', { geo: { Zone: 'far' }, 'Post tariff': { geo: { Zone: 'home' } } })).toThrow(
      "'Zone' is given under several imports",
    );
  });

  test.each([
    ['geo', 'geo.tZone', 'geo.Factor'],
    ['', 'tZone', 'Factor'],
  ])('under the name %j give types and decisions', async (name, typeRef, factor) => {
    const source = definitions(
      importOf('urn:zones', name),
      input('To', typeRef),
      decision('it', ['To', 'urn:zones#Factor'], literal(`[To instance of ${typeRef}, ${factor}]`)),
    );
    const { decide } = await readDmn(source, { imports });
    expect(decide('it', { To: 'home', Zone: 'far' })).toEqual([true, 3]);
    expect(() => decide('it', { To: 'moon' })).toThrow('has to be one of "home", "far"');
  });

  test.each([
    [parcel(PRICE), [tariff], "The import 'geo': No model among the imports has its namespace 'urn:zones'"],
    [parcel(PRICE), [tariff, zones, zones], '2 models have its namespace'],
    [parcel(PRICE), [tariff, 'zones.dmn'], 'imports[1]: This is not a DMN model'],
    [parcel('Post tariff.Discount'), imports, "'Post tariff.Discount' is not the name"],
    [
      parcel(PRICE, importOf('urn:m', 'churn', { importType: 'http://www.dmg.org/PMML-4_3' })),
      imports,
      "'churn': PMML is not supported",
    ],
  ])('%#: are refused by name', async (source, given, message) => {
    await expect(readDmn(source, { imports: given })).rejects.toThrow(message);
  });

  test('are found by the command at their location, or beside the model', () => {
    const folder = mkdtempSync(join(tmpdir(), 'volute-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const source = parcel(PRICE).replace('<import ', '<import locationURI="post/tariff.xml" ');
    const read = () => dmnDecider(Buffer.from(source), undefined, join(folder, 'parcel.dmn'));
    expect(read).toThrow("has its namespace 'urn:tariff'");
    mkdirSync(join(folder, 'post'));
    writeFileSync(join(folder, 'post', 'tariff.xml'), tariff);
    writeFileSync(join(folder, 'post', 'zones.dmn'), zones);
    writeFileSync(join(folder, 'post', 'draft.dmn'), 'not XML');
    const { inputs, outputs, tables, decide } = read();
    expect([inputs.map(({ name }) => name), outputs, tables.length]).toEqual([
      ['Weight', 'Zone'],
      ['Price'],
      1,
    ]);
    expect(decide({ Weight: 2, Zone: 'far' })).toEqual([19]);
  });
});

describe('a decision service', () => {
  const source = definitions(
    input('Nights', 'number'),
    input('Month', 'number'),
    decision('Season', ['Month'], literal('if Month in [6..8] then "high" else "low"'), 'string'),
    decision('Cost', ['Nights', 'Season'], literal('Nights * (if Season = "high" then 100 else 60)')),
    decision('Deposit', ['Cost'], literal('Cost / 10')),
    service('Quote', {
      outputDecision: ['Cost', 'Deposit'],
      inputDecision: ['Season'],
      inputData: ['Nights'],
    }),
    service('Total', { outputDecision: ['Cost'], inputData: ['Nights', 'Month'] }),
    service('Draft', {}),
    decision(
      'Offers',
      ['Quote', 'Total', 'Cost'],
      literal('[Quote(1, "high").Cost, Total(Month: 1, Nights: 2), Cost]'),
    ),
  );

  test('takes its input decisions from the inputs, and gives one output bare and several by name', async () => {
    const { decide, services } = await readDmn(source);
    expect(services).toEqual(['Quote', 'Total', 'Draft']);
    expect(decide('Quote', { Nights: 2, Season: 'high', Month: 1 })).toEqual({ Cost: 200, Deposit: 20 });
    expect(decide('Total', { Nights: 2, Season: 'high', Month: 1 })).toBe(120);
    expect(() => decide('Quote', { Nights: 2, Season: 1 })).toThrow("'Season' is 1, but has to be a string");
    expect(() => decide('Draft')).toThrow('no output decision');
  });

  test('is a function whose calls do not share values with their caller', async () => {
    expect((await readDmn(source)).decide('Offers', { Nights: 5, Month: 7 })).toEqual([100, 120, 500]);
  });

  test('is decided by the command, with a column for each output', () => {
    const { inputs, outputs, decide } = dmnDecider(Buffer.from(source), 'Quote');
    expect([inputs.map(({ name }) => name).sort(), outputs]).toEqual([
      ['Nights', 'Season'],
      ['Cost', 'Deposit'],
    ]);
    expect(decide({ Nights: 1, Season: 'low' })).toEqual([60, 6]);
  });
});

describe('a lenient model', () => {
  const lenient = (...parts) => readDmn(definitions(...parts), { lenient: true });

  test.each([
    [literal('1 +'), [], 'expected a value'],
    [tag('functionDefinition', { kind: 'PMML' }), [], "'PMML' is not supported"],
    [table('FIRST', ['1'], ['y'], [['gold', '1']]), [], "'gold' is not the name"],
    [literal('1'), ['Missing'], 'the model does not have'],
  ])('%#: gives null for a faulty decision, and lists it once', async (logic, required, cause) => {
    const model = await lenient(
      decision('Bad', required, logic),
      decision('User', ['Bad'], literal('[Bad, 1]')),
    );
    expect([model.decide('User'), model.decide('Bad'), model.tables]).toEqual([[null, 1], null, []]);
    expect(model.problems).toEqual([{ name: 'Bad', message: expect.stringContaining(cause) }]);
  });

  test('lists a missing import and a cycle', async () => {
    const model = await lenient(
      importOf('urn:gone', 'gone'),
      decision('A', ['urn:gone#X'], literal('gone.X')),
      decision('B', ['B'], literal('B')),
      decision('C', [], literal('3')),
    );
    expect(model.decisions.map((name) => model.decide(name))).toEqual([null, null, 3]);
    expect(model.problems.map(({ name }) => name)).toEqual(['gone', 'A', 'B']);
  });

  test('gives null for an error in deciding, and lists that too', async () => {
    const model = await lenient(
      input('n', 'number'),
      decision(
        'Band',
        ['n'],
        table(
          'UNIQUE',
          ['n'],
          ['y'],
          [
            ['> 5', '1'],
            ['-', '2'],
          ],
        ),
      ),
      decision('Calls', [], literal('{f: function(s: string) s, r: [f(1), f("a")]}.r')),
    );
    expect([1, 9, 9, 'one'].map((n) => model.decide('Band', { n }))).toEqual([2, null, null, null]);
    expect(model.decide('Calls')).toEqual([null, 'a']);
    expect(model.problems.map(({ message }) => message)).toEqual([
      expect.stringContaining("The decision 'Band': Rows 1 and 2 both match"),
      expect.stringContaining('has to be a number'),
      expect.stringContaining("The decision 'Calls': The argument 's' is 1"),
    ]);
    for (let i = 0; i < 1100; i++) model.decide('Band', { n: `text ${i}` });
    expect(model.problems).toHaveLength(1000);
  });

  test('still throws at a limit, and for a mistake in the call', async () => {
    const { decide } = await lenient(decision('it', [], literal('for i in 1..1e12 return i')));
    expect(() => decide('it')).toThrow('limit');
    expect(() => decide('other')).toThrow('no decision');
    await expect(readDmn(definitions(), { leniant: true } as never)).rejects.toThrow(
      "unknown option 'leniant'",
    );
  });
});
