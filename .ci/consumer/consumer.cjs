const assert = require('node:assert/strict');

async function check(format, load) {
  const { createEngine, gt, standardSchema, VoluteError } = await load('volute');
  const { defineMachine } = await load('volute/machine');
  const engine = createEngine();
  const machine = defineMachine({ states: ['open', 'held'], events: { hold: { from: 'open', to: 'held' } } });

  // This works only if the entry points share one copy of the core.
  machine.attach(engine);
  engine
    .when('total')
    .when({ total: gt(100) })
    .do(({ object }) => machine.fire(object, 'hold'));
  const order = engine.watch({ total: 0 });
  order.total = 101;
  assert.equal(order.state, 'held');
  assert.throws(() => Object.assign(order, { state: 'open' }), VoluteError);

  const facts = (await load('volute/facts')).createFacts(engine);
  facts.match('parcel', { weight: gt(20) }).infer(() => ({ kind: 'review' }));
  facts.insert({ weight: 1 }).weight = 21;
  assert.equal(facts.all({ kind: 'review' }).length, 1);

  const { readDmn, readTable } = await load('volute/data');
  (await readTable('total,-> size\n> 100,large')).attach(engine.when());
  assert.equal(engine.watch({ total: 101 }).size, 'large');
  await assert.rejects(readDmn('<definitions/>'), VoluteError);
  assert.equal(require('volute/rules.schema.json').properties.version.const, 1);

  class Stay {
    nights = 1;
  }
  engine.when(Stay).require({ nights: gt(0) }, { message: 'stay a night' });
  const { validate } = standardSchema(engine, Stay)['~standard'];
  assert.deepEqual(validate({ nights: 0 }).issues, [{ message: 'stay a night', path: ['nights'] }]);

  if (process.argv[2] === 'with-peers') {
    const form = engine.watch(new Stay(), { allowInvalid: true });
    form.nights = 0;
    // The hooks of either build take the objects of either.
    for (const { useFailures, useSnapshot } of [require('volute/react'), await import('volute/react')]) {
      const Form = () => `${useSnapshot(form).nights}: ${useFailures(form)[0].message}`;
      const page = require('react-dom/server').renderToString(require('react').createElement(Form));
      assert.equal(page, '0: stay a night');
    }

    const { createStore, ConflictError } = await load('volute/sql');
    const { DummyDriver, Kysely, PostgresDialect } = await load('kysely');
    const dialect = Object.assign(new PostgresDialect({}), { createDriver: () => new DummyDriver() });
    assert.equal(
      createStore(new Kysely({ dialect }), machine, { table: 'orders', engine }).migrationSql().length,
      4,
    );
    assert.ok(ConflictError.prototype instanceof VoluteError);
  }
  console.log(`${format} works`);
}

check('CommonJS', require).then(() => check('ESM', (name) => import(name)));
