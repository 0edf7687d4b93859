import { CamelCasePlugin, CompiledQuery, sql } from 'kysely';
import { expect, test } from 'vitest';
import { createStore, SchemaError } from 'volute/sql';
import { checkout, migrated, toggle } from '../support/checkout';
import { onEachDatabase, onEachDriver } from '../support/databases';

onEachDatabase((fresh, isPostgres) => {
  test('inState and notInState compose, take groups, and understand NULL and earlier names', async () => {
    const { db, store, run } = await fresh();
    const orders = await store({ states: { paid: { renamedFrom: 'settled' } } });
    await run("insert into orders (id, status) values (4, 'settled'), (5, 'shipped')");
    const ids = async (condition, table = 'orders') =>
      (
        await db.selectFrom(table).select('id').where(condition).where('id', '>', 1).orderBy('id').execute()
      ).map(({ id }) => id);
    expect(await ids(orders.inState('cart'))).toEqual([2, 3]);
    expect(await ids(orders.inState('paid', 'shipped'))).toEqual([4, 5]);
    expect(await ids(orders.notInState('open'))).toEqual([5]);
    expect(await ids(orders.notInState('paid'))).toEqual([2, 3, 5]);
    expect(await ids(orders.inState([]))).toEqual([]);
    expect(await ids(orders.as('o').inState({ except: 'open' }), 'orders as o')).toEqual([5]);
  });

  test('several machines share a table, each with its own sequence', async () => {
    const { db, store, row } = await fresh();
    const [orders, notes] = [await store(), await migrated(db, toggle, { table: 'orders', column: 'note' })];
    await Promise.all([orders.fire(1, 'pay'), notes.fire(1, 'flip')]);
    expect(await row()).toMatchObject({ status: 'paid', note: 'on' });
    expect([await orders.history(1), await notes.history(1)]).toMatchObject([
      [{ sequence: 1 }],
      [{ sequence: 1 }],
    ]);
  });

  const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
  test.each([
    ['integer', '7', 7, '7'],
    ['bigint', '9007199254740993', 9007199254740993n, '9007199254740993'],
    ['text', "'it''s'", "it's", "it's"],
    [isPostgres ? 'uuid' : 'text', `'${UUID}'`, UUID, isPostgres ? UUID.toUpperCase() : UUID],
  ])('a key of type %s works, however it is spelt', async (type, literal, key, alias) => {
    const { db, run } = await fresh();
    await run(`create table lamps (code ${type} primary key, state text)`);
    await run(`insert into lamps (code) values (${literal})`);
    const lamps = await migrated(db, toggle, { table: 'lamps', key: 'code' });
    await lamps.fire(key, 'flip');
    await lamps.fire(alias, 'flip');
    expect([await lamps.history(key), await lamps.history(alias)].map(({ length }) => length)).toEqual([
      2, 2,
    ]);
  });

  test('CamelCasePlugin works, and leaves metadata as it is', async () => {
    const { open, run } = await fresh();
    await run('create table street_lamps (lamp_id integer primary key, lamp_state text, on_at text)');
    await run('insert into street_lamps (lamp_id) values (1)');
    const machine = toggle.extend({ attribute: 'lampState', states: { on: { timestamp: true } } });
    const lamps = await migrated(open({ plugins: [new CamelCasePlugin()] }), machine, {
      table: 'streetLamps',
      key: 'lampId',
    });
    const request = { metadata: { snake_case: { camelCase: 1 } }, idempotencyKey: 'k' };
    expect(await lamps.fire(1, 'flip', request)).toEqual(await lamps.fire(1, 'flip', request));
    expect(await lamps.history(1)).toMatchObject([{ from: 'off', metadata: request.metadata }]);
    expect(await run('select * from street_lamps')).toEqual([
      { lamp_id: 1, lamp_state: 'on', on_at: expect.any(String) },
    ]);
  });

  test('rows can be mapped both ways', async () => {
    const { store, row } = await fresh();
    const orders = await store(
      { enter: ({ object }) => object.tags.push('paid') },
      {
        fromRow: ({ id, total }) => ({ number: id, total, tags: [] }),
        toRow: ({ number, tags, paidAt }) => ({ id: number, note: tags.join(), paidAt }),
      },
    );
    const order = await orders.load(1);
    await orders.fire(order, 'pay');
    expect([(await row()).note, order.tags]).toEqual(['paid', ['paid']]);
  });

  test('JSON, arrays, booleans and bytes that hooks change are stored', async () => {
    const { db, run } = await fresh();
    const [json, list, bytes] = isPostgres ? ['jsonb', 'text[]', 'bytea'] : ['text', 'text', 'blob'];
    await run(
      `create table lamps (id integer primary key, state text, log ${json}, tags ${list}, lit boolean, photo ${bytes})`,
    );
    await run("insert into lamps (id, log) values (1, '[0]')");
    const enter = ({ object }) => {
      if (Array.isArray(object.log)) object.log.push({ a: 1 });
      else object.log = [...JSON.parse(object.log), { a: 1 }];
      Object.assign(object, { tags: ['a'], lit: true, photo: Buffer.from([1]) });
    };
    await (await migrated(db, toggle.extend({ enter }), { table: 'lamps' })).fire(1, 'flip');
    const [{ log, tags, lit, photo }] = await run('select * from lamps');
    expect([log, tags, lit, [...new Uint8Array(photo)]]).toEqual(
      isPostgres ? [[0, { a: 1 }], ['a'], true, [1]] : ['[0,{"a":1}]', '["a"]', 1, [1]],
    );
  });

  test('a missing table or column is named', async () => {
    const { db, store } = await fresh();
    const failure = (orders) =>
      orders.fire(1, 'pay').catch((error) => error instanceof SchemaError && error.message);
    expect(await failure(createStore(db, checkout, { table: 'orders' }))).toMatch(/Run migrate/);
    expect(await failure(await store({}, { table: 'ordres' }))).toMatch(/ordres/);
    expect(await failure(await store({}, { key: 'number' }))).toMatch(/number/);
    expect(await failure(await store({}, { column: 'phase' }))).toMatch(/no column 'phase'/);
    expect(await failure(await store({ states: { paid: { timestamp: 'settledAt' } } }))).toMatch(
      /settled(At|_at)/,
    );
  });

  test('migrate can be repeated, refuses a newer format, and does not adopt a foreign table', async () => {
    const { db, store, run } = await fresh();
    const orders = await store();
    await orders.fire(1, 'pay');
    await orders.migrate();
    expect(await orders.history(1)).toHaveLength(1);
    await expect(store({}, { historyTable: 'jobs' })).rejects.toThrow(/'jobs' is not volute's/);
    await run('update volute_formats set version = 3');
    await expect(orders.migrate()).rejects.toThrow(/has format 3/);
    await expect(createStore(db, checkout, { table: 'orders' }).fire(1, 'ship')).rejects.toThrow(
      /Upgrade volute/,
    );
  });

  test('no query scans or sorts the history table', async () => {
    const { db, store, run, queries } = await fresh();
    const orders = await store();
    await run(
      `with recursive n(i) as (select 10 union all select i + 1 from n where i < 20000)
      insert into orders_transitions (machine, record, sequence, from_state, to_state, created_at)
      select 'orders.status', cast(10 + i / 10 as text), i % 10, 'cart', 'paid', '2020-01-01' from n`.replace(
        "'2020-01-01'",
        isPostgres ? 'now()' : "'2020-01-01'",
      ),
    );
    await run('analyze orders_transitions');
    queries.length = 0;
    await orders.fire(1, 'pay', { idempotencyKey: 'k', expect: { sequence: 0 } });
    await orders.history(1, { after: 0, limit: 5 });
    const reads = queries.filter((query) => /^(select|insert).*from \S*"orders_transitions"/.test(query.sql));
    expect(reads).toHaveLength(4);
    for (const query of reads) {
      const { rows } = await db.executeQuery(
        CompiledQuery.raw(`explain ${isPostgres ? '' : 'query plan '}${query.sql}`, query.parameters),
      );
      const plan = rows.map((line) => line.detail ?? line['QUERY PLAN']).join('\n');
      expect(plan).toMatch(
        /SEARCH \S*orders_transitions USING|Index (Only )?Scan.* (pk|uq)_orders_transitions/,
      );
      expect(plan).not.toMatch(/SCAN \S*orders_transitions|Seq Scan on orders_transitions|TEMP B-TREE/);
    }
  });
});

onEachDriver((fresh, isPostgres) => {
  test('odd names stay names, in the statements for other tools too', async () => {
    const { db, run, row } = await fresh();
    const [table, key, column] = [`x"'; drop table orders; --`, 'the.key as k', 'se"lect'];
    await sql`create table ${sql.id(table)} (${sql.id(key)} integer primary key, ${sql.id(column)} text)`.execute(
      db,
    );
    await sql`insert into ${sql.id(table)} values (1, null)`.execute(db);
    const store = createStore(db, toggle, { table, key, column });
    for (const statement of store.migrationSql()) await run(statement);
    await store.fire(1, 'flip');
    expect(await db.selectFrom(table).selectAll().where(store.inState('on')).execute()).toHaveLength(1);
    expect([(await row()).id, await run('select * from volute_formats')]).toEqual([
      1,
      [{ history_table: `${table}_transitions`, version: 2 }],
    ]);
    expect(() => createStore(db, toggle, { table: 'shop.orders' })).toThrow(/schema has its own option/);
  });

  test.each(['as an option', 'by withSchema'])('a schema can be given %s', async (how) => {
    const { db, run, place } = await fresh();
    const schema = isPostgres ? `${place.schema}_shop` : 'shop';
    await run(isPostgres ? `create schema ${schema}` : `attach ':memory:' as ${schema}`);
    await run(`create table ${schema}.orders (id integer primary key, state text)`);
    await run(`insert into ${schema}.orders values (1, 'off')`);
    const store = await (how === 'as an option'
      ? migrated(db, toggle, { table: 'orders', schema })
      : migrated(db.withSchema(schema), toggle, { table: 'orders' }));
    await store.fire(1, 'flip');
    expect([
      await run(`select to_state from ${schema}.orders_transitions`),
      (await store.history(1)).length,
    ]).toEqual([[{ to_state: 'on' }], 1]);
    if (isPostgres) await run(`drop schema ${schema} cascade`);
  });
});
