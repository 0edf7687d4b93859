// @vitest-environment jsdom
import { act, createElement as h, StrictMode, startTransition, useLayoutEffect, useState } from 'react';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { afterEach, beforeEach, expect, type MockInstance, test, vi } from 'vitest';
import { type BrokenRequirement, createEngine, gt, gte, now, type Rule, satisfies } from 'volute';
import { createEngine as createCoreEngine } from 'volute/core';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { useFailures, useSnapshot } from 'volute/react';
import { timedEngine } from '../support/clock';
import { fail, isCollected, runs, SEED, seeded, tick, undone } from '../support/helpers';

let warnings: MockInstance;
beforeEach(() => {
  globalThis.IS_REACT_ACT_ENVIRONMENT = true;
  warnings = vi.spyOn(console, 'error');
});
afterEach(() => {
  const calls = [...warnings.mock.calls];
  warnings.mockRestore();
  expect(calls).toEqual([]);
});

/** Shows what a function with hooks returns, in StrictMode, and counts its renders from then on. */
function mount(useText) {
  const element = document.createElement('main');
  const root = createRoot(element);
  const view = { renders: 0, text: () => element.textContent, unmount: () => act(() => root.unmount()) };
  const Text = (props) => {
    view.renders++;
    return useText(props);
  };
  view.render = (props) => act(() => root.render(h(StrictMode, null, h(Text, props))));
  view.render({});
  view.renders = 0;
  return view;
}

const write = (fn) => act(() => void fn());
const useMessages = (form) =>
  useFailures(form)
    .map(({ message }) => message)
    .join();

function setUp(engine = createEngine(), options = {}) {
  engine.when().conclude({ total: ({ nights }) => 80 * nights });
  const rule = engine.when().require({ nights: gte(1) }, { message: 'stay a night' });
  const form = engine.watch(
    { nights: 1, total: 0, guests: [{ name: 'A' }, { name: 'B' }] },
    { allowInvalid: true, ...options },
  );
  return { engine, rule, form, Form: () => `${useSnapshot(form).total} ${useMessages(form)}` };
}

test.each([
  ['volute', createEngine, {}],
  ['volute/core', createCoreEngine, {}],
  ['an object in place', createEngine, { inPlace: true }],
])('with %s, a component follows the object and its failures', (_, create, options) => {
  const { form, Form } = setUp(create(), options);
  const view = mount(Form);
  write(() => (form.nights = 0));
  expect(view.text()).toBe('0 stay a night');
  write(() => (form.nights = 2));
  expect(view.text()).toBe('160 ');
});

test("the snapshot is the engine's own, and data inside the object renders only for itself", () => {
  const { engine, form } = setUp();
  const view = mount(() => `${useSnapshot(form.guests[0]).name}`);
  expect(mount(() => `${useSnapshot(form) === engine.snapshot(form)}`).text()).toBe('true');
  write(() => (form.guests[1].name = 'C'));
  expect(view.renders).toBe(0);
  write(() => (form.guests[0].name = 'D'));
  expect(view.text()).toBe('D');
});

test('nothing renders for a write that is undone, for a what-if, or for a failure that is found again', async () => {
  const { engine, form, Form } = setUp();
  engine
    .when()
    .require({ guests: satisfies((guests) => guests.length > 2 || form.nights > 9) }, { message: 'few' });
  const [whole, failures] = [mount(Form), mount(() => useMessages(form))];
  await act(async () => {
    undone(engine, () => (form.nights = 0));
    engine.produce(form, (draft) => void (draft.nights = 0));
  });
  expect(whole.renders).toBe(0);
  write(() => (form.nights = 2));
  expect([failures.text(), failures.renders]).toEqual(['few', 0]);
});

test('quiet writes, undo, time and the conclusions of joins all show', () => {
  const { engine, advance } = timedEngine();
  const { form, Form } = setUp(engine);
  const history = engine.history(form);
  const view = mount(Form);
  const textAfter = (fn) => write(fn) && view.text();
  expect(textAfter(() => (form.nights = 2))).toBe('160 ');
  expect(textAfter(() => engine.setQuietly(form, { nights: 0 }))).toBe('0 stay a night');
  expect(textAfter(history.undo)).toBe('160 ');

  engine.when({ kind: 'hold' }).require({ until: gt(now()) }, { message: 'expired' });
  const facts = createFacts(engine);
  facts.match('hold', { kind: 'hold' }).match('sale', { kind: 'sale' }).conclude('hold', { isCheap: true });
  const hold = facts.insert({ kind: 'hold', until: 100, nights: 1, isCheap: false });
  const other = mount(() => `${useSnapshot(hold).isCheap} ${useMessages(hold)}`);
  write(() => advance(100));
  expect(other.text()).toBe('false expired');
  write(() => facts.insert({ kind: 'sale' }));
  expect(other.text()).toBe('true expired');
});

