import type { Kernel } from '../cascade/kernel';
import type { Attribute } from '../filters/change';
import type { AtomOwner, Atoms, Computed } from '../graph/atom';
import { KEYS } from '../graph/atom';
import type { RuleNode } from '../rules/rule';
import { deepCopy, readAll, shallowCopy } from '../values/contents';
import { unwrap } from '../values/identity';
import type { Fields } from '../values/kinds';
import type { ChangeEvent } from '../watch/change-event';
import { type Node, nodeOf } from '../watch/node';
import type { Watcher } from '../watch/watcher';
import { BASES, BaseValueStore } from './base-values';
import { type ClassRules, RuleBase, Statement } from './class-rules';
import type { ConcludedAttribute } from './concluded-attribute';
import { ObjectState, subjectOf } from './object-state';
import { Scratch } from './scratch';

const QUIETLY = { quiet: true };

/**
 * The conclusions and requirements of an engine. It keeps no list of objects, so a rule that is added later reaches
 * each object when that is next used.
 */
export class Registry implements AtomOwner {
  readonly bases = new BaseValueStore();
  /** Has one atom, for which rules there are. */
  atoms: Atoms | undefined = undefined;
  /** What plug-ins work out for each watched object. An object meets these together with the conclusions. */
  readonly companions = new Set<Record<'meet' | 'meetDraft' | 'release', (node: Node) => void>>();
  private readonly rules = new RuleBase();
  private readonly states = new WeakMap<Node, ObjectState>();
  /** The attributes that any conclusion is about. */
  private readonly concluded = new Set<unknown>();

  constructor(readonly kernel: Kernel) {}

  add(rule: RuleNode): void {
    const statement = new Statement(rule);
    if (rule.layer !== undefined && statement.candidates.size === 0) return;
    this.rules.add(statement);
    for (const attribute of statement.candidates.keys()) this.intercept(attribute);
    this.kernel.graph.version++;
    this.atoms?.touchAll();
  }

  /** Call it as part of a cascade, in which what the rule has concluded is withdrawn. */
  remove(rule: RuleNode): void {
    this.rules.remove(rule)?.atoms?.touchAll(QUIETLY);
    this.atoms?.touchAll();
  }

  /** Has what a rule concludes worked out again, as the rule has been suspended or resumed. */
  review(rule: RuleNode): void {
    this.rules.statementOf(rule)?.atoms?.touchAll(QUIETLY);
  }

  /** Makes the computed value that is running depend on which rules there are. */
  readRules(): void {
    this.kernel.graph.read(this, undefined);
  }

  rulesFor(subject: ChangeEvent): ClassRules {
    return this.rules.rulesFor(subject);
  }

  /** Has an object meet the rules that it has not met yet, and so the objects that rules read through it. */
  reach(start: Node, isInChange: boolean): void {
    if (start.config.hasMetRules) return;
    const reached = new Set([start]);
    for (const node of reached) {
      for (const { sources } of this.meet(node, isInChange)) {
        for (const { owner } of sources)
          if ((owner as Partial<Node>).config?.hasMetRules === false) reached.add(owner as Node);
      }
      for (const along of (node.config.watcher as Watcher).tracker.nodesAlong(node))
        if (!along.config.hasMetRules) reached.add(along);
    }
  }

  /** Other keys leave an object as it is, which may still be under construction. */
  reachFor(node: Node, key: unknown): void {
    if (key === KEYS || this.concluded.has(key)) this.kernel.graph.deferring(() => this.reach(node, false));
  }

  /** Timers cannot wait for the first change of the object. */
  completed(node: Node): void {
    if (this.companions.size > 0 && this.isOurs(node))
      this.kernel.failures.runSafely(() => this.drawNow(node));
  }

  /** Ends the conclusions and requirements of one object. Its values and its base values stay. */
  release(node: Node): void {
    for (const computed of this.states.get(node)?.computeds ?? []) computed.release();
    this.states.delete(node);
    for (const companion of this.companions) companion.release(node);
  }

  baseValuesOf(object: object): Fields {
    const entries = (node: Node): [Attribute, unknown][] => {
      const { graph, values } = this.kernel;
      for (const attribute of this.states.get(node)?.attributes.keys() ?? []) graph.read(node, attribute);
      graph.read(node, BASES);
      return Array.from(this.bases.of(node.raw), ([name, { value }]) => [
        name,
        deepCopy(value, values, true) ?? null,
      ]);
    };
    return Object.fromEntries(this.inspect(object, entries));
  }

