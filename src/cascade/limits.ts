import type { RuleNode } from '../rules/rule';
import { CycleError } from '../values/errors';
import { classNameOf } from '../values/kinds';
import { quote, showPath } from '../values/show';
import type { ChangeEvent } from '../watch/change-event';
import type { Cascade } from './cascade';

export interface Limits {
  /** How many generations of changes a cascade may have. The default is 100. */
  readonly depth: number;
  /** How many changes the handlers of one cascade may make. The default is 1,000,000. */
  readonly changes: number;
}

const MAX_SHOWN = 8;

/** The last rules of plug-ins to fire in a cascade that is about to pass its limit. */
const lastFired = new WeakMap<Cascade, Set<string>>();

/** Throws if a change that a rule has made takes its cascade past a limit. */
export function countChange(cascade: Cascade, event: ChangeEvent, limits: Limits): void {
  if (event.edit !== undefined && event.edit.derivedBy === undefined) cascade.changeCount++;
  if ((event.origin?.depth ?? 0) > limits.depth) throw cycleError(event, 'depth', limits);
  if (cascade.changeCount <= limits.changes) return;
  throw lastFired.has(cascade) ? runawayError(cascade, limits) : cycleError(event, 'changes', limits);
}

/** The same for a firing of a plug-in's rule, or for something that a handler has done to a plug-in. */
export function countFiring(cascade: Cascade, rule: RuleNode, limits: Limits): void {
  if (++cascade.changeCount + MAX_SHOWN > limits.changes)
    lastFired.set(cascade, (lastFired.get(cascade) ?? new Set<string>()).add(rule.name));
  if (cascade.changeCount > limits.changes) throw runawayError(cascade, limits);
}

/** The latest changes that led to this one, back to where a rule last wrote the same attribute. */
function loopBehind(last: ChangeEvent): ChangeEvent[] {
  const loop: ChangeEvent[] = [];
  for (
    let event: ChangeEvent | undefined = last;
    event?.origin?.writer !== undefined;
    event = event.origin.cause
  ) {
    const { origin, attribute } = event;
    const start = loop.findIndex(
      (later) => later.origin?.writer === origin.writer && later.attribute === attribute,
    );
    if (start >= 0) return loop.slice(start).reverse();
    loop.push(event);
  }
  return loop.reverse();
}

function describeStep({ origin, edit, object, path }: ChangeEvent): string {
  const what =
    edit === undefined
      ? `calls apply() on ${classNameOf(object)}`
      : `writes ${classNameOf(object)}.${showPath(path)}`;
  return `  ${origin?.writer?.name} ${what}`;
}

function cycleError(last: ChangeEvent, limit: keyof Limits, limits: Limits): CycleError {
  const loop = loopBehind(last);
  const attributes = [
    ...new Set(loop.flatMap(({ attribute }) => (attribute === undefined ? [] : [String(attribute)]))),
  ];
  const attribute = attributes[0] ?? 'attribute';
  const unit = limit === 'depth' ? 'generations' : 'changes';
  const message = [
    `The rules did not settle within ${limits[limit]} ${unit}, so the cascade was undone. The loop:`,
    ...loop.slice(-MAX_SHOWN).map(describeStep),
    'Ways out:',
    `  - keep the rule from hearing its own write: name what it reacts to, or add .when(not(${quote(attribute)}))`,
    `  - write without announcing: engine.setQuietly(object, { ${attribute}: ... })`,
    `  - never announce it: engine.watch(object, { ignore: [${quote(attribute)}] })`,
    `  - if the cascade is long but does end: createEngine({ limits: { ${limit}: ... } })`,
  ].join('\n');
  return new CycleError(
    message,
    [...new Set(loop.map(({ origin }) => String(origin?.writer?.name)))],
    attributes,
  );
}

function runawayError(cascade: Cascade, { changes }: Limits): CycleError {
  const rules = [...(lastFired.get(cascade) ?? [])];
  const message = [
    `The rules did not settle within ${changes} firings and changes, so the cascade was undone. The last to fire:`,
    ...rules.map((name) => `  ${name}`),
    'Give one a condition that its own work ends. If the cascade is long but does end: createEngine({ limits: { changes: ... } })',
  ].join('\n');
  return new CycleError(message, rules, []);
}
