import type { Action, Atoms, Plugin } from '../../plugin';
import { UsageError } from '../../values/errors';
import { type Fields, isNil, isObject, isThenable } from '../../values/kinds';
import { show } from '../../values/show';
import type { Fact } from '../fact';
import type { Slot } from '../join/slot';
import type { Tuple } from '../join/tuple';
import { emptyList } from '../lists';
import { resultOf } from '../result';
import { ChainRule, type Memory } from './chain-rule';
import { checkDepth, depthAfter } from './depth';
import type { Inference, Support } from './inference';
import type { Candidate, Inferences } from './inferences';
import type { Match } from './match';
import { Run } from './reads';

type Made = readonly Candidate[];

const NONE: readonly never[] = /* @__PURE__ */ emptyList();
const isInferred = ({ justification }: Fact): boolean => justification !== undefined;
const keepsCascades = ({ committed }: Plugin): boolean => committed !== undefined;
const keyOf = (facts: readonly Fact[]): string => facts.map(({ id }) => id).join();

/** What one match has inferred, and what the function read for that. */
class Product implements Support {
  inferences: readonly Inference[] = NONE;
  atoms: Atoms | undefined = undefined;
  bits = 0;
  /** Kept only if it has read more than its facts' own attributes. */
  run: Run | undefined = undefined;

  constructor(
    readonly rule: InferRule,
    private readonly match: Match,
  ) {}

  reread(): Tuple | undefined {
    return this.rule.reread(this.match);
  }

  revisit(): void {
    this.rule.revisit(this.match.facts);
  }
}

/** Inferences are worked out again after a rollback or an undo. This entry only lets them be the same objects as before. */
class Reminder implements Action {
  constructor(
    private readonly owner: InferRule,
    private readonly facts: readonly Fact[],
    private readonly before: readonly Inference[],
    private readonly after: readonly Inference[],
  ) {}

  undo(): void {
    this.owner.remind(this.facts, this.before);
  }

  redo(): void {
    this.owner.remind(this.facts, this.after);
  }
}

/** Keeps some facts for each match. */
export class InferRule extends ChainRule {
  /** By the facts of a match: what it inferred in the state that a rollback or an undo is bringing back. */
  readonly earlier = new Map<string, readonly Inference[]>();
  private readonly attributes = this.newReadAttributes();
  private readonly inferences: Inferences;

  constructor(
    memory: Memory & { readonly inferences: Inferences },
    slots: readonly Slot[],
    private readonly make: (match: Fields) => unknown,
  ) {
    super(memory, slots, true);
    this.inferences = memory.inferences;
  }

  fire(match: Match): void {
    const { host } = this.memory;
    const { facts } = match;
    const objects = this.objectsOf(match);
    const run = new Run(() => this.checked(this.make(objects)), facts, this.attributes, this.revisit);
    this.count(match);
    host.graph.track(run);
    if (run.thrown !== undefined || run.refusedWrite !== undefined) run.release();
    const made = resultOf(run, this.node) as Made;
    this.matcher.agenda.remove(match);
    match.product ??= new Product(this, match);
    const product = match.product as Product;
    product.run?.release();
    product.run = run.hasReadMore ? run : undefined;
    product.bits = run.bits;
    const isAgain = product.inferences.length > 0;
    this.support(match, product, this.inferencesFor(made, match, product));
    if (isAgain) this.confirmed(match);
  }

  protected override reconsider({ product: given }: Match): void {
    const product = given as Product | undefined;
    if (product === undefined) return;
    product.atoms?.touchAll();
    for (const inference of product.inferences) inference.doubt(product);
  }

  override ended(match: Match): void {
    const product = match.product as Product | undefined;
    product?.run?.release();
    if (product !== undefined) this.support(match, product, NONE);
  }

  override written(fact: Fact, key: PropertyKey | undefined): void {
    super.written(fact, key);
    const { matches, agenda, join } = this.matcher;
    if (matches.size === 0) return;
    for (const { position } of join.singles) {
      const bit = this.attributes.bitOf(position, key);
      if (bit === 0) continue;
      for (const match of matches.holdingAt(fact, position)) {
        if ((((match.product as Product | undefined)?.bits ?? 0) & bit) === 0) continue;
        agenda.add(match);
        this.memory.wake(this);
      }
    }
  }

