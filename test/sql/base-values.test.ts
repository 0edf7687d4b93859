import Decimal from 'decimal.js';
import { describe, expect, test } from 'vitest';
import { createEngine, gte } from 'volute';
import { defineMachine } from 'volute/machine';
import { transactionOf } from 'volute/sql';
import { migrated } from '../support/checkout';
import { onEachDatabase, onEachDriver } from '../support/databases';

class Order {}

/** Its one event assigns attributes, or runs a function. */
const editing = (attribute = 'status', type = Order, config = {}) =>
  defineMachine(type, {
    attribute,
    states: ['cart'],
    events: {
      edit: {
        to: 'cart',
        action: (transition) => {
          const [edit] = transition.args;
          return typeof edit === 'function' ? edit(transition) : void Object.assign(transition.object, edit);
        },
      },
    },
    ...config,
  });

function concluding(values, options = {}, type = Order) {
  const engine = createEngine(options);
  engine
    .when(type)
    .when({ total: gte(100) })
    .conclude(values);
  return engine;
}

async function editor(db, options, machine = editing()) {
  const store = await migrated(db, machine, { table: 'orders', ...options });
  const edit = (change, row = 1, more = {}) => store.fire(row, 'edit', { args: [change], ...more });
  return Object.assign(edit, { store });
}

onEachDatabase((fresh) => {
  test('a stored conclusion is withdrawn by another process, to the last value that was assigned', async () => {
    const { db, open, row, run } = await fresh();
    const first = await editor(db, { engine: concluding({ note: 'free' }) });
    const second = await editor(open(), { engine: concluding({ note: 'free' }) });
    const notes = [];
    for (const change of [
      { total: 150 },
      {},
      { total: 1 },
      { total: 150 },
      { note: "it's: 7" },
      { total: 1 },
    ]) {
      await (notes.length % 2 ? first : second)(change);
      notes.push((await row()).note);
    }
    expect(notes).toEqual(['free', 'free', null, 'free', 'free', "it's: 7"]);
    expect(await run('select * from volute_base_values')).toEqual([]);
  });
});

