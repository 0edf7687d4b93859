import { expect, test } from 'vitest';
import { DefinitionError, defineMachine, loadMachine } from 'volute/machine';
import { thrownBy } from '../support/helpers';

const states = ['a', 'b', 'c'];
const go = (event) => ({ states, events: { go: event } });

test.each([
  [null, 'the top', /must be an object/],
  ['{}', 'the top', /must be an object/],
  [{}, 'states', /at least one state/],
  [{ states: 'a' }, 'states', /must be an object/],
  [{ states: ['a', 'a'] }, 'states[1]', /listed twice/],
  [{ states: ['a', 1] }, 'states[1]', /non-empty string/],
  [{ states: { a: null } }, 'states.a', /must be an object/],
  [{ states: { a: { entry: 'x' } } }, 'states.a.entry', /no such option. Use if, unless, enter/],
  [{ states: { a: {}, b: { renamedFrom: 'a' } } }, 'states.b.renamedFrom', /already names a state/],
  [{ states: { a: { timestamp: '__proto__' } } }, 'states.a.timestamp', /attribute name/],
  [{ states, attribute: '__proto__' }, 'attribute', /attribute name/],
  [{ states, inital: 'a' }, 'inital', /no such option/],
  [{ states, initial: 'z' }, 'initial', /'z' is not a state. The states are 'a', 'b', 'c'/],
  [{ states, history: { limit: 0 } }, 'history.limit', /above 0/],
  [{ states, groups: { a: ['b'] } }, 'groups.a', /already names a state/],
  [{ states, groups: { x: ['y'], y: ['x'] } }, 'groups.y[0]', /nor a group that can be used here/],
  [{ states, rescue: {} }, 'rescue', /needs a state/],
  [go({ from: ['a', 'z'], to: 'b' }), 'events.go.from[1]', /'z' is not a state/],
  [go({ from: [], to: 'b' }), 'events.go.from', /names no state/],
  [go({ from: 'a' }), 'events.go.to', /missing/],
  [go([]), 'events.go', /at least one transition/],
  [go([{ to: 'a', if: 'toString' }]), 'events.go[0].if', /no function is named 'toString'/],
  [go({ to: 'a', after: 3 }), 'events.go.after', /must be a function/],
  [go({ through: ['a'] }), 'events.go.through', /at least two/],
  [go({ from: ['a', 'b'], to: 'c', reverse: 'back' }), 'events.go.reverse', /ambiguous/],
  [go([{ to: 'a' }, { to: 'b' }]), 'events.go[1]', /ambiguous from 'a'/],
  [
    go([
      { from: ['a', 'b'], to: 'c' },
      { from: ['b', 'c'], to: 'a' },
    ]),
    'events.go[1]',
    /ambiguous from 'b'/,
  ],
  [{ ...go({ from: 'a', to: 'b' }), states: { a: { final: true }, b: {} } }, 'events.go', /'a' is final/],
  [{ ...go({ to: 'b' }), after: { event: 'stop', run: 'log' } }, 'after.event', /not an event/],
  [{ ...go({ to: 'b' }), after: [{ to: 'c', run: 'log' }] }, 'after[0]', /could never run/],
])('%j fails at once, at %s', (data, place, message) => {
  const error = thrownBy(() => loadMachine(Object, data, { log() {} }));
  expect(error).toBeInstanceOf(DefinitionError);
  expect([error.place, error.message]).toEqual([place, expect.stringMatching(message)]);
});

test('a case from any state may follow a particular one, as its fallback', () => {
  const machine = defineMachine(go([{ from: 'a', to: 'b' }, { to: 'c' }]));
  expect(states.map((state) => machine.check({ state }, 'go').to)).toEqual(['b', 'c', 'c']);
});

test('a hook may be for a rescue that leads back to the state where it began', () => {
  const config = { states, transitions: [{}], rescue: { to: 'c' }, after: { from: 'c', to: 'c', run() {} } };
  expect(() => defineMachine(config)).not.toThrow();
});

test('error classes can be given by name', () => {
  const functions = { RangeError, overflow: () => new Array(-1) };
  const machine = loadMachine(
    Object,
    go({ to: 'b', action: 'overflow', rescue: { error: 'RangeError', to: 'c' } }),
    functions,
  );
  const object = {};
  machine.fire(object, 'go');
  expect(object.state).toBe('c');
});