  remind(facts: readonly Fact[], inferences: readonly Inference[]): void {
    if (inferences.length > 0) this.earlier.set(keyOf(facts), inferences);
    else if (this.earlier.size > 0) this.earlier.delete(keyOf(facts));
    this.revisit(facts);
  }

  /** Has the match of some facts run again, if it is there. */
  readonly revisit = (facts: readonly Fact[]): void => {
    const match = this.matcher.matches.get(facts);
    if (match !== undefined) this.matcher.agenda.add(match);
    this.memory.wake(this);
  };

  private checked(made: unknown): Made {
    if (!Array.isArray(made)) return isNil(made) ? NONE : [this.candidateOf(made, made)];
    return Array.from(made).flatMap((item) => (isNil(item) ? [] : [this.candidateOf(item, made)]));
  }

  private candidateOf(item: unknown, made: unknown): Candidate {
    if (isObject(item) && !Array.isArray(item) && !isThenable(item)) return this.inferences.candidateOf(item);
    throw new UsageError(
      `The rule ${this.name} has to infer one object or nil, or a list of those, at once, but gave ${show(made)}.`,
    );
  }

  private inferencesFor(fresh: Made, match: Match, product: Product): readonly Inference[] {
    const { host, store } = this.memory;
    const earlier = this.earlier.size > 0 ? this.earlier.get(keyOf(match.facts)) : undefined;
    // A rollback brings back the very facts, even if the function makes others each time.
    const kept = host.isRepairing && fresh.length > 0 ? (earlier ?? product.inferences) : NONE;
    const made: Made =
      kept.length > 0 && kept.every(({ isIntact }) => isIntact)
        ? kept.map(({ fact, fingerprint, shared }) => ({ object: fact.object, fingerprint, shared }))
        : fresh;
    const { lastId } = store;
    const inferences = new Array<Inference>(made.length);
    for (let i = 0; i < made.length; i++)
      inferences[i] = this.inferences.inferenceFor(made[i] as Candidate, this, earlier);
    for (let i = 0; i < made.length; i++) (inferences[i] as Inference).watchSharedData();
    if (store.lastId > lastId) {
      const depth = depthAfter(match, isInferred);
      checkDepth(depth, 'inferred', this.node, host);
      for (let i = 0; i < made.length; i++) {
        const { fact } = inferences[i] as Inference;
        if (fact.id > lastId) fact.depth = depth;
      }
    }
    return inferences.length > 1 ? [...new Set(inferences)] : inferences;
  }

  private support({ facts }: Match, product: Product, after: readonly Inference[]): void {
    const { alphaNetwork, host } = this.memory;
    const before = product.inferences;
    const coming = difference(after, before);
    const going = difference(before, after);
    // A savepoint that was undone has taken its reminders along, so the journal knows nothing later than this.
    const reminded = host.isRepairing || this.earlier.size === 0 ? undefined : this.takeEarlier(facts);
    if (coming.length + going.length === 0 && reminded === undefined) return;
    product.inferences = after;
    for (let i = 0; i < going.length; i++) (going[i] as Inference).remove(product);
    for (let i = 0; i < coming.length; i++) {
      const inference = coming[i] as Inference;
      alphaNetwork.noteProducer(inference.fact, this);
      inference.add(product);
    }
    // To take back a first inference needs no reminder. Only a redo does, which takes a plug-in that keeps cascades.
    if ((reminded ?? before).length > 0 || host.plugins.some(keepsCascades))
      host.record(new Reminder(this, facts, reminded ?? before, after));
  }

  private takeEarlier(facts: readonly Fact[]): readonly Inference[] | undefined {
    const key = keyOf(facts);
    const inferences = this.earlier.get(key);
    this.earlier.delete(key);
    return inferences;
  }
}

function difference<T>(these: readonly T[], those: readonly T[]): readonly T[] {
  if (these.length === 0 || those.length === 0) return these;
  const excluded = new Set(those);
  return these.filter((it) => !excluded.has(it));
}