onEachDriver(
  (fresh) => {
    async function setUp(options = {}) {
      const database = await fresh();
      await database.run("update orders set note = 'base'");
      await database.run('alter table orders add column phase text');
      const engine = concluding({ note: 'free' });
      const edit = await editor(database.db, { engine, ...options });
      await edit({ total: 150 });
      return { ...database, engine, edit, note: async () => (await database.row()).note };
    }

    describe('a base value', () => {
      test('is what a query has written over the conclusion', async () => {
        const { edit, run, note } = await setUp();
        await run("update orders set note = 'by hand'");
        await edit({});
        expect(await note()).toBe('free');
        await edit({ total: 1 });
        expect(await note()).toBe('by hand');
      });

      test.each([{}, { total: 1 }])(
        "is what a hook's query has written over it, beside %j",
        async (change) => {
          const { edit, note } = await setUp();
          await edit((transition) => {
            Object.assign(transition.object, change);
            return transactionOf(transition).updateTable('orders').set({ note: 'by a hook' }).execute();
          });
          expect(await note()).toBe(change.total ? 'by a hook' : 'free');
          await edit({ total: 1 });
          expect(await note()).toBe('by a hook');
        },
      );

      test.each(['base', 'free'])(
        "is what a hook's query has written over %j in the transition that draws the conclusion",
        async (before) => {
          const { edit, note } = await setUp();
          await edit({ total: 1, note: before });
          await edit((transition) => {
            transition.object.total = 150;
            return transactionOf(transition).updateTable('orders').set({ note: 'by a hook' }).execute();
          });
          expect(await note()).toBe('free');
          await edit({ total: 1 });
          expect(await note()).toBe('by a hook');
        },
      );

      test("is what a hook's query has written over what an earlier query wrote", async () => {
        const { edit, run, note } = await setUp();
        await run("update orders set note = 'by hand'");
        await edit((transition) =>
          transactionOf(transition).updateTable('orders').set({ note: 'by a hook' }).execute(),
        );
        await edit({ total: 1 });
        expect(await note()).toBe('by a hook');
      });

      test('is the last that was assigned, also if an earlier one was saved for another store', async () => {
        const { db, edit, note } = await setUp();
        const other = await editor(db, {}, editing('phase'));
        await edit({ total: 1 });
        await edit(async (transition) => {
          transition.object.note = 'first';
          await other({}, 1, { transaction: transactionOf(transition) });
          Object.assign(transition.object, { note: 'second', total: 150 });
        });
        await edit({ total: 1 });
        expect(await note()).toBe('second');
      });

      test('is back before the guards run, if a query has taken the reason away', async () => {
        const { edit, run, note } = await setUp();
        await run('update orders set total = 1');
        expect([(await edit(({ object }) => object.note)).result, await note()]).toEqual(['base', 'base']);
      });

      test('is back once the rule is gone', async () => {
        const { db, note } = await setUp();
        await (await editor(db, { engine: createEngine() }))({});
        expect(await note()).toBe('base');
      });

      test('is not changed by a transition that fails, and is by a rescue that leaves no history', async () => {
        const { db, engine, edit, note } = await setUp();
        const failing = async ({ object }) => {
          object.note = 'lost';
          throw new Error('failed');
        };
        await expect(edit(failing)).rejects.toThrow('failed');
        const rescue = { run: ({ object }) => void (object.note += ' or not') };
        await (await editor(db, { engine }, editing('status', Order, { rescue })))(failing);
        await edit({ total: 1 });
        expect(await note()).toBe('free or not');
      });

      test('outlasts a new name of the table', async () => {
        const { db, engine, run } = await setUp();
        await run('alter table orders rename to sales');
        const names = { table: 'sales', name: 'orders.status', historyTable: 'orders_transitions' };
        await (await editor(db, { engine, ...names }))({ total: 1 });
        expect(await run('select note from sales where id = 1')).toEqual([{ note: 'base' }]);
      });

      test('goes with an object that is loaded, or that a transition or its repeat has brought up to date', async () => {
        const { engine, edit } = await setUp();
        const [watched, stale] = [engine.watch(await edit.store.load(2)), await edit.store.load(2)];
        for (const copy of [watched, stale]) await edit({ total: 150 }, copy, { idempotencyKey: 'k' });
        const copies = [watched, engine.watch(stale), engine.watch(await edit.store.load(1))];
        expect(copies.map(({ note }) => note)).toEqual(['free', 'free', 'free']);
        for (const copy of copies) copy.total = 1;
        expect(copies.map(({ note }) => note)).toEqual(['base', 'base', 'base']);
      });
    });

    describe('two stores on one row', () => {
      test('share the base values, whatever their history tables', async () => {
        const { db, note } = await setUp();
        const options = { engine: concluding({ note: 'free' }), historyTable: 'phases' };
        await (await editor(db, options, editing('phase')))({ total: 1 });
        expect(await note()).toBe('base');
      });

      test('keep a base value when a hook catches the failure of the other store', async () => {
        const { db, engine, edit, note } = await setUp();
        const other = await editor(db, { engine }, editing('phase'));
        await edit(async (transition) => {
          transition.object.note = 'outer';
          const fail = () => Promise.reject(new Error('failed'));
          await other(fail, 1, { transaction: transactionOf(transition) }).catch(() => {});
        });
        await edit({ total: 1 });
        expect(await note()).toBe('outer');
      });

      test.each([
        ['no engine', undefined],
        ['other rules', concluding({ paidAt: new Date(0) })],
      ])("leave each other's conclusions alone, where one has %s", async (_, engine) => {
        const { db, edit, note } = await setUp();
        await (await editor(db, { engine }, editing('phase')))({ total: 200 });
        expect(await note()).toBe('free');
        await edit({ total: 1 });
        expect(await note()).toBe('base');
      });

      test.each([
        [{ total: 1 }, { total: 150 }, 'base'],
        [{}, { total: 1 }, 'base'],
        [{ note: 'outer' }, {}, 'outer'],
        [{}, { note: 'inner' }, 'inner'],
        [{}, { note: 'free' }, 'free'],
      ])('keep them when a hook assigns %j and has the other store assign %j', async (outer, inner, base) => {
        const { db, engine, edit, note } = await setUp();
        const other = await editor(db, { engine }, editing('phase'));
        await edit(async (transition) => {
          Object.assign(transition.object, outer);
          await other(inner, 1, { transaction: transactionOf(transition) });
        });
        await edit({ total: 1 });
        expect(await note()).toBe(base);
      });
    });
  },
  ['libsql'],
);

