import type { PluginHost } from '../../plugin';
import { CycleError } from '../../values/errors';
import { identityOf } from '../../values/identity';
import { show } from '../../values/show';
import { HashTable } from '../join/hash-table';
import { clear, emptyList } from '../lists';
import type { Store } from '../store';
import { type Fingerprint, Fingerprints } from './fingerprint';
import { Inference, type InferenceOwner, type Producer } from './inference';
import { SharedData } from './shared-data';

/** A fact may come and go with each other one that is inferred. So many times more than that, and it will never stop. */
const SPARE_EXITS = 1000;

/** An object that a function has made, and that becomes a fact unless there is an equal one. */
export interface Candidate {
  readonly object: object;
  readonly fingerprint: Fingerprint;
  readonly shared: SharedData | undefined;
}

/** The inferred facts of a working memory. */
export class Inferences implements InferenceOwner {
  /** Those that may have come or gone. */
  private readonly pending = emptyList<Inference>();
  /** Those with no support. They stay known until the cascade has settled, as one may yet be inferred again. */
  private readonly idle = new Set<Inference>();
  /** How often each has gone since the rules that derive last came to rest. */
  private readonly exits = new Map<Inference, number>();
  private readonly known = new HashTable<Inference>();
  private readonly fingerprints: Fingerprints;

  constructor(
    readonly host: PluginHost,
    private readonly store: Store,
    private readonly onChange: () => void,
  ) {
    this.fingerprints = new Fingerprints(host);
  }

  get isBehind(): boolean {
    return this.pending.length > 0;
  }

  changed(inference: Inference): void {
    this.pending.push(inference);
    this.onChange();
  }

  /** An object that is a fact already is itself alone. */
  candidateOf(object: object): Candidate {
    const { fingerprints } = this;
    const fact = this.store.find(object);
    if (fact !== undefined) {
      const { fingerprint = [identityOf(object)] } = (fact.justification as Inference | undefined) ?? {};
      return { object, fingerprint, shared: undefined };
    }
    const data: object[] = [];
    const fingerprint = fingerprints.of(object, data);
    return { object, fingerprint, shared: data.length > 0 ? new SharedData(data, fingerprints) : undefined };
  }

  /** `earlier` are those that the match had before what is being taken back. An equal one of them comes back. */
  inferenceFor(candidate: Candidate, rule: Producer, earlier: readonly Inference[] | undefined): Inference {
    const hash = this.fingerprints.hashOf(candidate.fingerprint);
    for (let known = this.known.first(hash); known !== undefined; known = known.collision)
      if (known.hash === hash && this.isEqual(known, candidate)) return known;
    return this.add(
      candidate,
      hash,
      rule,
      earlier?.find((it) => it.hash === hash && this.isEqual(it, candidate)),
    );
  }

  /** Brings in and takes out the facts whose support has changed. */
  place(): void {
    const pending = this.pending.slice();
    clear(this.pending);
    let exited: Inference | undefined;
    for (let i = 0; i < pending.length; i++) {
      const inference = pending[i] as Inference;
      const { fact } = inference;
      if (fact.justification !== inference) continue;
      const wasIn = fact.isIn;
      this.store.place(fact, inference.rule.node);
      if (inference.supports === undefined) this.idle.add(inference);
      if (wasIn && !fact.isIn && this.countExit(inference)) exited = inference;
    }
    if (exited === undefined) return;
    const { name } = exited.rule.node;
    this.rest();
    throw new CycleError(
      `The rule ${name} keeps inferring ${show(exited.fact.object)} and taking it back, so the cascade was undone. A fact cannot rest on its own absence.`,
      [name],
      [],
    );
  }

  rest(): void {
    if (this.exits.size > 0) this.exits.clear();
  }

  sweep(): void {
    if (this.idle.size === 0) return;
    for (const inference of this.idle) {
      if (inference.supports !== undefined) continue;
      this.known.delete(inference);
      inference.release();
      inference.fact.justification = undefined;
      this.store.forget(inference.fact);
    }
    this.idle.clear();
  }

  private add(
    { object, fingerprint, shared }: Candidate,
    hash: number,
    rule: Producer,
    last: Inference | undefined,
  ): Inference {
    const { store } = this;
    const fact = last === undefined ? store.factFor(object) : (store.find(last.fact.object) ?? last.fact);
    const inference = new Inference(fact, fingerprint, hash, last ? last.shared : shared, rule, this);
    fact.justification = inference;
    this.known.add(inference);
    this.changed(inference);
    return inference;
  }

  private isEqual(known: Inference, { object, fingerprint }: Candidate): boolean {
    return (
      this.fingerprints.areEqual(known.fingerprint, fingerprint) &&
      (known.isIntact || known.fact.object === object)
    );
  }

  /** Answers whether the fact has gone too often. */
  private countExit(inference: Inference): boolean {
    const count = (this.exits.get(inference) ?? 0) + 1;
    this.exits.set(inference, count);
    return count > this.known.size + SPARE_EXITS;
  }
}