  /** Call it as part of a cascade, before the object is watched or reached again. */
  restoreBases(raw: object, values: object): void {
    for (const attribute of Reflect.ownKeys(values)) {
      const value = deepCopy(Reflect.get(values, attribute), this.kernel.values, true);
      this.bases.set(raw, attribute, { value, exists: true, concluded: unwrap(Reflect.get(raw, attribute)) });
      this.intercept(attribute);
    }
    const node = this.kernel.watcher.find(raw);
    this.kernel.graph.version ||= 1;
    if (node === undefined) return;
    node.config = node.config.drawn(-1);
    for (const attribute of this.states.get(node)?.attributes.values() ?? []) attribute.invalidate();
  }

  stateOf(node: Node): ObjectState | undefined {
    return this.states.get(node);
  }

  attributeOf(node: Node | undefined, key: unknown): ConcludedAttribute | undefined {
    return node?.atoms?.get(key)?.producer as ConcludedAttribute | undefined;
  }

  /** Brings out the base value of an attribute, so that an edit can be made to that. */
  uncover(node: Node, key: PropertyKey): void {
    const attribute = this.attributeOf(node, key);
    if (attribute?.base !== undefined) attribute.uncover();
  }

  draw(object: object, only?: RuleNode): void {
    const node = nodeOf(object) ?? this.kernel.watcher.find(object);
    if (node && this.isOurs(node)) this.drawNow(node);
    // The writes to what another engine watches go through its proxy.
    else this.drawOnScratch(node?.config.isRoot ? object : unwrap(object), only, false, () => {});
    this.kernel.graph.settleValues();
  }

  /** Draws the conclusions that a watched object has not met yet, as a read of one of them would. */
  drawNow(node: Node): void {
    if (!node.config.hasMetRules) this.kernel.graph.deferring(() => this.reach(node, false));
  }

  /** Lets `look` see an object with its conclusions drawn. If it is not watched, they are then taken back. */
  inspect<R>(object: object, look: (node: Node) => R): R {
    const { kernel } = this;
    const node = nodeOf(object) ?? kernel.watcher.find(object);
    this.readRules();
    if (node && this.isOurs(node)) this.drawNow(node);
    kernel.graph.settlePrivate();
    if (node && this.isOurs(node)) return look(node);
    let raw = unwrap(object);
    if (node !== undefined && kernel.graph.running !== undefined) readAll(node.proxy, kernel.values);
    if (Object.isFrozen(raw)) {
      raw = shallowCopy(raw);
      this.bases.carry(unwrap(object), raw);
    }
    return kernel.suppose(() => this.drawOnScratch(raw, undefined, node !== undefined, look));
  }

  /** Draws the conclusions about an object that nobody watches, and lets `look` see it. They stay. */
  drawOnScratch<R>(
    object: object,
    only: RuleNode | undefined,
    isOnItsOwn: boolean,
    look: (node: Node) => R,
  ): R {
    const scratch = new Scratch(this.kernel.watcher, isOnItsOwn, only && this.rules.restrictedTo(only));
    try {
      const node = scratch.watch(object);
      this.kernel.graph.settleValues();
      return look(node);
    } finally {
      scratch.isClosed = true;
    }
  }

  private isOurs(node: Node): boolean {
    return node.config.watcher.kernel === this.kernel && node.config.isRoot;
  }

  /** Gives the computed values that the object had before. */
  private meet(node: Node, isInChange: boolean): readonly Computed[] {
    const { watcher } = node.config;
    const scratch = watcher instanceof Scratch ? watcher : undefined;
    const subject = subjectOf(node);
    const rules = (scratch?.only ?? this.rules).rulesFor(subject);
    const covered = scratch?.only ? [] : [...this.bases.of(node.raw).keys()];
    let state = this.states.get(node);
    const known = state?.computeds ?? [];
    node.config = node.config.drawn(this.kernel.graph.version);
    if (scratch === undefined)
      for (const companion of this.companions) companion[watcher.isTemporary ? 'meetDraft' : 'meet'](node);
    if (state === undefined && rules.isEmpty && covered.length === 0) return known;
    state ??= new ObjectState(node, subject, this.kernel, this.bases);
    this.states.set(node, state);
    state.subject = subject;
    state.meetConclusions(rules, covered, isInChange);
    if (scratch === undefined) state.meetRequirements(rules, isInChange);
    if (state.hasFailed) node.config = node.config.drawn(-1);
    return known;
  }

  /** An assignment under a conclusion goes to the base value. */
  private intercept(name: Attribute): void {
    if (this.concluded.has(name)) return;
    this.concluded.add(name);
    this.kernel.interceptors.add(name, (node, _, write) => {
      const attribute = node.config.watcher.deriver === undefined ? this.attributeOf(node, name) : undefined;
      return attribute === undefined ? write() : attribute.assignBase(write);
    });
  }
}