onEachDriver((fresh, isPostgres) => {
  test('a base value of any type comes back as it was', async () => {
    const { db, run } = await fresh();
    const bytes = Buffer.from([1]);
    const columns = isPostgres
      ? [
          ['bigint', "'9007199254740993'", '1'],
          ['numeric(6, 2)', '1.50', 1 / 3],
          ['double precision', '0.1', 1 / 3],
          ['boolean', 'true', false],
          ['char(4)', "'ab'", 'c'],
          ['bytea', "'\\x00ff'", bytes],
          ['date', "'2026-07-01'", new Date(0)],
          ['timestamptz', "'2026-07-01 23:30:01.5+02'", new Date(0)],
          ['timestamptz', "'2026-07-01 23:30:01.123456+02'", new Date(0)],
          ['timestamptz', "'infinity'", new Date(0)],
          ['jsonb', `'{"id": 12345678901234567890}'`, {}],
          ['numeric[]', "'{0.12345678901234567890123}'", [1]],
          ['interval', "'1 mon 2 days'", '1 day'],
          ['jsonb', `'{"a_b": [1, "2"]}'`, { z: 1, a: [] }],
          ['text[]', `'{"a,b",NULL,"NULL"}'`, ['c', null]],
        ]
      : [
          ['integer', '9007199254740991', true],
          ['real', '0.30000000000000004', 1 / 3],
          ['text', "'007'", 1042],
          ['text', "''", new Date(0)],
          ['text', `'{"a":1}'`, { z: [] }],
          ['blob', "x'00ff'", bytes],
        ];
    for (const [i, [type, base]] of columns.entries())
      await run(`alter table orders add column c${i} ${type} default ${base}`);
    const engine = concluding(Object.fromEntries(columns.map(([, , value], i) => [`c${i}`, value])));
    const edit = await editor(db, { engine });
    const asText = (_, i) => (isPostgres ? `cast(c${i} as text) as c${i}` : `quote(c${i}) as c${i}`);
    const read = async () =>
      Object.values((await run(`select ${columns.map(asText)} from orders where id = 1`))[0]);
    const before = await read();
    await edit({ total: 150 });
    await edit({});
    expect((await read()).filter((text, i) => text === before[i])).toEqual([]);
    await edit({ total: 1 });
    expect(await read()).toEqual(before);
  });

  test('base values go through fromRow and toRow: instances, private members, and columns that are only written', async () => {
    class Sale {
      #fee;
      isLarge = false;
      constructor(fee) {
        this.#fee = fee;
      }
      get fee() {
        return this.#fee;
      }
      set fee(fee) {
        this.#fee = fee;
      }
    }
    const { db, run } = await fresh();
    await run('alter table orders add column size text');
    await run(`update orders set note = '{"fee":"7.1","tag":"a"}'`);
    const options = {
      engine: concluding({ fee: new Decimal(0), isLarge: true }, { values: [Decimal] }, Sale),
      fromRow({ id, total, note }) {
        const { fee, tag } = JSON.parse(note);
        return Object.assign(new Sale(new Decimal(fee)), { id, total, tag });
      },
      toRow: ({ id, total, fee, tag, isLarge }) => ({
        id,
        total,
        note: JSON.stringify({ fee: fee.toFixed(), tag }),
        size: isLarge ? 'large' : 'small',
      }),
    };
    const edit = await editor(db, options, editing('status', Sale));
    const read = async () => (await run('select note, size from orders where id = 1'))[0];
    await edit({ total: 150 });
    expect(await read()).toEqual({ note: '{"fee":"0","tag":"a"}', size: 'large' });
    await run(`update orders set note = '{"fee":"0","tag":"b"}', total = 1`);
    await edit({});
    expect(await read()).toEqual({ note: '{"fee":"7.1","tag":"b"}', size: 'small' });
  });

  test('a class that is watched as a whole keeps its base values', async () => {
    const { db, run, row } = await fresh();
    await run("update orders set note = 'base'");
    const engine = createEngine();
    const Sale = engine.watchClass(class Sale {});
    engine
      .when(Sale)
      .when({ total: gte(100) })
      .conclude({ note: 'free' });
    const edit = await editor(
      db,
      { engine, fromRow: (it) => Object.assign(new Sale(), it) },
      editing('status', Sale),
    );
    const notes = [];
    for (const total of [150, 200, 1])
      notes.push(
        await edit({ total })
          .then(() => row())
          .then(({ note }) => note),
      );
    expect(notes).toEqual(['free', 'free', 'base']);
  });
});
