import type { AtomOwner, Atoms, PluginHost, RuleNode } from '../../plugin';
import { atomAt, Computed, Phase } from '../../plugin';
import { CycleError } from '../../values/errors';
import { show } from '../../values/show';
import type { Fact, Justification } from '../fact';
import type { Tuple } from '../join/join';
import type { Slot } from '../join/slot';
import type { Store } from '../store';
import { Fingerprints } from './fingerprint';

/** One match that infers a fact. */
export interface Support extends AtomOwner {
  readonly rule: { readonly node: RuleNode; readonly slots: readonly Slot[] };
  /** The match as its facts are at this moment, if it holds. */
  reread(): Tuple<Fact> | undefined;
}

/** An inferred fact. It is there while one of its supports holds. As a computed value, it cannot support itself. */
export class Inference extends Computed implements AtomOwner, Justification {
  readonly supports = new Set<Support>();
  /** The support that was found to hold. */
  witness: Support | undefined = undefined;
  atoms: Atoms | undefined = undefined;
  private value = false;

  constructor(
    readonly fact: Fact,
    readonly fingerprint: string,
    /** The rule that last inferred it, and how many inferences lay between that and stated facts. */
    public rule: RuleNode,
    readonly depth: number,
    private readonly host: PluginHost,
    private readonly onChange: (inference: Inference) => void,
  ) {
    super(host.graph.queueOf(Phase.values));
    this.output = atomAt(this, undefined);
    this.output.producer = this;
  }

  get holds(): boolean {
    this.host.graph.read(this, undefined);
    return this.value;
  }

  add(support: Support): void {
    this.supports.add(support);
    this.onChange(this);
    if (this.witness !== undefined && this.holds) return;
    this.rule = support.rule.node;
    this.invalidate();
  }

  remove(support: Support): void {
    this.supports.delete(support);
    this.onChange(this);
    support.atoms?.touchAll();
  }

  override describe(): [subject: string, rules: string[]] {
    return [this.rule.name, [this.rule.name]];
  }

  compute(): boolean {
    this.witness = undefined;
    for (const support of this.supports) {
      this.host.graph.read(support, undefined);
      if (support.reread() === undefined) continue;
      this.witness = support;
      return true;
    }
    return false;
  }

  override accept(): void {
    this.set(this.result === true);
  }

  override reset(): void {
    this.set(false);
  }

  override fail(error: unknown): void {
    if (!this.host.isRepairing) throw error;
  }

  private set(value: boolean): void {
    if (this.value === value) return;
    this.value = value;
    this.atoms?.touchAll();
    this.onChange(this);
  }
}

/** A fact may come and go with each other one that is inferred. So many times more than that, and it will never stop. */
const SPARE_EXITS = 1000;

/** The inferred facts of a working memory. */
export class Inferences {
  /** Those that may have come or gone. */
  private readonly changed = new Set<Inference>();
  /** Those with no support. They stay known until the cascade has settled, as one may yet be inferred again. */
  private readonly idle = new Set<Inference>();
  /** How often each has gone since the rules that derive last came to rest. */
  private readonly exits = new Map<Inference, number>();
  private readonly byFingerprint = new Map<string, Inference>();
  private readonly fingerprints: Fingerprints;
  private readonly noteChange = (inference: Inference): void => {
    this.changed.add(inference);
    this.onChange();
  };

  constructor(
    private readonly host: PluginHost,
    private readonly store: Store,
    private readonly onChange: () => void,
  ) {
    this.fingerprints = new Fingerprints(host);
  }

  get isBehind(): boolean {
    return this.changed.size > 0;
  }

  /** An object that is watched already is itself alone. */
  fingerprintOf(object: object): string {
    const known = this.store.find(object)?.justification as Inference | undefined;
    return (
      known?.fingerprint ??
      (this.host.watcher.find(object)?.config.isRoot && this.store.find(object)
        ? this.fingerprints.identityOf(object)
        : this.fingerprints.of(object))
    );
  }

  /** `earlier` is the one that a match had before what is being taken back. */
  inferenceFor(
    object: object,
    fingerprint: string,
    rule: RuleNode,
    depth: number,
    earlier: Inference | undefined,
  ): Inference {
    const known = this.byFingerprint.get(fingerprint);
    if (known !== undefined) return known;
    const fact = earlier && (this.store.find(earlier.fact.object) ?? earlier.fact);
    const inference = new Inference(
      fact ?? this.store.factFor(object),
      fingerprint,
      rule,
      depth,
      this.host,
      this.noteChange,
    );
    inference.fact.justification = inference;
    this.byFingerprint.set(fingerprint, inference);
    return inference;
  }

  /** Brings in and takes out the facts whose truth has changed. */
  place(): void {
    for (const inference of this.changed) {
      this.changed.delete(inference);
      if (inference.fact.justification !== inference) continue;
      const wasIn = inference.fact.isIn;
      this.store.place(inference.fact, inference.rule);
      if (inference.supports.size === 0) this.idle.add(inference);
      if (wasIn && !inference.fact.isIn) this.countExit(inference);
    }
  }

  rest(): void {
    if (this.exits.size > 0) this.exits.clear();
  }

  sweep(): void {
    if (this.idle.size === 0) return;
    for (const inference of this.idle) {
      const { fact, fingerprint, supports } = inference;
      if (supports.size > 0) continue;
      this.byFingerprint.delete(fingerprint);
      inference.release();
      fact.justification = undefined;
      this.store.forget(fact);
    }
    this.idle.clear();
  }

  private countExit(inference: Inference): void {
    const { fact, rule } = inference;
    const count = (this.exits.get(inference) ?? 0) + 1;
    this.exits.set(inference, count);
    if (count <= this.byFingerprint.size + SPARE_EXITS) return;
    this.rest();
    throw new CycleError(
      `The rule ${rule.name} keeps inferring ${show(fact.object)} and taking it back, so the cascade was undone. A fact cannot rest on its own absence.`,
      [rule.name],
      [],
    );
  }
}
