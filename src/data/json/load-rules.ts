import { brand } from '../../filters/data';
import { type CoreEngine, hostOf, type Rule } from '../../plugin';
import { anything, checkOptions } from '../../values/checks';
import { deepCopy } from '../../values/contents';
import { UsageError } from '../../values/errors';
import type { Fields } from '../../values/kinds';
import { quote, show } from '../../values/show';
import type { Source } from '../files/decode';
import { at, checkLimit, checkNesting, LIMITS } from '../limits';
import { documentOf, listOf, lookUp, objectOf } from './document';
import { ORIGIN, type Origin, VERSION, VOCABULARY, type Vocabulary } from './format';
import { type Classes, readFilter, readOperand, readState } from './read-filters';
import { mapFields, readValue } from './values';

/** The options of {@link loadRules}. */
export interface LoadOptions extends Vocabulary {
  /** The group of an earlier load. The new one takes its place, unless the file is refused. */
  readonly replaces?: Rule;
}

/** A scope whose objects the compiler knows nothing about. */
interface Scope
  extends Record<'do' | 'nest' | 'conclude' | 'require', (body: unknown, options: object) => Rule> {
  when(...filters: unknown[]): Scope;
  for(duration: unknown): Scope;
}

/** The keys that each kind of rule takes, beside `name` and `when`. */
const KINDS = {
  do: ['params', 'priority', 'once'],
  rules: ['priority', 'once'],
  conclude: ['priority'],
  require: ['message'],
};

/**
 * Adds the rules of a {@link RulesDocument} to an engine, and returns them as one group. It takes bytes, text or
 * parsed data. The rules can reach only the `classes` and `actions` that you pass.
 *
 * A file with any fault adds nothing, and the group that it was to replace keeps running. {@link readTable} lists the
 * limits of all files.
 *
 * **When the rules apply.** Whatever you read from a watched object afterwards follows the new rules. But the engine
 * keeps no list of all its objects, so it does not update them all at once.
 *
 * - With `replaces`, an object that had a value from the old rules is updated during the call. If that makes a rule
 *   throw, the call fails and the old rules stay.
 * - Any other object is updated when you next change it, apply the rules to it, or read an attribute that a rule
 *   concludes. Handlers and streams hear of its new values only then.
 * - A new `do` rule waits for the next change.
 * - A requirement does not stop the load, even if an object breaks it afterwards.
 *
 * @example
 * const vocabulary = { classes: { Order }, actions: { notify } };
 * let group = loadRules(engine, await readFile('rules.json'), vocabulary);
 *
 * // Later, when the file has changed:
 * group = loadRules(engine, await readFile('rules.json'), { ...vocabulary, replaces: group });
 */
export function loadRules<T extends object>(
  engine: CoreEngine<T>,
  source: Source | object,
  options: LoadOptions = {},
): Rule {
  hostOf(engine);
  checkOptions('loadRules()', options, { ...VOCABULARY, replaces: anything });
  const document = objectOf('A file of rules', documentOf('loadRules()', source));
  if (document.version !== VERSION) {
    const advice =
      'conditions' in document ? ' For the rules of json-rules-engine, use fromJsonRulesEngine().' : '';
    throw new UsageError(
      `These rules have the version ${show(document.version)}, and this volute reads version ${VERSION}.${advice}`,
    );
  }
  const { name, rules } = objectOf('A file of rules', document, [
    '$schema',
    'version',
    'name',
    'description',
    'rules',
  ]);
  let count = 0;

  function addAll(scope: Scope, list: unknown, depth: number): void {
    checkNesting(depth);
    listOf('rules', list).forEach((json, i) => {
      const given = (json as Fields | undefined)?.name;
      checkLimit('The number of rules', ++count, LIMITS.rows);
      at(
        () => `Rule ${i + 1}${typeof given === 'string' ? ` (${quote(given)})` : ''}`,
        () => add(scope, json, depth),
      );
    });
  }

  function add(outer: Scope, json: unknown, depth: number): Rule {
    const kind = (Object.keys(KINDS) as (keyof typeof KINDS)[]).find((it) =>
      Object.hasOwn(objectOf('A rule', json), it),
    );
    if (kind === undefined) throw new UsageError(`A rule needs one of ${Object.keys(KINDS).join(', ')}.`);
    const {
      when = [],
      params,
      description: _,
      [kind]: body,
      ...settings
    } = objectOf('This rule', json, ['name', 'description', 'when', kind, ...KINDS[kind]]);
    checkLimit('The number of its filters', listOf('when', when).length, LIMITS.columns);
    const scope = listOf('when', when).reduce<Scope>(
      (inner, filter) =>
        Object.hasOwn(Object(filter), 'for')
          ? inner.for(objectOf('A filter', filter, ['for']).for)
          : inner.when(brand('filter', readFilter(filter, options.classes as Classes, depth))),
      outer,
    );
    if (kind === 'rules') return scope.nest((group: Scope) => addAll(group, body, depth + 1), settings);
    if (kind === 'require') return scope.require(readState(body, depth), settings);
    if (kind === 'conclude')
      return scope.conclude(
        mapFields(objectOf(kind, body), (value, key) => concluded(key, value, depth)),
        settings,
      );
    return scope.do(
      handlerFor(
        lookUp('actions', options.actions, body),
        params === undefined ? undefined : readValue(params, depth),
      ),
      settings,
    );
  }

  return (engine.when() as unknown as Scope).nest((group: Scope) => addAll(group, rules, 0), {
    name,
    replaces: options.replaces,
  });
}

function concluded(attribute: string, json: unknown, depth: number): unknown {
  if (attribute in Object.prototype || attribute === 'prototype')
    throw new UsageError(`A rule from a file cannot conclude ${quote(attribute)}.`);
  return at(quote(attribute), () => readOperand(json, depth + 1));
}

/** Each call gets its own copy of the params, so that an action cannot change the rule. */
function handlerFor(
  action: (context: never, params: unknown) => unknown,
  params: unknown,
): (context: never) => unknown {
  const origin: Origin = { action, params };
  return Object.assign((context: never) => action(context, deepCopy(params)), { [ORIGIN]: origin });
}
