import type { Candidate } from '../conclusions/class-rules';
import type { ConcludedAttribute } from '../conclusions/concluded-attribute';
import { subjectOf } from '../conclusions/object-state';
import type { Loser, Reason } from '../conclusions/reason';
import type { Registry } from '../conclusions/registry';
import type { Attribute, Occurrence } from '../filters/change';
import { type FilterData, isRef } from '../filters/data';
import { compileFilter } from '../filters/match-filter';
import { conditionOf, inWords } from '../filters/words';
import { type Atom, ITEMS } from '../graph/atom';
import { readsOf } from '../graph/graph';
import { forEachItem } from '../values/contents';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { classNameOf, isObject, isSet } from '../values/kinds';
import { keyFor, readerOf, splitPath, step } from '../values/paths';
import { withHidden } from '../values/printing';
import { hasProperty } from '../values/properties';
import { show, showPath } from '../values/show';
import { type Node, nodeOf } from '../watch/node';
import { heldInWords } from './failures';
import { printWhy, whyAsMermaid } from './print-why';
import type { Why } from './types';

/** One value: where it is, and the way there from the object that was asked about. */
interface Spot {
  readonly node: Node | undefined;
  readonly key: unknown;
  readonly holderPath: readonly unknown[];
  readonly value: unknown;
}

export function why(registry: Registry, object: object, attribute: Attribute): Why {
  if (!isObject(object) || !['string', 'symbol'].includes(typeof attribute))
    throw new UsageError(
      `why() takes an object and the name of an attribute, not ${show(object)} and ${show(attribute)}.`,
    );
  const reason = registry.inspect(object, (node) => treeFrom(registry, spotAt(node, attribute)));
  return withHidden(reason, { toString: () => printWhy(reason), toMermaid: () => whyAsMermaid(reason) });
}

function spotAt({ proxy, config }: Node, attribute: Attribute): Spot {
  const path = hasProperty(proxy, attribute) ? [attribute] : splitPath(attribute);
  const holderPath = path.slice(0, -1);
  // Recorded, so that the instances on the way have their conclusions drawn.
  const [[holder, value]] = readsOf(
    config.graph,
    () => {
      const holder = holderPath.reduce<unknown>(step, proxy);
      return [holder, step(holder, path.at(-1) as Attribute)];
    },
    'mutes writes',
  );
  const key = isObject(holder) ? keyFor(holder, path.at(-1) as Attribute) : path.at(-1);
  return { node: nodeOf(holder), key, holderPath, value };
}

/** Builds the tree from a work list, as a chain of conclusions may be too long to recurse into. */
function treeFrom(registry: Registry, first: Spot): Reason {
  const roots: Reason[] = [];
  const told = new Set<ConcludedAttribute>();
  const pending: [Spot, Reason[]][] = [[first, roots]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [spot, siblings] = next;
    const concluded = registry.attributeOf(spot.node, spot.key);
    const fact = {
      path: showPath([...spot.holderPath.slice(-MAX_STEPS), spot.key]),
      value: show(spot.value),
      because: [],
      lost: [],
    };
    if (concluded === undefined) {
      const grounds = registry.kernel.plugins.map((it) => spot.node && it.justificationOf?.(spot.node.proxy));
      siblings.push({ ...fact, ...grounds.find(Boolean) });
      continue;
    }
    if (told.has(concluded)) {
      siblings.push(concluded.isWithdrawn ? fact : { ...fact, rule: concluded.name, isRepeat: true });
      continue;
    }
    told.add(concluded);
    const subject = subjectOf(spot.node as Node);
    const candidates = concluded.conflictSet?.candidates ?? [];
    const winner = candidates.find(
      ({ statement }) => !concluded.isWithdrawn && statement.rule === concluded.rule,
    );
    const lost = candidates.filter((it) => it !== winner).map((it) => loserOf(it, subject));
    const because: Reason[] = [];
    siblings.push({
      ...fact,
      ...(winner && { ...ruleOf(winner), base: show(concluded.base?.value) }),
      because,
      lost,
    });
    for (const support of winner === undefined ? [] : supportsOf(winner, spot, because).reverse())
      pending.push([support, because]);
  }
  return roots[0] as Reason;
}

/** Along a chain of objects, a path would otherwise grow without end. */
const MAX_STEPS = 12;

