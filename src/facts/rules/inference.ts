import {
  type AtomOwner,
  type Atoms,
  atomAt,
  Computed,
  Phase,
  type PluginHost,
  type RuleNode,
} from '../../plugin';
import type { Fact, Justification } from '../fact';
import type { Hashed } from '../join/hash-table';
import { type Bag, membersOf, withMember, withoutMember } from '../join/multimap';
import type { Slot } from '../join/slot';
import type { Tuple } from '../join/tuple';
import type { Fingerprint } from './fingerprint';
import type { SharedData } from './shared-data';

/** A rule that infers. */
export interface Producer {
  readonly node: RuleNode;
  readonly slots: readonly Slot[];
  readonly isRecursive: boolean;
}

/** One match that infers a fact. */
export interface Support extends AtomOwner {
  readonly rule: Producer;
  /** The match as its facts are at this moment, if it holds. */
  reread(): Tuple | undefined;
  /** Has its function run again. */
  revisit(): void;
}

/** What an inference needs from the set of them all. */
export interface InferenceOwner {
  readonly host: PluginHost;
  /** Hears that its fact may have come or gone. */
  changed(inference: Inference): void;
}

/**
 * An inferred fact, which is there while one of its supports holds. The first support rests on older facts only, so as long
 * as no cycle can close, counting supports is enough. Otherwise a `Proof` takes over, as a fact must not support itself.
 */
export class Inference implements AtomOwner, Justification, Hashed<Inference> {
  supports: Bag<Support> = undefined;
  /** The support that was found to hold. */
  witness: Support | undefined = undefined;
  atoms: Atoms | undefined = undefined;
  collision: Inference | undefined = undefined;
  private proof: Proof | undefined = undefined;

  constructor(
    readonly fact: Fact,
    readonly fingerprint: Fingerprint,
    readonly hash: number,
    readonly shared: SharedData | undefined,
    /** The rule that last inferred it. */
    public rule: Producer,
    readonly owner: InferenceOwner,
  ) {}

  /** A conclusion that reads it may be what it rests on. */
  get holds(): boolean {
    const { graph } = this.owner.host;
    if (this.proof === undefined && graph.running === undefined) return this.witness !== undefined;
    const { proof = this.prove() } = this;
    graph.read(this, undefined);
    return proof.value;
  }

  /** Whether its fact still holds the data that it was made with. */
  get isIntact(): boolean {
    return this.shared?.isUnchanged ?? true;
  }

  get producers(): readonly Producer[] {
    return this.supports === this.witness
      ? [this.rule]
      : Array.from(membersOf(this.supports), ({ rule }) => rule);
  }

  add(support: Support): void {
    this.supports = withMember(this.supports, support);
    if (this.witness !== undefined && (this.proof === undefined || this.holds)) return;
    this.rule = support.rule;
    if (this.proof === undefined) this.witness = support;
    this.proof?.invalidate();
    this.owner.changed(this);
  }

  remove(support: Support): void {
    this.supports = withoutMember(this.supports, support);
    support.atoms?.touchAll();
    if (this.proof === undefined && support === this.witness) {
      const [other] = membersOf(this.supports);
      this.witness = other;
      if (other !== undefined) this.doubt(other);
    }
    if (this.supports === undefined) this.owner.changed(this);
  }

  /** Hears that a support holds, perhaps for other reasons than before. */
  doubt(support: Support): void {
    if (support !== this.witness || this.proof !== undefined) return;
    this.rule = support.rule;
    if (support.rule.isRecursive) this.prove();
  }

  watchSharedData(): void {
    if (this.shared === undefined) return;
    this.shared.watch(this.owner.host, () => {
      for (const support of membersOf(this.supports)) support.revisit();
    });
  }

  release(): void {
    this.shared?.release();
    this.proof?.release();
  }

  private prove(): Proof {
    this.proof = new Proof(this);
    this.proof.invalidate();
    return this.proof;
  }
}

/** Whether an inferred fact holds, as a computed value. The solver starts a cycle of them from false. */
class Proof extends Computed {
  value: boolean;

  constructor(private readonly inference: Inference) {
    super(inference.owner.host.graph.queueOf(Phase.values));
    this.value = inference.witness !== undefined;
    this.output = atomAt(inference, undefined);
    this.output.producer = this;
  }

  override describe(): [subject: string, rules: string[]] {
    const { name } = this.inference.rule.node;
    return [name, [name]];
  }

  compute(): boolean {
    const { inference } = this;
    inference.witness = undefined;
    for (const support of membersOf(inference.supports)) {
      inference.owner.host.graph.read(support, undefined);
      if (support.reread() === undefined) continue;
      inference.witness = support;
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
    if (!this.inference.owner.host.isRepairing) throw error;
  }

  private set(value: boolean): void {
    if (this.value === value) return;
    this.value = value;
    this.inference.atoms?.touchAll();
    this.inference.owner.changed(this.inference);
  }
}
