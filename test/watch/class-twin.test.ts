import { transformSync } from 'esbuild';
import fc from 'fast-check';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { createEngine } from 'volute';
import { runs, SEED } from '../support/helpers';

// A random class is written out, built and loaded twice. One copy's instances are watched, and the other's are not.

/** Where an instance keeps its number: the declarations, and how to read and write it on `it`. */
const STORAGES = {
  public: { field: 'kept = 0;', get: (it) => `${it}.kept`, set: (it, value) => `${it}.kept = ${value}` },
  private: { field: '#kept = 0;', get: (it) => `${it}.#kept`, set: (it, value) => `${it}.#kept = ${value}` },
  privateMethod: {
    field: 'kept = 0; #read() { return this.kept; } #write(value) { this.kept = value; }',
    get: (it) => `${it}.#read()`,
    set: (it, value) => `${it}.#write(${value})`,
  },
  weakMap: {
    construct: 'kept.set(this, 0);',
    get: (it) => `kept.get(${it})`,
    set: (it, value) => `kept.set(${it}, ${value})`,
  },
};

const BASES = {
  none: { inherited: '0' },
  ordinary: { name: 'Ordinary', inherited: 'super.tick()' },
  private: { name: 'Secretive', inherited: 'super.tick()' },
  target: { name: 'EventTarget', inherited: "this.dispatchEvent(new Event('ping'))" },
  map: { name: 'Map', inherited: "super.set('key' + this.size, 1).size" },
  error: { name: 'Error', inherited: 'this.message' },
};

/** Each takes the storage, the base and a name, and gives a member that is called with a number and a peer. */
const MEMBERS = [
  ({ get, set }, _, name) =>
    `${name}(n) { log.push('${name}'); ${set('this', `${get('this')} + n`)}; return ${get('this')}; }`,
  ({ get }, _, name) =>
    `${name}(n) { log.push('${name}'); try { return ${get('this')} >= n ? 'paid' : 'short'; } catch { return 'declined'; } }`,
  ({ set }, _, name) =>
    `${name}(n) { this.count++; ${set('this', 'n')}; if (n > 1) throw new TypeError('too many: ' + n); }`,
  ({ get, set }, _, name) =>
    `async ${name}(n) { log.push('sent'); await null; this.count += n; ${set('this', 'n')}; await null; return ${get('this')}; }`,
  ({ get }, _, name) =>
    `async ${name}(n) { this.items.push(n); await null; if (${get('this')} > n) throw new RangeError('late'); }`,
  ({ get, set }, _, name) =>
    `*${name}(n) { for (let i = 0; i < n; i++) { log.push(i); this.count++; ${set('this', 'i')}; yield ${get('this')}; } }`,
  ({ get }, _, name) =>
    `async *${name}(n) { yield n; await null; this.items.push(n); yield ${get('this')}; }`,
  ({ get, set }, _, name) =>
    `${name} = (n) => { this.count++; ${set('this', 'n')}; return ${get('this')}; };`,
  ({ get, set }, _, name) =>
    `${name}(n, peer) { ${set('peer', `${get('this')} + n`)}; peer.count++; return [peer === this, ${get('peer')}]; }`,
  (_, { inherited }, name) => `${name}() { log.push('${name}'); return ${inherited}; }`,
  (_, __, name) => `${name}(n) { later.push(() => { this.count += n; this.items.push(n); }); }`,
  (_, __, name) => `${name}(n) { this.value = n; return this.value + this.doubled; }`,
  (_, __, name) => `${name}() { return this; }`,
];

function sourceOf({ storage, base, members, isExtended }) {
  const [kept, parent] = [STORAGES[storage], BASES[base]];
  return `
    const log = [], later = [], kept = new WeakMap();
    class Ordinary { ticks = 0; tick() { return ++this.ticks; } }
    class Secretive { #ticks = 0; tick() { return ++this.#ticks; } }
    class Subject ${parent.name ? `extends ${parent.name}` : ''} {
      count = 0;
      items = [];
      ${kept.field ?? ''}
      constructor() { ${parent.name ? 'super();' : ''} ${kept.construct ?? ''} }
      get value() { return ${kept.get('this')}; }
      set value(value) { log.push('set'); ${kept.set('this', 'value')}; }
      get doubled() { return this.twice(); }
      twice() { return 2 * ${kept.get('this')}; }
      ${members.map((kind, i) => MEMBERS[kind](kept, parent, `m${i}`)).join('\n')}
    }
    class Heir extends Subject { extra = 1; twice() { return super.twice() + this.extra; } }
    done({ Subject: ${isExtended ? 'Heir' : 'Subject'}, log, later });
  `;
}

const minified = (source, target) => transformSync(source, { format: 'iife', minify: true, target }).code;
const lowered = (source) => ts.transpileModule(source, { compilerOptions: { target: 'es2015' } }).outputText;
const BUILDS = {
  native: (source) => source,
  'lowered by tsc': lowered,
  'lowered by tsc, and minified': (source) => minified(lowered(source), 'es2015'),
  'minified by esbuild': (source) => minified(source, 'es2022'),
  'lowered and minified by esbuild': (source) => minified(source, 'es2015'),
};

function load(code) {
  let exported: unknown;
  new Function('done', code)((given) => (exported = given));
  return exported;
}

async function outcomeOf(objects, [member, self, peer, n]) {
  try {
    const result = await objects[self][`m${member}`](n, objects[peer]);
    if (objects.includes(result)) return { object: objects.indexOf(result) };
    if (result?.next === undefined) return { result };
    const yielded = [];
    for await (const item of result) yielded.push(item);
    return { yielded };
  } catch (error) {
    return { error: `${error.name}: ${error.message}` };
  }
}

const stateOf = ({ count, items, value, doubled }) => ({ count, items: [...items], value, doubled });

const aClass = fc.record({
  storage: fc.constantFrom(...Object.keys(STORAGES)),
  base: fc.constantFrom(...Object.keys(BASES)),
  members: fc.array(fc.nat(MEMBERS.length - 1), { minLength: 4, maxLength: 4 }),
  isExtended: fc.boolean(),
});
const aCall = fc.tuple(fc.nat(3), fc.nat(1), fc.nat(1), fc.nat(3));

test.each(Object.keys(BUILDS))('a watched class does what its twin does, %s', async (build) => {
  await fc.assert(
    fc.asyncProperty(
      aClass,
      fc.boolean(),
      fc.array(aCall, { minLength: 3, maxLength: 10 }),
      async (shape, inPlace, calls) => {
        const code = BUILDS[build](sourceOf(shape));
        const [ours, theirs] = [load(code), load(code)];
        const engine = createEngine();
        const heard = new Map();
        engine.when('count').do(({ object, value }) => heard.set(object, value));
        engine.when(ours.Subject).conclude({ total: ({ count, value }) => count + value });
        const objects = [0, 1].map(() => engine.watch(new ours.Subject(), { inPlace }));
        const twins = [0, 1].map(() => new theirs.Subject());
        for (const call of calls) {
          expect(await outcomeOf(objects, call)).toEqual(await outcomeOf(twins, call));
          for (const escaped of [...ours.later.splice(0), ...theirs.later.splice(0)]) escaped();
          expect(ours.log).toEqual(theirs.log);
          expect(objects.map(stateOf)).toEqual(twins.map(stateOf));
          expect(objects.map((it) => [heard.get(it) ?? 0, it.total])).toEqual(
            twins.map(({ count, value }) => [count, count + value]),
          );
        }
      },
    ),
    { seed: SEED, numRuns: runs(120) },
  );
});