function ruleOf({ statement: { rule, filters } }: Candidate): { rule: string; condition?: string } {
  const condition = rule.layer === undefined ? conditionOf({ kind: 'all', filters }) : '';
  return { rule: rule.name, ...(condition !== '' && { condition }) };
}

function loserOf(candidate: Candidate, subject: Occurrence): Loser {
  const { given, filters, statement } = candidate;
  const failing = filters.flatMap((filter) => unmetIn(filter, subject));
  const unmet = statement.rule.layer !== undefined && failing.length > 0 ? ['it is in no match'] : failing;
  const isConstant = typeof given !== 'function' && !isRef(given);
  return {
    rule: statement.rule.name,
    ...(isConstant && { value: show(given) }),
    holds: unmet.length === 0,
    unmet,
  };
}

function unmetIn(filter: FilterData, subject: Occurrence): string[] {
  try {
    if (compileFilter(filter)(subject)) return [];
  } catch (error) {
    return [`its test throws ${show(error)}`];
  }
  if (filter.kind === 'all') return filter.filters.flatMap((inner) => unmetIn(inner, subject));
  if (filter.kind === 'for') return [`the state ${heldInWords(filter, subject)}`];
  if (filter.kind !== 'state') return [`it holds only when ${conditionOf(filter)}`];
  return filter.fields
    .filter((field) => !compileFilter({ kind: 'state', fields: [field] })(subject))
    .map(([name, pattern]) => {
      const value = show(readerOf(name)(subject.object));
      return `${showPath([name])} is ${value}, and would have to be ${inWords(pattern, subject.object)}`;
    });
}

/** What the winner reads. An object that it only reads through is no reason, as what it finds there is. */
function supportsOf(winner: Candidate, { node, holderPath }: Spot, reasons: Reason[]): Spot[] {
  const subject = subjectOf(node as Node);
  const [, sources] = readsOf(
    (node as Node).config.graph,
    () => winner.matches(subject) && winner.valueFor(subject),
    'mutes writes',
  );
  const paths = new Map<unknown, readonly unknown[]>([[node?.raw, holderPath]]);
  const spots = sources.flatMap((atom) => {
    if ('config' in atom.owner) return spotsOf(atom, paths);
    // What a plug-in keeps gives its own reasons.
    reasons.push(...((atom.owner as { reasons?: () => Reason[] }).reasons?.() ?? []));
    return [];
  });
  const entered = new Set<unknown>(spots.map((spot) => spot.node?.raw));
  const isWorthTelling = ({ node: holder, key, value }: Spot): boolean =>
    typeof value !== 'function' &&
    !(isObject(value) && entered.has(unwrap(value)) && !holder?.atoms?.get(key)?.producer) &&
    !(
      key === 'length' &&
      Array.isArray(holder?.raw) &&
      sources.some((atom) => atom.owner === holder && atom.key === ITEMS) &&
      value !== 0
    );
  return spots.filter(isWorthTelling);
}

function spotsOf({ owner, key }: Atom, paths: Map<unknown, readonly unknown[]>): Spot[] {
  const node = owner as Node;
  const holderPath = paths.get(node.raw) ?? [classNameOf(node.raw)];
  const spots: Spot[] = [];
  const add = (value: unknown, at: unknown): void => {
    const name = isSet(node.raw) ? spots.length : at;
    spots.push({ node, key: name, holderPath, value });
    if (isObject(value) && !paths.has(unwrap(value)))
      paths.set(unwrap(value), [...holderPath.slice(-MAX_STEPS), name]);
  };
  if (key === ITEMS) forEachItem(node.raw, add);
  else if (!isProbe(node, key)) add(valueAt(node, key), key);
  return spots;
}

/** Whether a read only asked about the keys, or whether a path is the name of one attribute. */
function isProbe(node: Node, key: unknown): boolean {
  const mayBe = typeof key === 'symbol' || (typeof key === 'string' && key.includes('.'));
  return mayBe && !hasProperty(node.raw, key as PropertyKey) && node.itemAt(key) === undefined;
}

function valueAt(node: Node, key: unknown): unknown {
  try {
    return node.itemAt(key) ?? step(node.state, key as PropertyKey);
  } catch {
    return undefined;
  }
}
