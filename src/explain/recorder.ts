import type { Tracer } from '../cascade/plugin';
import { ConcludedAttribute } from '../conclusions/concluded-attribute';
import { Scratch } from '../conclusions/scratch';
import type { RuleNode } from '../rules/rule';
import { forEachItem } from '../values/contents';
import { isWatched, unwrap } from '../values/identity';
import { classNameOf, isObject } from '../values/kinds';
import { cut, show, showPath } from '../values/show';
import { type ChangeEvent, eventOf } from '../watch/change-event';
import { GetterEdit } from '../watch/edits/getter-edits';
import type { Edit } from '../watch/node';
import { routesTo } from '../watch/routes';
import { enablersOf } from './enablers';
import type { FiredRule, Step } from './types';

type Writable<T> = { -readonly [K in keyof T]: T[K] };
type OpenRule = Writable<Omit<FiredRule, 'steps'>> & { steps: Step[] };
type Facts = Pick<ChangeEvent, 'object' | 'path' | 'previous' | 'value'> &
  Partial<Pick<ChangeEvent, 'added' | 'removed' | 'edit'>>;

/** A step, with what the public form leaves out: the live object, and what caused it. */
export interface Entry {
  readonly step: Writable<Omit<Step, 'fired'>> & { fired: OpenRule[] };
  readonly raw: object;
  readonly path: readonly unknown[];
  readonly edit: Edit | undefined;
  readonly cause: Entry | undefined;
  readonly rule: FiredRule | undefined;
  /** The earlier writes of the same pass that the filters of its rule read. */
  readonly enablers: readonly Entry[];
  /** While it has its pass: the handler that ran last, and where the writes of the pass start among the entries. */
  turn?: Turn;
  passStart?: number;
  /** For an object that is not watched: its attributes when the running handler began. */
  attributes?: Map<unknown, unknown>;
}

/** One run of a rule. */
interface Turn {
  readonly cause: Entry;
  readonly rule: OpenRule;
  readonly enablers: readonly Entry[];
}

/** Writes down what cascades do. Values become text at once, as later writes would change them. */
export class Recorder implements Tracer {
  readonly entries: Entry[] = [];
  private readonly entryOf = new Map<ChangeEvent | Edit | undefined, Entry>();
  /** The last entry about each object, and the last turn of each rule that derives from facts. */
  private readonly latest = new Map<unknown, number>();
  private readonly derivations = new Map<RuleNode, Turn>();
  private readonly labels = new Map<object, string>();
  private readonly classCounts = new Map<string, number>();

  /** The deadline whose work is under way. */
  private deadline: Entry | undefined = undefined;

  timePassed(at?: number, object: object = {}): void {
    const facts = { object, path: [], previous: undefined, value: new Date(at ?? 0) };
    this.deadline = at === undefined ? undefined : this.add('time', facts, undefined);
  }

  wrote(event: ChangeEvent): void {
    this.entryOf.set(event, this.add('merged', event, this.turnBehind(event, event.origin?.cause)));
  }

  wroteQuietly(edit: Edit, cause: ChangeEvent | undefined): void {
    if (edit instanceof GetterEdit || (edit.key !== undefined && Object.is(edit.previous, edit.value)))
      return;
    for (const route of routesTo(edit.node, edit.key)) {
      const event = eventOf(edit, route.node, route);
      const isPlain = route.node.config.watcher instanceof Scratch;
      this.add(isPlain ? 'plain' : 'quiet', event, this.turnBehind(event, cause));
      if (isPlain) this.entryOf.get(cause)?.attributes?.set(edit.key, edit.value);
    }
  }

  offered(event: ChangeEvent): void {
    if (event.edit === undefined) {
      const turn = this.entryOf.get(event.origin?.cause)?.turn;
      this.entryOf.set(event, this.deadline && !turn ? { ...this.deadline } : this.add('apply', event, turn));
      return;
    }
    const entry = this.entryOf.get(event.formerly ?? event);
    if (entry === undefined) return;
    this.entryOf.set(event, entry);
    const { step } = entry;
    step.path = showPath(event.path);
    step.kind = 'change';
    if (!isObject(event.previous)) step.previous = show(event.previous);
  }

  fired(event: ChangeEvent, rule: RuleNode): void {
    const entry = this.entryOf.get(event);
    if (entry === undefined) return;
    if (!isWatched(event.object)) this.notePlainWrites(entry);
    entry.passStart ??= this.entries.length;
    entry.turn = turnOf(entry, rule, enablersOf(rule, event, this.entries.slice(entry.passStart)));
  }

  passed(event: ChangeEvent, stoppedBy: RuleNode | undefined, thrower: RuleNode | undefined): void {
    const entry = this.entryOf.get(event);
    if (entry?.turn === undefined) return;
    if (entry.attributes !== undefined) this.notePlainWrites(entry);
    if (thrower !== undefined) entry.turn.rule.threw = true;
    else if (stoppedBy !== undefined) entry.turn.rule.calledOver = true;
  }

  matched(rule: RuleNode, cause: ChangeEvent): void {
    const turn = this.turnFor(rule, cause.object);
    this.entryOf.set(cause, { ...turn.cause, attributes: undefined, turn });
  }

