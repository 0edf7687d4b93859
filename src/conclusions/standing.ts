import type { Host, Scheduler } from '../cascade/scheduler';
import type { Attribute } from '../filters/change';
import type { RuleNode } from '../rules/rule';
import { deepCopy, shallowCopy } from '../values/contents';
import { unwrap } from '../values/identity';
import type { Fields } from '../values/kinds';
import { type Node, nodeOf } from '../watch/node';
import type { Signal } from '../watch/signal';
import type { Watcher } from '../watch/watcher';
import { Bases } from './bases';
import { Cast, Statement } from './cast';
import type { Cell } from './cell';
import { Scratch } from './scratch';
import { type Court, Seat } from './seat';
import { Solver } from './solver';

const NO_PROTOTYPE = {};
const QUIETLY = { quiet: true };

/** The conclusions and requirements of an engine: the rules that stand, where the others react. */
export class Standing implements Court, Host {
  readonly solver: Solver;
  readonly bases = new Bases();
  private readonly statements = new Map<RuleNode, Statement>();
  private readonly seats = new WeakMap<Node, Seat>();
  private readonly guarded = new Set<Attribute>();
  private casts = new WeakMap<object, Cast>();
  /** While one rule is applied alone: the statements that count, for objects that nobody watches. */
  private only: Court | undefined = undefined;

  constructor(
    readonly scheduler: Scheduler,
    private readonly watcher: Watcher,
  ) {
    this.solver = new Solver(scheduler.reads, Math.min(scheduler.limits.depth, 10_000));
  }

  add(rule: RuleNode): void {
    const statement = new Statement(rule);
    if (rule.layer !== undefined && statement.candidates.size === 0) return;
    this.statements.set(rule, statement);
    this.casts = new WeakMap();
    this.scheduler.host = this;
    for (const attribute of statement.candidates.keys()) this.guard(attribute);
  }

  /** Call it as part of a cascade, in which what the rule has concluded is withdrawn. */
  remove(rule: RuleNode): void {
    const presence = this.statements.get(rule)?.presence;
    this.statements.delete(rule);
    this.casts = new WeakMap();
    presence?.forEachReader((cell) => cell.invalidate(QUIETLY));
  }

  castFor(subject: Signal): Cast {
    const type = subject.prototype ?? NO_PROTOTYPE;
    let cast = this.casts.get(type);
    if (cast === undefined) {
      cast = new Cast(this.statements.values(), subject);
      this.casts.set(type, cast);
    }
    return cast;
  }

  reach(node: Node, isLate: boolean): void {
    let seat = this.seats.get(node);
    if (seat === undefined && !node.role.isRoot) return;
    if (seat === undefined) {
      const isScratch = node.role.watcher instanceof Scratch;
      seat = new Seat(node, (isScratch && this.only) || this, !isScratch);
      this.seats.set(node, seat);
    }
    seat.catchUp(isLate);
    seat.retry(isLate);
  }

  /** Ends the conclusions and requirements of one object. Its values and its base values stay. */
  release(node: Node): void {
    this.seats.get(node)?.dispose();
    this.seats.delete(node);
  }

  baseValuesOf(object: object): Fields {
    const entries = (node: Node): [Attribute, unknown][] =>
      Array.from(this.bases.of(node.raw), ([attribute, { value }]) => [
        attribute,
        deepCopy(value, this.scheduler.values, true) ?? null,
      ]);
    return Object.fromEntries(this.inspect(object, entries));
  }

  /** Call it as part of a cascade, before the object is watched or reached again. */
  restoreBases(raw: object, values: object): void {
    for (const attribute of Reflect.ownKeys(values)) {
      const value = deepCopy(Reflect.get(values, attribute), this.scheduler.values, true);
      this.bases.set(raw, attribute, { value, exists: true, concluded: unwrap(Reflect.get(raw, attribute)) });
      this.guard(attribute);
    }
    const node = this.watcher.find(raw);
    if (node !== undefined) this.seats.get(node)?.reset();
    this.scheduler.host = this;
  }

  isSettled(node: Node): boolean {
    return this.seats.get(node)?.isSettled === true;
  }

  expect(node: Node, key: PropertyKey): void {
    if (!this.guarded.has(key as Attribute) || this.seats.has(node) || node.role.watcher.isMuted) return;
    this.scheduler.reads.uninterrupted(() => this.reach(node, false));
  }

  cellOf(node: Node | undefined, attribute: unknown): Cell | undefined {
    return node && this.seats.get(node)?.cells.get(attribute as Attribute);
  }

  uncover(node: Node, key: PropertyKey): void {
    const cell = this.cellOf(node, key);
    if (cell?.base !== undefined) cell.uncover();
  }

  draw(object: object, only?: RuleNode): void {
    const node = nodeOf(object) ?? this.watcher.find(object);
    const isOurs = node?.role.watcher.sink === this.scheduler && node.role.isRoot;
    if (isOurs) this.scheduler.reads.uninterrupted(() => this.reach(node, false));
    // The writes to what another engine watches go through its proxy.
    else this.drawOnScratch(node?.role.isRoot ? object : unwrap(object), only, false, () => {});
    this.scheduler.reads.provide();
  }

  /** Lets `look` see an object with its conclusions drawn. What has to be drawn for that is taken back. */
  inspect<R>(object: object, look: (node: Node) => R): R {
    const { scheduler } = this;
    const node = nodeOf(object) ?? this.watcher.find(object);
    scheduler.reads.provideAll();
    if (node !== undefined && this.isSettled(node)) return look(node);
    let raw = unwrap(object);
    if (Object.isFrozen(raw)) {
      raw = shallowCopy(raw);
      this.bases.carry(unwrap(object), raw);
    }
    return scheduler.suppose(() => this.drawOnScratch(raw, undefined, node !== undefined, look));
  }

  private drawOnScratch<R>(
    object: object,
    only: RuleNode | undefined,
    isOnItsOwn: boolean,
    look: (node: Node) => R,
  ): R {
    const scratch = new Scratch(this.watcher, isOnItsOwn);
    this.only = only && this.courtOf(only);
    try {
      const node = scratch.watch(object);
      this.scheduler.reads.provide();
      return look(node);
    } finally {
      scratch.isClosed = true;
      this.only = undefined;
    }
  }

  /** A court in which only the attributes that one rule or group is about are drawn, and by that alone. */
  private courtOf(only: RuleNode): Court {
    const isPart = (rule: RuleNode | undefined): boolean =>
      rule !== undefined && (rule === only || isPart(rule.group));
    const statements = [...this.statements.values()].filter(({ rule }) => isPart(rule));
    const casts = new Map<unknown, Cast>();
    const castFor = (subject: Signal): Cast => {
      if (!casts.has(subject.prototype)) casts.set(subject.prototype, new Cast(statements, subject));
      return casts.get(subject.prototype) as Cast;
    };
    const { scheduler, solver, bases } = this;
    return { scheduler, solver, bases, castFor, isPartial: true };
  }

  /** An assignment under a conclusion goes to the base value. */
  private guard(attribute: Attribute): void {
    if (this.guarded.has(attribute)) return;
    this.guarded.add(attribute);
    this.scheduler.writeGuards.add(attribute, (node, _, write) => {
      const cell = node.role.watcher.deriver === undefined ? this.cellOf(node, attribute) : undefined;
      if (cell === undefined) return write();
      return this.scheduler.transaction(() => {
        // A ring starts from its base values, so the attribute is worked out again even if nothing covers it.
        cell.uncover();
        return write();
      });
    });
  }
}
