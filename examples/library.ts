import { EntitySchema, MikroORM } from '@mikro-orm/libsql';
import { type BaseValues, createEngine, gt, gte } from 'volute';

class Loan {
  id!: number;
  daysLate = 0;
  fine = 0;
  standing = 'good';
  /** What the concluded attributes would be without their conclusions. */
  baseValues: BaseValues<Loan> = {};

  constructor(public title: string) {}
}

const schema = new EntitySchema({
  class: Loan,
  properties: {
    id: { type: 'number', primary: true },
    title: { type: 'string' },
    daysLate: { type: 'number' },
    fine: { type: 'number' },
    standing: { type: 'string' },
    baseValues: { type: 'json' },
  },
});

const engine = createEngine({ inPlace: [Loan] });
const loans = engine.when(Loan);
loans.conclude({ fine: ({ daysLate }) => 2 * daysLate });
loans.when({ fine: gt(5) }).conclude({ standing: 'blocked' });
loans.require({ daysLate: gte(0) }, { message: 'a loan cannot be late by less than nothing' });

const orm = await MikroORM.init({ entities: [schema], dbName: ':memory:' });
await orm.schema.createSchema();

/** Loads a loan, lets `work` change it under the rules, and saves it. */
async function withLoan(title: string, work: (loan: Loan) => void): Promise<string> {
  const em = orm.em.fork();
  const loan = (await em.findOne(Loan, { title })) ?? new Loan(title);
  work(engine.watch(loan, { baseValues: loan.baseValues }));
  loan.baseValues = engine.baseValues(loan);
  await em.persist(loan).flush();
  return `${loan.daysLate} days late, fine ${loan.fine}, ${loan.standing}`;
}

const setLate = (days: number) => (loan: Loan) => {
  loan.daysLate = days;
};

console.log(`saved: ${await withLoan('Road Atlas', setLate(3))}`);
await withLoan('Road Atlas', setLate(-1)).catch((error) => console.log(`refused: ${error.message}`));
console.log(`reloaded: ${await withLoan('Road Atlas', setLate(0))}`);
console.log(`${await orm.em.fork().count(Loan)} row`);
await orm.close();