test('rules that are added, replaced and removed show without a write', async () => {
  const { engine, form, rule, Form } = setUp();
  const view = mount(Form);
  const later = (fn) => act(async () => void fn());
  let longer: Rule;
  await later(() => (longer = engine.when().require({ nights: gte(2) }, { message: 'two', replaces: rule })));
  expect(view.text()).toBe('80 two');
  await later(() => engine.when().conclude({ total: 5 }, { priority: 1 }));
  expect(view.text()).toBe('5 two');
  write(longer.remove);
  expect([view.text(), form.nights]).toEqual(['5 ', 1]);
});

test('a render that draws a new conclusion does not update others in the middle of it', async () => {
  const { engine, form, Form } = setUp();
  const first = mount(Form);
  await act(async () => {
    engine.when().conclude({ total: 5 }, { priority: 1 });
    renderToString(h(Form));
  });
  expect([first.text(), form.total]).toEqual(['5 ', 5]);
});

test("the writes of a machine's event that fails do not stay on the screen", async () => {
  const { engine, form, Form } = setUp();
  const events = {
    clear: { to: 'b', action: () => void (form.nights = 0), after: () => tick().then(() => fail()) },
  };
  const machine = defineMachine({ states: ['a', 'b'], events });
  machine.attach(engine);
  const view = mount(Form);
  const firing = machine.fireAsync(form, 'clear');
  view.render({ again: true });
  await act(() => firing.catch(() => {}));
  expect(view.text()).toBe('80 ');
});

test('a keystroke in 1,000 fields and 1,000 items, each with a hook, tests one and renders nothing else', () => {
  const engine = createEngine();
  const tested = [];
  const isFilled = satisfies((text) => tested.push(text) && text !== '');
  const names = Array.from({ length: 1000 }, (_, i) => `field${i}`);
  for (const name of names) engine.when().require({ [name]: isFilled });
  engine.when().require({ 'guests.*.name': isFilled });
  const fields = Object.fromEntries(names.map((name) => [name, 'x']));
  const form = engine.watch({ ...fields, guests: names.map((name) => ({ name })) }, { allowInvalid: true });
  tested.length = 0;
  const renders = [];
  const Field = ({ name }) => renders.push(name) && useFailures(form).find(({ path }) => path === name)?.path;
  const Guest = ({ guest }) => renders.push('guest') && useSnapshot(guest) && null;
  const view = mount(() => [
    ...names.map((name) => h(Field, { key: name, name })),
    ...form.guests.map((guest, key) => h(Guest, { key, guest })),
  ]);
  renders.length = 0;
  write(() => (form.field7 = 'xy'));
  write(() => (form.guests[7].name = 'z'));
  expect([tested.splice(0), renders]).toEqual([
    ['xy', 'z'],
    ['guest', 'guest'],
  ]);
  write(() => (form.field9 = ''));
  expect([tested, view.text()]).toEqual([[''], 'field9']);
});

test('the failures are those of validate, and one that has not changed stays the same object', () => {
  const { engine, form } = setUp();
  engine.when().require({ 'guests.*.name': satisfies((name) => name.trim() !== ''), total: gt(0) });
  let failures: readonly BrokenRequirement[];
  mount(() => void (failures = useFailures(form)));
  write(() => (form.guests[1].name = ''));
  const [known] = failures;
  write(() => Object.assign(form, { nights: 0 }).guests.push({ name: null }));
  expect([failures.length, failures[1] === known, failures[1].object === form]).toEqual([4, true, true]);
  expect(failures).toEqual(engine.validate(form));
});

test('a message follows what its function reads', () => {
  const { engine, form } = setUp();
  const settings = engine.watch({ nights: 1, language: 'en' });
  const message = () => (settings.language === 'en' ? 'Add a guest' : 'Legg til en gjest');
  engine.when({ guests: { length: 2 } }).require({ 'guests.length': gt(2) }, { message });
  const view = mount(() => useMessages(form));
  write(() => (settings.language = 'no'));
  expect(view.text()).toBe('Legg til en gjest');
});