  derived(rule: RuleNode, objects: object): void {
    this.derivations.set(rule, this.turnFor(rule, objects));
  }

  placed(
    kind: 'insert' | 'retract',
    object: object,
    cause: ChangeEvent | undefined,
    rule: RuleNode | undefined,
  ): void {
    let turn = rule === undefined ? this.entryOf.get(cause)?.turn : this.derivations.get(rule);
    if (rule !== undefined && (kind === 'retract' || turn === undefined)) {
      turn = this.turnFor(rule, {});
      if (kind === 'retract') turn.rule.isWithdrawn = true;
    }
    this.add(kind, { object, path: [], previous: undefined, value: object }, turn);
  }

  began(): (error: unknown) => void {
    const mark = this.entries.length;
    return (error) => this.undid(mark, error);
  }

  private undid(mark: number, error: unknown): void {
    for (const { step } of this.entries.slice(mark)) {
      if (step.kind === 'plain') continue;
      step.undoneBy ??= show(error);
      // The change was still waiting for its pass.
      if (step.kind === 'merged') step.kind = 'change';
    }
  }

  /** A conclusion goes beneath the write that made it stale, and a handler beneath the change that it heard. */
  private turnBehind({ edit, object }: ChangeEvent, cause: ChangeEvent | undefined): Turn | undefined {
    const writer = edit?.derivedBy;
    if (!(writer instanceof ConcludedAttribute) || writer.rule === undefined)
      return this.entryOf.get(cause)?.turn;
    const derivation =
      writer.trigger === undefined && !writer.isWithdrawn ? this.derivations.get(writer.rule) : undefined;
    if (derivation !== undefined) return derivation;
    const facts = { object, path: [], previous: undefined, value: undefined };
    const entry =
      this.entryOf.get(writer.trigger) ??
      this.entryOf.get(cause) ??
      this.deadline ??
      this.add('apply', facts, undefined);
    const turn = turnOf(entry, writer.rule, []);
    if (writer.isWithdrawn) turn.rule.isWithdrawn = true;
    return turn;
  }

  /** A match goes beneath the last step about one of its facts, or else the last of all. */
  private turnFor(rule: RuleNode, objects: object): Turn {
    const slots = Object.entries(objects as Record<string, object | object[]>);
    const raws = slots.flatMap(([, held]) => [held].flat().map(unwrap));
    const index = raws.reduce((last, raw) => Math.max(last, this.latest.get(raw) ?? -1), -1);
    const cause =
      this.entries.at(index) ??
      this.add(
        'apply',
        { object: raws[0] ?? objects, path: [], previous: undefined, value: undefined },
        undefined,
      );
    const turn = turnOf(cause, rule, []);
    const labelOf = (held: object): string =>
      Array.isArray(held)
        ? `[${cut(held.slice(0, 20).map(labelOf).join(', '))}]`
        : this.labelOf(unwrap(held));
    if (slots.length > 0)
      turn.rule.facts = Object.fromEntries(slots.map(([slot, held]) => [slot, labelOf(held)]));
    return turn;
  }

  /** No proxy sees the writes to an unwatched object, so we compare it before and after each handler. */
  private notePlainWrites(entry: Entry): void {
    const { raw, attributes: before } = entry;
    const after = new Map<unknown, unknown>();
    forEachItem(raw, (value, key) => after.set(key, value));
    entry.attributes = after;
    if (before === undefined) return;
    for (const key of new Set([...before.keys(), ...after.keys()])) {
      const [previous, value] = [before.get(key), after.get(key)];
      if (!Object.is(previous, value))
        this.add('plain', { object: raw, path: [key], previous, value }, entry.turn);
    }
  }

  private add(
    kind: Step['kind'],
    { object, path, previous, value, added, removed, edit }: Facts,
    turn: Turn | undefined,
  ): Entry {
    const raw = unwrap(object);
    const step = {
      kind,
      object: this.labelOf(raw),
      path: showPath(path),
      previous: show(previous),
      value: show(value),
      ...(added && { added: show(added), removed: show(removed) }),
      fired: [],
    };
    turn?.rule.steps.push(step);
    const entry = {
      step,
      raw,
      path,
      edit,
      cause: turn?.cause,
      rule: turn?.rule,
      enablers: turn?.enablers ?? [],
    };
    this.latest.set(raw, this.entries.push(entry) - 1);
    if (edit !== undefined && !this.entryOf.has(edit)) this.entryOf.set(edit, entry);
    return entry;
  }

  /** `Order` for the first of its class, then `Order#2` and so on. */
  private labelOf(raw: object): string {
    if (!this.labels.has(raw)) {
      const name = classNameOf(raw);
      const count = (this.classCounts.get(name) ?? 0) + 1;
      this.classCounts.set(name, count);
      this.labels.set(raw, count === 1 ? name : `${name}#${count}`);
    }
    return this.labels.get(raw) as string;
  }
}

function turnOf(cause: Entry, { name, description }: RuleNode, enablers: readonly Entry[]): Turn {
  const rule = { name, filters: description, steps: [] };
  cause.step.fired.push(rule);
  return { cause, rule, enablers };
}
