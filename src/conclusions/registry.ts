import type { Host, Kernel } from '../cascade/kernel';
import type { Attribute } from '../filters/change';
import type { RuleNode } from '../rules/rule';
import { deepCopy, shallowCopy } from '../values/contents';
import { unwrap } from '../values/identity';
import type { Fields } from '../values/kinds';
import type { ChangeEvent } from '../watch/change-event';
import { type Node, nodeOf } from '../watch/node';
import type { Watcher } from '../watch/watcher';
import { BaseValueStore } from './base-values';
import { ClassRules, Statement } from './class-rules';
import type { ConcludedAttribute } from './concluded-attribute';
import { type Court, ObjectState } from './object-state';
import { Scratch } from './scratch';
import { Solver } from './solver';

const NO_PROTOTYPE = {};
const QUIETLY = { quiet: true };

/** The conclusions and requirements of an engine: the rules that stand, where the others react. */
export class Registry implements Court, Host {
  readonly solver: Solver;
  readonly bases = new BaseValueStore();
  private readonly statements = new Map<RuleNode, Statement>();
  private readonly states = new WeakMap<Node, ObjectState>();
  private readonly guarded = new Set<Attribute>();
  private byClass = new WeakMap<object, ClassRules>();
  /** While one rule is applied alone: the statements that count, for objects that nobody watches. */
  private only: Court | undefined = undefined;

  constructor(
    readonly kernel: Kernel,
    private readonly watcher: Watcher,
  ) {
    this.solver = new Solver(kernel.reads, Math.min(kernel.limits.depth, 10_000));
  }

  add(rule: RuleNode): void {
    const statement = new Statement(rule);
    if (rule.layer !== undefined && statement.candidates.size === 0) return;
    this.statements.set(rule, statement);
    this.byClass = new WeakMap();
    this.kernel.host = this;
    for (const attribute of statement.candidates.keys()) this.guard(attribute);
  }

  /** Call it as part of a cascade, in which what the rule has concluded is withdrawn. */
  remove(rule: RuleNode): void {
    const presence = this.statements.get(rule)?.presence;
    this.statements.delete(rule);
    this.byClass = new WeakMap();
    presence?.forEachReader((cell) => cell.invalidate(QUIETLY));
  }

  rulesFor(subject: ChangeEvent): ClassRules {
    const type = subject.prototype ?? NO_PROTOTYPE;
    let rules = this.byClass.get(type);
    if (rules === undefined) {
      rules = new ClassRules(this.statements.values(), subject);
      this.byClass.set(type, rules);
    }
    return rules;
  }

  reach(node: Node, isLate: boolean): void {
    let state = this.states.get(node);
    if (state === undefined && !node.config.isRoot) return;
    if (state === undefined) {
      const isScratch = node.config.watcher instanceof Scratch;
      state = new ObjectState(node, (isScratch && this.only) || this, !isScratch);
      this.states.set(node, state);
    }
    state.catchUp(isLate);
    state.retry(isLate);
  }

  /** Ends the conclusions and requirements of one object. Its values and its base values stay. */
  release(node: Node): void {
    this.states.get(node)?.dispose();
    this.states.delete(node);
  }

  baseValuesOf(object: object): Fields {
    const entries = (node: Node): [Attribute, unknown][] =>
      Array.from(this.bases.of(node.raw), ([attribute, { value }]) => [
        attribute,
        deepCopy(value, this.kernel.values, true) ?? null,
      ]);
    return Object.fromEntries(this.inspect(object, entries));
  }

  /** Call it as part of a cascade, before the object is watched or reached again. */
  restoreBases(raw: object, values: object): void {
    for (const attribute of Reflect.ownKeys(values)) {
      const value = deepCopy(Reflect.get(values, attribute), this.kernel.values, true);
      this.bases.set(raw, attribute, { value, exists: true, concluded: unwrap(Reflect.get(raw, attribute)) });
      this.guard(attribute);
    }
    const node = this.watcher.find(raw);
    if (node !== undefined) this.states.get(node)?.reset();
    this.kernel.host = this;
  }

  isSettled(node: Node): boolean {
    return this.states.get(node)?.isSettled === true;
  }

  expect(node: Node, key: PropertyKey): void {
    if (!this.guarded.has(key as Attribute) || this.states.has(node) || node.config.watcher.isMuted) return;
    this.kernel.reads.uninterrupted(() => this.reach(node, false));
  }

  cellOf(node: Node | undefined, attribute: unknown): ConcludedAttribute | undefined {
    return node && this.states.get(node)?.cells.get(attribute as Attribute);
  }

  uncover(node: Node, key: PropertyKey): void {
    const cell = this.cellOf(node, key);
    if (cell?.base !== undefined) cell.uncover();
  }

  draw(object: object, only?: RuleNode): void {
    const node = nodeOf(object) ?? this.watcher.find(object);
    const isOurs = node?.config.watcher.sink === this.kernel && node.config.isRoot;
    if (isOurs) this.kernel.reads.uninterrupted(() => this.reach(node, false));
    // The writes to what another engine watches go through its proxy.
    else this.drawOnScratch(node?.config.isRoot ? object : unwrap(object), only, false, () => {});
    this.kernel.reads.provide();
  }

  /** Lets `look` see an object with its conclusions drawn. What has to be drawn for that is taken back. */
  inspect<R>(object: object, look: (node: Node) => R): R {
    const { kernel } = this;
    const node = nodeOf(object) ?? this.watcher.find(object);
    kernel.reads.provideAll();
    if (node !== undefined && this.isSettled(node)) return look(node);
    let raw = unwrap(object);
    if (Object.isFrozen(raw)) {
      raw = shallowCopy(raw);
      this.bases.carry(unwrap(object), raw);
    }
    return kernel.suppose(() => this.drawOnScratch(raw, undefined, node !== undefined, look));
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
      this.kernel.reads.provide();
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
    const byClass = new Map<unknown, ClassRules>();
    const rulesFor = (subject: ChangeEvent): ClassRules => {
      if (!byClass.has(subject.prototype))
        byClass.set(subject.prototype, new ClassRules(statements, subject));
      return byClass.get(subject.prototype) as ClassRules;
    };
    const { kernel, solver, bases } = this;
    return { kernel, solver, bases, rulesFor, isPartial: true };
  }

  /** An assignment under a conclusion goes to the base value. */
  private guard(attribute: Attribute): void {
    if (this.guarded.has(attribute)) return;
    this.guarded.add(attribute);
    this.kernel.interceptors.add(attribute, (node, _, write) => {
      const cell = node.config.watcher.deriver === undefined ? this.cellOf(node, attribute) : undefined;
      if (cell === undefined) return write();
      return this.kernel.transaction(() => {
        // A ring starts from its base values, so the attribute is worked out again even if nothing covers it.
        cell.uncover();
        return write();
      });
    });
  }
}
