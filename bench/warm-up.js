// An application's process holds many rules and shapes of objects, so a library's code is compiled for all of them and not
// for one. Before anything is timed, each library does such mixed work, and keeps what it has made.

import { times } from './random.js';

const SHAPES = 24;
const ROUNDS = 400;
const kept = [];

const fieldsOf = (shape) => ({
  [`count${shape}`]: 0,
  [`label${shape % 5}`]: 'new',
  sum: 0,
  inner: { [`depth${shape}`]: 0 },
  items: [],
  tags: new Map(),
});

/** Every other one is an instance of a class of its own. */
const objectOf = (shape) => Object.assign(shape % 2 ? new (class {})() : {}, fieldsOf(shape));

const sumOf = (object, shape) => object[`count${shape}`] + object.items.length;

/** `watch(object, shape, hear)` gives the watched object, with listeners and a derived value where the library has them. */
function useObjects(watch, batch = (fn) => fn()) {
  let heard = 0;
  const objects = times(SHAPES, (shape) => watch(objectOf(shape), shape, () => heard++));
  for (let round = 1; round <= ROUNDS; round++) {
    objects.forEach((object, shape) => {
      object[`count${shape}`]++;
      object[`label${shape % 5}`] = round % 2 ? 'open' : 'shut';
      object.inner[`depth${shape}`] = round / 2;
      object.items.push(shape % 3 ? round : { round });
      if (round % 4 !== 0) return;
      batch(() => {
        object.items.splice(0, 2);
        if (round % 8 === 0) object.items = [];
        object.tags.set(round % 3, round);
        object[`count${shape}`] += 2;
      }, shape);
    });
  }
  kept.push(objects);
}

/** `make(name, shape)` gives a way to decide on facts that have an attribute of that name. */
async function useRules(make, rounds = ROUNDS) {
  for (let shape = 0; shape < SHAPES; shape++) {
    const decide = await make(`count${shape}`, shape);
    for (let round = 0; round < rounds; round++)
      await decide({ ...fieldsOf(shape), [`count${shape}`]: round % 9 });
    kept.push(decide);
  }
}

/** `make(event, states)` gives a way to step through those states. */
function useMachines(make) {
  for (let shape = 0; shape < SHAPES; shape++) {
    const step = make(
      `go${shape}`,
      times(2 + (shape % 3), (i) => `s${shape}x${i}`),
      shape,
    );
    for (let round = 0; round < ROUNDS; round++) step();
    kept.push(step);
  }
}

const ring = (states, make) => states.map((state, i) => make(state, states[(i + 1) % states.length]));

