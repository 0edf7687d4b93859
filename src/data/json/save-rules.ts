import type { FilterData } from '../../filters/data';
import type { Rule, RuleNode } from '../../plugin';
import { checkOptions } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { isObject, listOf } from '../../values/kinds';
import { show, showKey } from '../../values/show';
import { at } from '../limits';
import { GUARD } from '../tables/table';
import type { Json } from './document';
import { ORIGIN, type Origin, type RulesDocument, VERSION, VOCABULARY, type Vocabulary } from './format';
import type { Classes } from './read-filters';
import { writeValue } from './values';
import { nameAmong, writeFilter, writeName, writeOperand, writeState } from './write-filters';

type Written = Record<string, Json>;

/**
 * Writes rules as the data that `loadRules` reads. A rule that holds a function, other than an action, is refused.
 *
 * @example JSON.stringify(saveRules(engine.rules(), { classes: { Order }, actions: { notify } }));
 */
export function saveRules(rules: Rule | readonly Rule[], vocabulary: Vocabulary = {}): RulesDocument {
  checkOptions('saveRules()', vocabulary, VOCABULARY);
  const nodes = listOf(rules).map((rule) => {
    if (isObject(rule) && 'chain' in rule) return rule as RuleNode;
    throw new UsageError(
      `saveRules() takes a rule or a list of them, such as engine.rules(), not ${show(rule)}.`,
    );
  });
  const written = nodes.map((rule) => writeRule(rule, rule.chain, vocabulary, 0));
  // `loadRules` makes a group with only a name and rules. Such a group is saved as the document itself, without
  // nesting.
  const [{ name, rules: inside, ...more } = {}] = written;
  const isFile = written.length === 1 && inside !== undefined && Object.keys(more).length === 0;
  return {
    version: VERSION,
    ...(isFile && name !== undefined && { name: name as string }),
    rules: isFile ? (inside as Written[]) : written,
  };
}

function writeRule(
  rule: RuleNode,
  filters: readonly FilterData[],
  vocabulary: Vocabulary,
  depth: number,
): Written {
  const { givenName, priority, once } = rule;
  const when = filters.filter((filter) => filter.kind !== 'all' || filter.filters.length > 0);
  return at(
    () => `The rule ${rule.name}`,
    () => {
      if (!Number.isFinite(priority)) throw new UsageError(`JSON has no priority ${priority}.`);
      return {
        ...(givenName !== undefined && { name: givenName }),
        ...(priority !== 0 && rule.claim?.kind !== 'requirement' && { priority }),
        ...(once && { once }),
        ...(when.length > 0 && {
          when: when.map((filter) => writeFilter(filter, vocabulary.classes as Classes, depth)),
        }),
        ...writeBody(rule, vocabulary, depth),
      };
    },
  );
}

function writeBody(
  { claim, handler, layer, rules }: RuleNode,
  vocabulary: Vocabulary,
  depth: number,
): Written {
  if (layer !== undefined) throw new UsageError('A rule that joins facts cannot be written as JSON.');
  if (handler !== undefined) {
    const { action, params } = (handler as { [ORIGIN]?: Origin })[ORIGIN] ?? {
      action: handler,
      params: undefined,
    };
    return {
      do: nameAmong('actions', vocabulary.actions, action),
      ...(params !== undefined && { params: writeValue(params, depth) }),
    };
  }
  if (claim === undefined)
    return {
      rules: rules
        .filter((rule) => !isCheckOfTable(rule))
        .map((rule) => writeRule(rule, rule.filters, vocabulary, depth + 1)),
    };
  if (claim.kind === 'requirement') {
    const { fields, message } = claim;
    if (typeof message === 'function')
      throw new UsageError('It makes its message with a function, which cannot be written as JSON.');
    return { require: writeState(fields, depth), ...(message !== undefined && { message }) };
  }
  const entries = [...claim.values].map(([attribute, value]) => {
    if (typeof value === 'function')
      throw new UsageError(
        `It works out ${showKey(attribute)} with a function, which cannot be written as JSON.`,
      );
    return [writeName(attribute), writeOperand(value, depth + 1)];
  });
  return { conclude: Object.fromEntries(entries) };
}

/**
 * Whether a rule is the input check of an attached table with the policy `first`. It only reports misuse, so it is not
 * saved.
 */
function isCheckOfTable({ claim }: RuleNode): boolean {
  return claim?.kind === 'conclusion' && claim.values.get(GUARD) === 'first';
}
