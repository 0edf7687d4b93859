import type { StandardSchemaV1 } from '@standard-schema/spec';
import { expectTypeOf, test } from 'vitest';
import { createEngine, standardSchema } from 'volute';

class Order {
  lines: { price: number }[] = [];
  total = 0;
  pay(): void {}
}

const schema = standardSchema(createEngine(), Order);

test('it is a Standard Schema from some attributes to an instance', () => {
  expectTypeOf(schema).toExtend<StandardSchemaV1<Partial<Order>, Order>>();
  expectTypeOf<StandardSchemaV1.InferOutput<typeof schema>>().toEqualTypeOf<Order>();
  expectTypeOf<StandardSchemaV1.InferInput<typeof schema>>().toEqualTypeOf<{
    lines?: { price: number }[];
    total?: number;
  }>();
});

test('its answer needs no await, and has a value where it has no issues', () => {
  const result = schema['~standard'].validate({});
  if (result.issues === undefined) expectTypeOf(result.value).toEqualTypeOf<Order>();
  else expectTypeOf(result.issues[0]?.path).toEqualTypeOf<readonly PropertyKey[] | undefined>();
});

test('the class needs no arguments, and suits the engine', () => {
  class Priced {
    constructor(readonly price: number) {}
  }
  // @ts-expect-error: the schema has no argument to give
  standardSchema(createEngine(), Priced);
  // @ts-expect-error: this engine is for other objects
  standardSchema(createEngine<{ name: string }>(), Order);
  expectTypeOf(standardSchema(createEngine<{ total: number }>(), Order)).toEqualTypeOf(schema);
});
