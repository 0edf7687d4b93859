import Decimal from 'decimal.js';
import type { Immutable } from 'immer';
import { DateTime } from 'luxon';
import { expectTypeOf, test } from 'vitest';
import {
  all,
  becomes,
  between,
  type Change,
  type Context,
  createEngine,
  type Filter,
  gt,
  includes,
  noneOf,
  not,
  notNil,
  type Scope,
  satisfies,
  where,
  within,
} from 'volute';
import { defineMachine } from 'volute/machine';

type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
class Person {
  name = '';
  boss?: Person;
}
class Ticket {
  private constructor() {}
  static open() {
    return new Ticket();
  }
  state = 'new';
  extra: Json = null;
  owner?: Person;
  tags: string[] = [];
  votes = new Map<string, number>();
  watchers = new Set<Person>();
  place = { city: '', zip: 0 };
  fee = new Decimal(0);
  due = DateTime.now();
  'a.b' = 1;
  close(): void {}
}
type Payment = { kind: 'card'; last4: string } | { kind: 'cash'; change: number } | { kind: 'gift' };

const engine = createEngine({ values: [Decimal, DateTime] });
const tickets = engine.when(Ticket);

test('a class may have a private constructor', () => {
  tickets.do(({ object }) => expectTypeOf(object).toEqualTypeOf<Ticket>());
  engine.when(within({ Ticket })).do(({ object }) => expectTypeOf(object).toEqualTypeOf<Ticket>());
  engine.when(all(Ticket, 'tags'), not(Ticket));
  engine.rules(Ticket);
  defineMachine(Ticket, { states: ['new'] }).stateOf(Ticket.open());
  expectTypeOf(engine.watchClass(Ticket).open()).toEqualTypeOf<Ticket>();
});

test('a path is checked however far it leads', () => {
  tickets
    .when('owner.boss.boss.boss.boss.boss.name')
    .when({ 'owner.boss.boss.boss.boss.name': /a/, 'a.b': 1 });
  tickets.when('watchers.*.boss.name', 'votes.anyone', 'place.*', 'a.b');
  // @ts-expect-error
  tickets.when('owner.boss.boss.boss.boss.boss.nmae');
  // @ts-expect-error
  tickets.when({ 'owner.boss.boss.boss.boss.name': 1 });
  // @ts-expect-error
  tickets.when('tags', 'owner.nmae');
  // @ts-expect-error
  tickets.when('tags', { 'owner.nmae': 'a' });
  // @ts-expect-error
  tickets.when({ state: 'a' }, { 'owner.nmae': 'a' });
  // @ts-expect-error
  tickets.when(not('owner.nmae'));
  // @ts-expect-error
  tickets.when(all('tags', { 'owner.name': 1 }));
  // @ts-expect-error
  tickets.when(becomes({ 'owner.nmae': 'a' }));
  // @ts-expect-error
  tickets.when({ place: { city: 'a', zpi: 1 } });
  // @ts-expect-error
  tickets.when({ close: 1 });
  // @ts-expect-error
  tickets.do(({ matches }) => matches('owner.nmae'));
});

test('a pattern at a path knows the type there', () => {
  tickets.when({ 'place.city': satisfies((city) => city.startsWith('O')), 'owner.name': noneOf('a') });
  tickets.when('tags', { 'place.zip': satisfies((zip) => zip > 1) }, { tags: includes('a') });
  tickets.when(not({ 'place.zip': satisfies((zip) => zip > 1) }));
  tickets.when(becomes({ 'place.zip': satisfies((zip) => zip > 1) }));
  // @ts-expect-error
  tickets.when({ 'place.zip': noneOf('a') });
});

test('a recursive JSON type has paths, patterns and snapshots', () => {
  tickets.when('extra.a.0.b').when({ 'extra.a.b': 1, extra: { a: [1, 2] } });
  tickets.when('extra').do(({ value }) => JSON.stringify(value));
  JSON.stringify(engine.snapshot(Ticket.open()).extra);
  engine.produce(Ticket.open(), (draft) => {
    draft.extra = { a: [1] };
  });
  expectTypeOf(engine.snapshot({ list: [{ n: 1 }] })).toExtend<Immutable<{ list: { n: number }[] }>>();
});

test('a state narrows a union', () => {
  const payments = createEngine<Payment>();
  payments.when({ kind: 'card' }).do(({ object }) => expectTypeOf(object.last4).toBeString());
  payments
    .when({ kind: ['card', 'gift'] })
    .do(({ object }) => expectTypeOf(object.kind).toEqualTypeOf<'card' | 'gift'>());
  payments.when({ change: gt(1) }).do(({ object }) => expectTypeOf(object.kind).toEqualTypeOf<'cash'>());
  payments
    .when({ kind: 'cash' })
    .when(where(({ object }) => object.change > 0))
    .when('kind')
    .do(({ previous }) => expectTypeOf(previous).toEqualTypeOf<Payment['kind']>());
  payments.when({ kind: noneOf('card') }).do(({ object }) => expectTypeOf(object).toEqualTypeOf<Payment>());
  // @ts-expect-error
  payments.when({ kind: 'card' }, { kind: 'cash' }).do(({ object }) => object.last4);
});

test('notNil narrows an attribute or a path', () => {
  tickets.when({ owner: notNil }).do(({ object }) => expectTypeOf(object.owner.name).toBeString());
  tickets.when({ 'owner.boss': notNil }).nest((group) => group.do(({ object }) => object.owner.boss.name));
  tickets.when({ owner: notNil }).do(({ object }) => object.close());
  // @ts-expect-error
  tickets.when(not({ owner: notNil })).do(({ object }) => object.owner.name);
});

test('added and removed have the type of the items', () => {
  tickets.when('tags').do(({ added }) => expectTypeOf(added).toEqualTypeOf<readonly string[] | undefined>());
  tickets.when('votes').changes$.subscribe(({ removed }) => removed?.map(([who, n]) => who.length + n));
  tickets.when('watchers').do(({ added }) => added?.map(({ name }) => name));
});

test('values are compared with their own kind', () => {
  tickets.when(
    { fee: gt(new Decimal(1)), due: between(DateTime.now(), DateTime.now()) },
    { fee: new Decimal(1) },
  );
  // @ts-expect-error
  tickets.when({ fee: gt(1) });
  // @ts-expect-error
  tickets.when({ fee: gt(DateTime.now()) });
});

test('filters, states, scopes and handlers can be kept in typed variables', () => {
  const filters: Filter<Ticket>[] = [
    'place.city',
    { 'owner.name': 'a', state: 'new' },
    not<Ticket>('owner.name'),
  ];
  const state: Partial<Ticket> = { state: 'new' };
  const name = 'tags' as 'tags' | 'state';
  const audit = (scope: Scope<Ticket>) => scope.do((_: Context<Ticket>) => {});
  const log = (_: Change<Ticket, unknown>) => {};
  audit(tickets.when(...filters));
  audit(tickets.when(state).when(becomes<Ticket>({ 'place.zip': 1 })));
  audit(tickets.when({ owner: notNil }));
  tickets.when({ owner: notNil }).do((_: Context<Ticket>) => {});
  tickets.when(name).changes$.subscribe(log);
  // @ts-expect-error
  const _misspelt: Filter<Ticket> = 'tgas';
});
