import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { compile } from '../support/compile';

/** A library that is built on volute. `exported` holds the values whose members it passes on to its own users. */
const LIBRARY = `
  import type { Kysely } from 'kysely';
  import * as volute from 'volute';
  import { all, any, becomes, between, createEngine, exactly, gt, includes, lte, noneOf, not, notNil } from 'volute';
  import { ref, satisfies, transition, where, within } from 'volute';
  import * as data from 'volute/data';
  import * as factsModule from 'volute/facts';
  import * as machineModule from 'volute/machine';
  import * as sql from 'volute/sql';

  export class Customer { id = 0; creditLimit = 100; orders: Order[] = []; }
  export class Order { customer = new Customer(); referrer?: Customer; total = 0; state = 'cart'; tags = ['new']; }
  export interface Tables { orders: { id: number; state: string } }
  declare const db: Kysely<Tables>;

  export const engine = createEngine();
  export const typedEngine = createEngine<Order>();
  export const untypedScope = engine.when('total');
  export const scope = engine.when(Order);
  export const narrowedScope = scope.when('customer.creditLimit').when({ referrer: notNil, state: 'paid' });
  export const rule = scope.require({ total: lte(ref('customer.creditLimit')) });
  export const history = engine.history(new Order());
  export const snapshot = engine.snapshot(new Order());
  export const facts = factsModule.createFacts(engine);
  export const chain = facts.match('customer', Customer).collect('orders', Order, { total: gt(0) });
  export const plainChain = facts.match('order', { kind: 'order' });
  export const machine = machineModule.defineMachine(Order, {
    states: ['cart', 'paid'],
    groups: { open: ['cart'] },
    events: { pay: { from: 'cart', to: 'paid', reverse: 'refund', action: () => 1 } },
  });
  export const extendedMachine = machine.extend({ states: ['sent'], events: { send: { from: 'paid', to: 'sent' } } });
  export const defineTicketMachine = machineModule.defineMachine<{ state: string }>();
  export const store = sql.createStore(db, machine, { table: 'orders' });
  export const table = await data.readTable('');
  export const model = await data.readDmn('');
  export const filters = {
    all: all(Order, 'total'),
    becomes: becomes<Order>({ state: 'paid' }),
    not: not('total'),
    transition: transition(any, 'paid'),
    where: where<Order>(({ object }) => object.total > 0),
    within: within({ Order, Customer }),
  };
  export const patterns = {
    between: between(1, 2),
    exactly: exactly([1]),
    gt: gt(1),
    gtRef: gt(ref('total')),
    includes: includes('new'),
    noneOf: noneOf('paid'),
    ref: ref('total'),
    satisfies: satisfies((total: number) => total > 0),
  };`;

const OWNERS = [
  ...['volute', 'data', 'factsModule', 'machineModule', 'sql', 'filters', 'patterns'],
  ...['engine', 'typedEngine', 'untypedScope', 'scope', 'narrowedScope', 'rule', 'history', 'snapshot'],
  ...['facts', 'chain', 'plainChain', 'machine', 'extendedMachine', 'store', 'table', 'model'],
];

const fileName = join(import.meta.dirname, '../../library.ts');

function compileLibrary(source) {
  const options = { noEmit: false, declaration: true, emitDeclarationOnly: true };
  const { program, host, files } = compile({ [fileName]: source }, options);
  return { program, host, file: files[0] };
}

/** Statements that export each member of each owner: once as a property, and once destructured. */
function exportsOfMembers() {
  const { program, file } = compileLibrary(LIBRARY);
  const checker = program.getTypeChecker();
  return OWNERS.flatMap((owner) => {
    const type = checker.getTypeOfSymbol(checker.resolveName(owner, file, ts.SymbolFlags.Value, false));
    return checker
      .getPropertiesOfType(type)
      .flatMap(({ name }) => [
        `export const ${owner}_${name} = ${owner}.${name};`,
        `export const { ${name}: ${owner}_${name}_destructured } = ${owner};`,
      ]);
  });
}

test('a library can export any member of the public API, and gets a short declaration for it', () => {
  const { program, host, file } = compileLibrary([LIBRARY, ...exportsOfMembers()].join('\n'));
  let text = '';
  const { diagnostics } = program.emit(file, (_, written) => {
    text = written;
  });
  expect(ts.formatDiagnostics([...program.getSemanticDiagnostics(file), ...diagnostics], host)).toBe('');

  const declarations = text.replaceAll(/\/\*\*.*?\*\//gs, '').split(/^export /m);
  const namesWhere = (isFaulty) => declarations.filter(isFaulty).map((it) => it.split(':')[0]);
  expect(declarations.length).toBeGreaterThan(400);
  expect(namesWhere((it) => it.length > 2500)).toEqual([]);
  expect(namesWhere((it) => /(?<!\.)\bany\b/.test(it))).toEqual([]);
  // A user's compiler cannot name a type that no entry point exports.
  expect([...new Set(text.match(/import\("\.[^"]*"\)\.\w+/g))]).toEqual([]);
});
