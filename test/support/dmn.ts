import { readDmn } from 'volute/data';
import { xmlText } from './workbook';

const DMN = 'https://www.omg.org/spec/DMN/20191111/MODEL/';
const hrefOf = (id) => (id.includes('#') ? id : `#${id}`);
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
/** What is required is an id, or `namespace#id`. */
export const decision = (name, required, logic, typeRef?) =>
  tag(
    'decision',
    { id: name, name },
    typeRef === undefined ? '' : tag('variable', { name, typeRef }),
    required.map((id) => tag('informationRequirement', {}, tag('requiredInput', { href: hrefOf(id) }))),
    logic,
  );
/** `parameters` has the type of each by its name. */
export const knowledgeModel = (name, parameters, logic) =>
  tag(
    'businessKnowledgeModel',
    { id: name, name },
    tag(
      'encapsulatedLogic',
      {},
      Object.entries(parameters).map(([it, typeRef]) => tag('formalParameter', { name: it, typeRef })),
      logic,
    ),
  );
/** `parts` has lists of ids under `outputDecision`, `inputDecision` and `inputData`. */
export const service = (name, parts: Record<string, string[]>) =>
  tag(
    'decisionService',
    { id: name, name },
    Object.entries(parts).flatMap(([kind, ids]) => ids.map((id) => tag(kind, { href: hrefOf(id) }))),
  );
export const importOf = (namespace, name, given = {}) =>
  tag('import', { namespace, name, importType: DMN, ...given });
export const definitionsWith = (given, ...parts) => tag('definitions', { xmlns: DMN, ...given }, parts);
export const definitions = (...parts) => definitionsWith({}, ...parts);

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
