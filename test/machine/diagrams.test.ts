import { instance } from '@viz-js/viz';
import { expect, test } from 'vitest';
import { defineMachine, toDot, toMermaid } from 'volute/machine';
import names from '../fixtures/awkward-names.json';

const all = [...names, 'two\nlines'];
const machine = defineMachine({
  states: all,
  events: Object.fromEntries(all.slice(1).map((name, i) => [name, { from: all[i], to: name }])),
});

test('Graphviz draws every name as it is', async () => {
  const svg = (await instance()).renderString(toDot(machine), { format: 'svg' });
  const entities = { quot: '"', lt: '<', gt: '>', amp: '&', '#45': '-' };
  const drawn = [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map(([, text]) =>
    text.replace(/&(.+?);/g, (_, name) => entities[name]),
  );
  expect(drawn.sort()).toEqual([...all, ...all.slice(1)].flatMap((name) => name.split('\n')).sort());
});

test('a Mermaid label holds only letters, digits, spaces and entity codes', () => {
  const labels = [...toMermaid(machine).matchAll(/^ {2}(?:state "(.*)" as s\d+|s\d+ --> s\d+: (.*))$/gm)].map(
    ([, state, event]) => state ?? event,
  );
  expect(labels.filter((label) => !/^([\p{L}\p{N} ]|#\d+;)+$/u.test(label))).toEqual([]);
  const decode = (label) => label.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code));
  expect(labels.map(decode)).toEqual([...all, ...all.slice(1)]);
});
