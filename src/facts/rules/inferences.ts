import type { PluginHost } from '../../plugin';
import { CycleError } from '../../values/errors';
import { identityOf } from '../../values/identity';
import { show } from '../../values/show';
import { HashTable } from '../join/hash';
import type { Store } from '../store';
import { type Fingerprint, Fingerprints } from './fingerprint';
import { Inference, type InferenceOwner, type Producer } from './inference';

/** A fact may come and go with each other one that is inferred. So many times more than that, and it will never stop. */
const SPARE_EXITS = 1000;

/** The inferred facts of a working memory. */
export class Inferences implements InferenceOwner {
  /** Those that may have come or gone. */
  private pending: Inference[] = [];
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
  fingerprintOf(object: object): Fingerprint {
    const fact = this.store.find(object);
    if (fact === undefined) return this.fingerprints.of(object);
    return (fact.justification as Inference | undefined)?.fingerprint ?? [identityOf(object)];
  }

  /** `earlier` are those that the match had before what is being taken back. An equal one of them comes back. */
  inferenceFor(
    object: object,
    fingerprint: Fingerprint,
    rule: Producer,
    earlier: readonly Inference[] | undefined,
  ): Inference {
    const { fingerprints, store } = this;
    const hash = fingerprints.hashOf(fingerprint);
    for (let known = this.known.first(hash); known !== undefined; known = known.collision)
      if (fingerprints.areEqual(known.fingerprint, fingerprint)) return known;
    const last = earlier?.find(
      (it) => it.hash === hash && fingerprints.areEqual(it.fingerprint, fingerprint),
    )?.fact;
    const fact = last === undefined ? store.factFor(object) : (store.find(last.object) ?? last);
    const inference = new Inference(fact, fingerprint, hash, rule, this);
    fact.justification = inference;
    this.known.add(inference);
    this.changed(inference);
    return inference;
  }

  /** Brings in and takes out the facts whose support has changed. */
  place(): void {
    const { pending } = this;
    this.pending = [];
    let exited: Inference | undefined;
    for (const inference of pending) {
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

  /** Answers whether the fact has gone too often. */
  private countExit(inference: Inference): boolean {
    const count = (this.exits.get(inference) ?? 0) + 1;
    this.exits.set(inference, count);
    return count > this.known.size + SPARE_EXITS;
  }
}
