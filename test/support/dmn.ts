import { readDmn } from 'volute/data';
import { xmlText } from './workbook';

const attributes = (given) =>
  Object.entries(given)
    .flatMap(([name, value]) => (value === undefined ? [] : ` ${name}="${value}"`))
    .join('');

export const tag = (name, given = {}, ...inside) =>
  `<${name}${attributes(given)}>${inside.flat().join('')}</${name}>`;
export const text = (name, feel, given = {}) =>
  feel === undefined ? '' : tag(name, given, tag('text', {}, xmlText(feel)));
export const literal = (feel) => text('literalExpression', feel);
export const input = (name, typeRef?) =>
  tag('inputData', { id: name, name }, tag('variable', { name, typeRef }));
export const decision = (name, required, logic) =>
  tag(
    'decision',
    { id: name, name },
    required.map((id) => tag('informationRequirement', {}, tag('requiredInput', { href: `#${id}` }))),
    logic,
  );
export const definitions = (...parts) =>
  tag('definitions', { xmlns: 'https://www.omg.org/spec/DMN/20191111/MODEL/' }, parts);

/** An input is its expression or `[expression, values]`, and an output its name or `[name, values, default]`. */
export function table(policy, inputs, outputs, rows) {
  const [hitPolicy, aggregation] = policy.split('/');
  return tag(
    'decisionTable',
    { hitPolicy, aggregation },
    inputs
      .map((it) => [it].flat())
      .map(([feel, values]) => tag('input', {}, text('inputExpression', feel), text('inputValues', values))),
    outputs
      .map((it) => [it].flat())
      .map(([name, values, fallback]) =>
        tag('output', { name }, text('outputValues', values), text('defaultOutputEntry', fallback)),
      ),
    rows.map((cells) =>
      tag(
        'rule',
        {},
        cells.map((cell, i) => text(i < inputs.length ? 'inputEntry' : 'outputEntry', cell)),
      ),
    ),
  );
}

/** A model of one decision, `it`, which requires some inputs. */
export const modelOf = (names, logic) =>
  readDmn(definitions(...names.map((name) => input(name)), decision('it', names, logic)));

export const feel = async (expression, inputs = {}) =>
  (await modelOf(Object.keys(inputs), literal(expression))).decide('it', inputs);
