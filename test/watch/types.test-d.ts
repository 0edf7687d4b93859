import { expectTypeOf, test } from 'vitest';
import { type BaseValues, createEngine } from 'volute';

class Loan {
  fine = 0;
  standing?: 'good' | 'blocked';
}

const engine = createEngine({ inPlace: [Loan] });

test('inPlace and unwatch keep the type of the object', () => {
  const loan = engine.watch(new Loan(), { inPlace: true });
  expectTypeOf(loan).toEqualTypeOf<Loan>();
  expectTypeOf(engine.unwatch(loan)).toEqualTypeOf<Loan>();
  expectTypeOf(engine.watchClass(Loan, { inPlace: true })).toEqualTypeOf<typeof Loan>();
  // @ts-expect-error: classes, not instances
  createEngine({ inPlace: [loan] });
});

test('base values have the attributes of the object, and null for nil', () => {
  const baseValues = engine.baseValues(new Loan());
  expectTypeOf(baseValues).toEqualTypeOf<BaseValues<Loan>>();
  expectTypeOf(baseValues.standing).toEqualTypeOf<'good' | 'blocked' | null | undefined>();
  engine.watch(new Loan(), { baseValues });
  // @ts-expect-error: of the wrong type
  engine.watch(new Loan(), { baseValues: { fine: 'none' } });
  // @ts-expect-error: they belong to one object
  engine.watchClass(Loan, { baseValues });
});
