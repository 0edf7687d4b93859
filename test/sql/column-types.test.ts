import { afterEach, describe, expect, test, vi } from 'vitest';
import { defineMachine } from 'volute/machine';
import { createStore } from 'volute/sql';
import { onEachDriver } from '../support/databases';

const ON_POSTGRES = [
  ['smallint', '-7'],
  ['bigint', '9007199254740993'],
  ['numeric', '12345678901234567890.120'],
  ['real', '1.5'],
  ['double precision', '0.1'],
  ['boolean', 't'],
  ['text', 'a "b" \\ {c}'],
  ['char(4)', 'ab'],
  ['uuid', '00000000-0000-4000-8000-000000000001'],
  ['bytea', '\\x00ff5c'],
  ['date', '2026-07-01'],
  ['time', '23:30:01'],
  ['timestamp', '2026-07-01 23:30:01.5'],
  ['timestamptz', '2026-07-01 23:30:01.5+02'],
  ['interval', '1 mon 2 days 03:04:05'],
  ['jsonb', '{"a": [1, "2"]}'],
  ['jsonb', '"text"'],
  ['point', '(1,2.5)'],
  ['circle', '<(1,2),3>'],
  ['inet', '10.1.0.0/16'],
  ['int4range', '[1,5)'],
  ['integer[]', '{{1,2},{3,4}}'],
  ['bigint[]', '{9007199254740993}'],
  ['boolean[]', '{t,f}'],
  ['text[]', '{"a,b","\\"","\\\\",""}'],
  ['text[]', '{}'],
  ['text[]', '{"a b",NULL,"NULL"}'],
  ['integer[]', '{{1,NULL},{NULL,4}}'],
  ['real[]', '{NaN,NULL}'],
  ['boolean[]', '{f,NULL}'],
  ['bytea[]', '{"\\\\x",NULL}'],
  ['timestamptz[]', '{NULL}'],
  ['char(4)[]', '{abcd}'],
  ['bytea[]', '{"\\\\x00ff"}'],
  ['date[]', '{2026-07-01}'],
  ['timestamp[]', '{"2026-07-01 23:30:01"}'],
  ['timestamptz[]', '{"2026-07-01 23:30:01+02"}'],
  ['interval[]', '{"2 days"}'],
  ['point[]', '{"(1,2)"}'],
  ['jsonb[]', '{"{\\"a\\": 1}"}'],
];
const ON_SQLITE = [
  ['integer', '9007199254740991'],
  ['real', '2.0'],
  ['real', '0.1'],
  ['text', '007'],
  ['numeric', '1.5'],
  ['text', '2026-07-01T21:30:01.500Z'],
];

async function storeOf(db, before, type = class {}, table = 'things') {
  const events = { pay: { from: 'open', to: 'paid' } };
  const store = createStore(db, defineMachine(type, { states: ['open', 'paid'], events, before }), { table });
  await store.migrate();
  return store;
}

afterEach(() => vi.unstubAllEnvs());

onEachDriver((fresh, isPostgres) => {
  const create = (run, columns, table = 'things') =>
    run(`create table ${table} (id integer primary key, state text, ${columns})`);

  test.each(['America/Los_Angeles', 'Asia/Kolkata'])(
    'a value goes to a hook and back unchanged, in %s',
    async (zone) => {
      vi.stubEnv('TZ', zone);
      expect(new Date(0).getTimezoneOffset()).not.toBe(0);
      const { db, run } = await fresh();
      const types = isPostgres ? ON_POSTGRES : ON_SQLITE;
      await create(
        run,
        types.map(([type, text], i) => `a${i} ${type} default '${text}', b${i} ${type}`).join(),
      );
      await run('insert into things (id) values (1)');
      const copy = ({ object }) => {
        for (const i of types.keys()) object[`b${i}`] = object[`a${i}`];
      };
      await (await storeOf(db, copy)).fire(1, 'pay');
      const read = async (side) => {
        const columns = types.map(([type], i) => `cast(${side}${i} as text) as "${i} ${type}"`);
        return run(`select ${columns.join()} from things`);
      };
      expect(await read('b')).toEqual(await read('a'));
    },
  );

  test('an attribute that is a boolean is loaded as one', async () => {
    class Gift {
      wrapped = false;
    }
    const { db, run } = await fresh();
    await create(run, 'wrapped boolean');
    await run("insert into things values (1, 'open', true)");
    const flip = ({ object }) => void (object.wrapped = !object.wrapped);
    const store = await storeOf(db, flip, Gift);
    expect((await store.load(1)).wrapped).toBe(true);
    await store.fire(1, 'pay');
    expect((await store.load(1)).wrapped).toBe(false);
  });

  if (isPostgres)
    test.each([
      ['boolean', 1, 'true'],
      ['boolean', 'true', 'true'],
      ['bigint', 2 ** 60, '1152921504606846976'],
    ])('a column of %s that is given %j holds %s', async (type, value, text) => {
      const { db, run } = await fresh();
      await create(run, `a ${type}`);
      await run('insert into things (id) values (1)');
      await (await storeOf(db, ({ object }) => void (object.a = value))).fire(1, 'pay');
      expect([...(await run('select cast(a as text) from things'))]).toEqual([{ a: text }]);
    });

  describe('an attribute that is a number', () => {
    class Account {
      cents = 0;
    }
    async function addFiveTo(type, text) {
      const { db, run } = await fresh();
      await create(run, `cents ${type}`);
      await run(`insert into things values (1, 'open', '${text}')`);
      await (await storeOf(db, ({ object }) => void (object.cents += 5), Account)).fire(1, 'pay');
      return (await run('select cast(cents as text) as cents from things'))[0].cents;
    }

    test.each([
      ['bigint', '100', '105'],
      ['numeric', '100.50', '105.5'],
      ['text', '100', '105'],
    ])('adds up in a column of %s', async (type, before, after) => {
      expect(await addFiveTo(type, before)).toBe(after);
    });

    test.each([
      ['bigint', '9007199254740993'],
      ['text', '0.12345678901234567891'],
    ])('is refused if its %s is %s', async (type, text) => {
      await expect(addFiveTo(type, text)).rejects.toThrow(/cents.*no number holds/);
    });
  });

  test.each([new Date(Number.NaN), 'a\0b', ...(isPostgres ? [] : [Number.NaN, 2n ** 64n])])(
    '%#: a value that would not come back is refused by name',
    async (value) => {
      const { db, run } = await fresh();
      await create(run, 'note text');
      await run('insert into things (id) values (1)');
      const store = await storeOf(db, ({ object }) => void (object.note = value));
      await expect(store.fire(1, 'pay')).rejects.toThrow(/note.* cannot hold/);
    },
  );

  test('tables whose names share 60 characters each get a history', async () => {
    const { db, run } = await fresh();
    for (const table of ['a', 'b'].map((end) => 't'.repeat(60) + end)) {
      await create(run, 'note text', table);
      await run(`insert into ${table} (id) values (1)`);
      expect((await (await storeOf(db, () => {}, undefined, table)).fire(1, 'pay')).sequence).toBe(1);
    }
  });
});