const LIBRARIES = {
  async volute() {
    const { any, becomes, between, createEngine, gt, gte, not, ref, transition } = await import('volute');
    const { defineMachine } = await import('volute/machine');
    const engines = times(3, () => createEngine());
    useObjects(
      (object, shape, hear) => {
        const [engine, count] = [engines[shape % 3], `count${shape}`];
        const scope = engine.when(shape % 2 ? object.constructor : { [count]: gte(0) });
        const filters = [
          `inner.depth${shape}`,
          /^label/,
          'items',
          transition(any, 'open'),
          becomes({ [count]: gt(9) }),
        ];
        scope.when(count).do(hear);
        scope
          .when(filters[shape % 5])
          .when(not({ sum: -1 }))
          .do(hear);
        if (shape % 4 === 0) scope.conclude({ sum: (it) => sumOf(it, shape) });
        if (shape % 4 === 1)
          scope.when(count).do(({ object: it, value }) => Object.assign(it, { sum: value }));
        if (shape % 6 === 0) scope.require({ [count]: gte(0) });
        if (shape === 2) engine.changes$.subscribe(hear);
        return engine.watch(object);
      },
      (fn, shape) => engines[shape % 3].transaction(fn),
    );
    await useRules((name, shape) => {
      const engine = createEngine();
      for (let i = 0; i < 9; i++)
        engine.when({ [name]: shape % 2 ? i : between(i, i + 1), sum: 0 }).do(() => i);
      return engine.apply;
    });
    useMachines((event, states, shape) => {
      const machine = defineMachine({ states, events: { [event]: { through: [...states, states[0]] } } });
      const object = objectOf(shape);
      return () => machine.fire(object, event);
    });
    const facts = (await import('volute/facts')).createFacts(createEngine());
    facts
      .match('a', { sum: 0 })
      .match('b', { sum: gt(ref('a.sum')) })
      .do(() => {});
    useObjects((object) => facts.insert(object));
  },

  async MobX() {
    const { computed, configure, makeAutoObservable, observable, observe, reaction, runInAction } =
      await import('mobx');
    configure({ enforceActions: 'never' });
    useObjects(
      (given, shape, hear) => {
        const object = shape % 2 ? makeAutoObservable(given) : observable(given);
        const sum = computed(() => sumOf(object, shape));
        observe(object, `count${shape}`, hear);
        if (shape % 3 === 0) observe(object.items, hear);
        reaction(shape % 4 ? () => object.inner[`depth${shape}`] : () => sum.get(), hear);
        return object;
      },
      (fn) => runInAction(fn),
    );
  },

  async Vue() {
    const { computed, reactive, watch } = await import('@vue/reactivity');
    useObjects((given, shape, hear) => {
      const object = reactive(given);
      watch(() => object[`count${shape}`], hear);
      watch(shape % 4 ? () => object.inner[`depth${shape}`] : computed(() => sumOf(object, shape)), hear);
      return object;
    });
  },

  async valtio() {
    const { proxy, subscribe } = await import('valtio/vanilla');
    const { subscribeKey } = await import('valtio/vanilla/utils');
    useObjects((given, shape, hear) => {
      const object = proxy(given);
      subscribeKey(object, `count${shape}`, hear, true);
      subscribe(object.inner, hear, true);
      return object;
    });
  },

  async 'on-change'() {
    const { default: onChange } = await import('on-change');
    useObjects((object, _, hear) => onChange(object, hear));
  },

  async Preact() {
    const { batch, computed, signal } = await import('@preact/signals-core');
    useObjects((object, shape, hear) => {
      for (const [key, first] of Object.entries(object)) {
        const cell = signal(first);
        const set = (value) => {
          cell.value = value;
        };
        Object.defineProperty(object, key, { get: () => cell.value, set });
      }
      computed(() => sumOf(object, shape)).subscribe(hear);
      return object;
    }, batch);
  },

  async ZEN() {
    const { zenTable } = await import('./scenarios/decisions.js');
    await useRules(
      (name) =>
        zenTable(
          'collect',
          [name, 'sum'],
          times(9, (i) => [`[${i}..${i + 1}]`, '0']),
        ),
      20,
    );
  },

  async nools() {
    const { default: nools } = await import('nools');
    await useRules((name) => {
      const define = (rules) =>
        times(9, (i) => rules.rule(`r${i}`, [Object, 'o', `o.${name} == ${i}`], () => {}));
      const session = nools.flow(name, define).getSession();
      return async (facts) => {
        session.assert(facts);
        await session.match();
        session.retract(facts);
      };
    }, 40);
  },

  async 'json-rules-engine'() {
    const { Engine } = await import('json-rules-engine');
    await useRules((fact) => {
      const ruleFor = (value) => ({
        conditions: { all: [{ fact, operator: 'equal', value }] },
        event: { type: 'hit' },
      });
      const engine = new Engine(times(9, ruleFor));
      return (facts) => engine.run(facts);
    }, 40);
  },

  async robot3() {
    const { createMachine, interpret, state, transition } = await import('robot3');
    useMachines((event, states) => {
      const entries = ring(states, (from, to) => [from, state(transition(event, to))]);
      const service = interpret(createMachine(Object.fromEntries(entries)), () => {});
      return () => service.send(event);
    });
  },

  async 'javascript-state-machine'() {
    const { default: StateMachine } = await import('javascript-state-machine');
    useMachines((name, states) => {
      const machine = new StateMachine({
        init: states[0],
        transitions: ring(states, (from, to) => ({ name, from, to })),
      });
      return () => machine[name]();
    });
  },

  async XState() {
    const { createActor, createMachine } = await import('xstate');
    useMachines((type, states) => {
      const entries = ring(states, (from, to) => [from, { on: { [type]: to } }]);
      const actor = createActor(
        createMachine({ initial: states[0], states: Object.fromEntries(entries) }),
      ).start();
      return () => actor.send({ type });
    });
  },
};

/** These share no code between one use and another. */
const NO_LIBRARY = /^(bare Proxy|inline ifs|a loop|by hand|CLIPS)/;

/** A contestant that is not named after a library is volute. */
export async function warmUp(contestant) {
  if (NO_LIBRARY.test(contestant)) return;
  await LIBRARIES[Object.keys(LIBRARIES).find((name) => contestant.startsWith(name)) ?? 'volute']();
}