test('after any writes, rollbacks and undos, the failures on the screen are those of validate', () => {
  const { engine, form } = setUp();
  engine.when({ nights: gte(1) }).require({ 'guests.*.name': /\S/, 'guests.*.bags.*': gt(0) });
  const history = engine.history(form);
  const view = mount(() => useMessages(form));
  const random = seeded(SEED);
  const guest = () => form.guests[random(form.guests.length)] ?? {};
  const edits = [
    () => form.guests.splice(random(3), random(2), { name: '', bags: [random(2)] }),
    () => form.guests.shift(),
    () => form.guests.reverse(),
    () => (guest().name = ['', 'A'][random(2)]),
    () => (guest().bags = [null, 5, [0, 1], new Set([0]), new Map([['a', 0]]), { a: 0 }][random(6)]),
    () => (form.nights = random(4)),
  ];
  const edit = () => edits[random(edits.length)]();
  const steps = [edit, edit, edit, () => undone(engine, edit), history.undo, history.redo];
  for (let i = 0; i < runs(400); i++) {
    write(steps[random(steps.length)]);
    expect(view.text()).toBe(
      engine
        .validate(form)
        .map(({ message }) => message)
        .join(),
    );
  }
});

test('a component follows the object that it is given now, and misses no write before it has subscribed', () => {
  const [a, b] = [setUp().form, setUp().form];
  const view = mount(({ form = a }) => {
    useLayoutEffect(() => void (form.nights = 0), [form]);
    return `${useSnapshot(form).nights} ${useMessages(form)}`;
  });
  expect(view.text()).toBe('0 stay a night');
  view.render({ form: b });
  view.renders = 0;
  write(() => (a.nights = 5));
  expect([view.text(), view.renders]).toEqual(['0 stay a night', 0]);
});

test('a write in the middle of a transition never shows two versions at once', async () => {
  const { form } = setUp();
  const element = document.createElement('main');
  const shown = new Set();
  let open: () => void;
  const Nights = () => `${useSnapshot(form).nights}${useFailures(form).length} `;
  const Meanwhile = () => void (form.nights = 0);
  const Page = () => {
    const [isOpen, setOpen] = useState(false);
    open = () => startTransition(() => setOpen(true));
    useLayoutEffect(() => void shown.add(element.textContent));
    return isOpen && [Nights, Meanwhile, Nights].map((type, key) => h(type, { key }));
  };
  act(() => createRoot(element).render(h(Page)));
  await act(async () => open());
  expect([...shown]).toEqual(['', '01 01 ']);
});

test('a page from a server is hydrated, and goes on', () => {
  const [server, client] = [setUp(), setUp()];
  const element = document.createElement('main');
  expect(renderToString(h(server.Form))).toBe('80 ');
  server.form.nights = client.form.nights = 0;
  element.innerHTML = renderToString(h(server.Form));
  write(() => hydrateRoot(element, h(client.Form), { onRecoverableError: console.error }));
  expect(element.textContent).toBe('0 stay a night');
  write(() => (client.form.nights = 3));
  expect(element.textContent).toBe('240 ');
});

test('private members show, also while an async method is pending, and so do instances under deep', async () => {
  class Guest {
    name = 'A';
  }
  class Cart {
    #items = [];
    guest = new Guest();
    count = 0;
    get items() {
      return this.#items.map((name) => ({ name }));
    }
    async add(name) {
      this.#items.push(name);
      await tick();
    }
  }
  const engine = createEngine();
  engine.when(Cart).conclude({ count: ({ items }) => items.length });
  engine.when(Cart).require({ count: 0 }, { message: '!' });
  const cart = engine.watch(new Cart(), { deep: true, allowInvalid: true });
  const view = mount(
    () => `${useSnapshot(cart).items.length}${useSnapshot(cart).guest.name}${useMessages(cart)}`,
  );
  let adding: Promise<void>;
  write(() => (adding = cart.add('lamp')));
  view.render({ again: true });
  await act(() => adding);
  write(() => (cart.guest.name = 'B'));
  expect(view.text()).toBe('1B!');
});

test('an object that has been unwatched still has its failures', async () => {
  const { engine, form, Form } = setUp();
  form.nights = 0;
  const view = mount(Form);
  await act(async () => void engine.unwatch(form));
  expect([view.text(), view.renders]).toEqual(['0 stay a night', 0]);
});

test('the hooks say what they take', () => {
  const { engine, form } = setUp();
  const render = (useIt) => () => renderToString(h(useIt));
  expect(render(() => useSnapshot({ nights: 1 }))).toThrow(/useSnapshot\(\) takes a watched object/);
  expect(render(() => useFailures(engine.snapshot(form)))).toThrow(/Pass what engine.watch\(\) returned/);
  expect(render(() => useFailures(form.guests[0]))).toThrow(/is part of one/);
});

test('once its components have gone, the engine keeps nothing of the object', async () => {
  const engine = createEngine();
  const show = () => {
    const form = engine.watch({ nights: 0 });
    mount(() => `${useSnapshot(form).nights}${useMessages(form)}`).unmount();
    return new WeakRef(form);
  };
  const weak = show();
  mount(() => null).unmount();
  expect([await isCollected(weak), engine.rules()]).toEqual([true, []]);
});
