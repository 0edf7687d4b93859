import { readFileSync } from 'node:fs';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { UsageError } from 'volute';
import { defineMachine } from 'volute/machine';
import { createStore, RowNotFoundError, transaction } from 'volute/sql';
import { migrated, toggle } from '../support/checkout';
import { onEachDatabase } from '../support/databases';

onEachDatabase((fresh, isPostgres) => {
  test.each([
    [{ snake_case: { camelCase: '{"a":1}' }, list: ['[1]'] }],
    ['{"looks":"like JSON"}'],
    ['plain'],
    ['7'],
    [[1, { a_b: 2 }]],
    [0],
    [false],
    [null],
  ])('metadata and a result of %j come back as they went in', async (value) => {
    const orders = await (await fresh()).store({ events: { pay: { to: 'paid', action: () => value } } });
    const pay = () => orders.fire(1, 'pay', { metadata: value, idempotencyKey: 'k' });
    const stored = { metadata: value, result: value };
    for (const { metadata, result } of [await pay(), await pay()])
      expect({ metadata, result }).toEqual(stored);
    expect((await orders.lastTransition(1)).metadata).toEqual(value);
  });

  test('a JSON column that a hook changes keeps its other keys as they were', async () => {
    const { db, run } = await fresh();
    await run(
      `create table lamps (id integer primary key, state text, log ${isPostgres ? 'jsonb' : 'text'})`,
    );
    await run(`insert into lamps values (1, 'off', '{"snake_case":"[1]"}')`);
    const enter = ({ object }) => {
      object.log = {
        ...(typeof object.log === 'string' ? JSON.parse(object.log) : object.log),
        camelCase: 2,
      };
    };
    await (await migrated(db, toggle.extend({ enter }), { table: 'lamps' })).fire(1, 'flip');
    const [{ log }] = await run('select cast(log as text) as log from lamps');
    expect(JSON.parse(log)).toEqual({ snake_case: '[1]', camelCase: 2 });
  });

  test('states can be stored as integers', async () => {
    const { db, run } = await fresh();
    await run('create table lamps (id integer primary key, state integer)');
    await run('insert into lamps values (1, 0), (2, 0)');
    const lamps = await migrated(db, toggle, {
      table: 'lamps',
      fromRow: (row) => ({ ...row, state: toggle.states[row.state] }),
      toRow: (lamp) => ({ ...lamp, state: toggle.states.indexOf(lamp.state) }),
    });
    await lamps.fire(1, 'flip', { expect: { state: 'off' } });
    expect(await db.selectFrom('lamps').selectAll().where(lamps.inState('on')).execute()).toEqual([
      { id: 1, state: 1 },
    ]);
    expect([await lamps.load(1), await lamps.history(1)]).toMatchObject([
      { state: 'on' },
      [{ from: 'off', to: 'on' }],
    ]);
  });

  test('a class that the store cannot make is told to give fromRow', async () => {
    class Sealed {
      #status;
      constructor(status) {
        this.#status = status;
      }
      get status() {
        return this.#status;
      }
      set status(status) {
        this.#status = status;
      }
    }
    const { db, row } = await fresh();
    const machine = defineMachine(Sealed, { attribute: 'status', states: ['cart', 'paid'] });
    const refusal = await (await migrated(db, machine, { table: 'orders' }))
      .transitionTo(1, 'paid')
      .catch((error) => error);
    expect([refusal instanceof UsageError, refusal.message]).toEqual([
      true,
      expect.stringMatching(/Give it fromRow/),
    ]);
    await createStore(db, machine, {
      table: 'orders',
      fromRow: ({ status }) => new Sealed(status),
    }).transitionTo(1, 'paid');
    expect((await row()).status).toBe('paid');
  });

  test.each([
    ['transaction', transaction],
    ["Kysely's own", (db, work) => db.transaction().execute(work)],
  ])('a key that the column cannot hold is a missing row, and %s goes on', async (_, within) => {
    const { db, run } = await fresh();
    const key = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
    await run(`create table lamps (id ${isPostgres ? 'uuid' : 'text'} primary key, state text)`);
    await run(`insert into lamps values ('${key}', 'off')`);
    const lamps = await migrated(db, toggle, { table: 'lamps' });
    await within(db, async (trx) => {
      const options = { transaction: trx };
      await expect(lamps.load('nope', options)).rejects.toThrow(RowNotFoundError);
      await expect(lamps.fire('nope', 'flip', options)).rejects.toThrow(RowNotFoundError);
      expect([await lamps.history('nope', options), await lamps.lastTransition('nope', options)]).toEqual([
        [],
        undefined,
      ]);
      await lamps.fire(key, 'flip', options);
    });
    expect(await run('select state from lamps')).toEqual([{ state: 'on' }]);
  });

  test('a view that can be updated will do for a table', async () => {
    const { store, run, row } = await fresh();
    await run('create view carts as select id, status, total from orders');
    if (!isPostgres)
      await run(
        'create trigger moves instead of update on carts begin update orders set status = new.status where id = old.id; end',
      );
    await (await store({}, { table: 'carts' })).fire(1, 'cancel');
    expect((await row()).status).toBe('cancelled');
  });

  if (!isPostgres) return;

  test('only touched columns are written, and strings in JSON stay strings', async () => {
    const { db, run, queries } = await fresh();
    await run('create domain paper as jsonb');
    await run(
      'create table lamps (id integer primary key, state text, label jsonb, form paper, keys bytea[], big jsonb)',
    );
    await run(
      `insert into lamps values (1, 'off', '"123"', '[1]', array['\\x01'::bytea], '12345678901234567890')`,
    );
    const enter = ({ object, to }) =>
      to === 'off' && Object.assign(object, { label: 'true', form: [...object.form, 'b'] });
    const lamps = await migrated(db, toggle.extend({ enter }), { table: 'lamps' });
    await lamps.fire(1, 'flip');
    expect(queries.find(({ sql }) => sql.startsWith('update')).sql).not.toMatch(/label|form|keys|big/);
    await lamps.fire(1, 'flip');
    expect(await run('select label::text, form::text, keys::text, big::text from lamps')).toEqual([
      { label: '"true"', form: '[1, "b"]', keys: '{"\\\\x01"}', big: '12345678901234567890' },
    ]);
  });

  test('a query by state works on an enum that has lost an earlier name', async () => {
    const { db, run } = await fresh();
    await run("create type glow as enum ('off', 'on')");
    await run('create table lamps (id integer primary key, state glow)');
    await run("insert into lamps values (1, 'off'), (2, 'off')");
    const lamps = await migrated(db, toggle.extend({ states: { on: { renamedFrom: 'lit' } } }), {
      table: 'lamps',
    });
    await lamps.fire(1, 'flip');
    const ids = (condition) => db.selectFrom('lamps').select('id').where(condition).execute();
    expect([await ids(lamps.inState('on')), await ids(lamps.notInState('on'))]).toEqual([
      [{ id: 1 }],
      [{ id: 2 }],
    ]);
  });

  test('the policy in the manual hides the history of a hidden row', async () => {
    const { db, store, run, place } = await fresh();
    const orders = await store();
    for (const id of [1, 2]) await orders.fire(id, 'pay');
    const manual = readFileSync(new URL('../../docs/sql.md', import.meta.url), 'utf8');
    const policies = `alter table orders enable row level security; create policy own on orders using (id = 1); ${manual.match(/```sql([^`]+);/)[1]}`;
    const role = `${place.schema}_tenant`;
    const grants = `create role ${role}; grant usage on schema ${place.schema} to ${role}; grant all on all tables in schema ${place.schema} to ${role}`;
    for (const statement of `${policies}; ${grants}`.split(';')) await run(statement);
    await transaction(db, async (trx) => {
      await sql.raw(`set local role ${role}`).execute(trx);
      await orders.fire(1, 'ship', { transaction: trx });
      const counts = [1, 2].map(async (id) => (await orders.history(id, { transaction: trx })).length);
      expect(await Promise.all(counts)).toEqual([2, 0]);
    });
    await run(`drop owned by ${role}`);
    await run(`drop role ${role}`);
  });
});
