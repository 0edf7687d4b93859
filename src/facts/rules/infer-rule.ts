import { Reaction } from '../../plugin';
import { CycleError, UsageError } from '../../values/errors';
import { type Fields, isNil, isObject } from '../../values/kinds';
import { show } from '../../values/show';
import type { Slot } from '../join/slot';
import { track } from '../track';
import { ChainRule, type Memory } from './chain-rule';
import type { Inference, Inferences, Support } from './inference';
import { listsOf, type Match } from './match';

/** Each link of a line of inferences keeps some kilobytes, so one that runs away is stopped before the limit on firings. */
const MAX_DEPTH = 100_000;

interface Product extends Support {
  /** What the function read. */
  readonly reaction: Reaction;
  inference: Inference | undefined;
}

/** Keeps a fact for each match. */
export class InferRule extends ChainRule {
  readonly derives = true;
  /** By the key of a match: what it inferred in the state that a rollback or an undo is bringing back. */
  readonly earlier = new Map<string, Inference | undefined>();
  private readonly products = new Map<Match, Product>();

  constructor(
    memory: Memory & { readonly inferences: Inferences },
    slots: readonly Slot[],
    private readonly make: (match: Fields) => unknown,
    private readonly inferences = memory.inferences,
  ) {
    super(memory, slots);
  }

  fire(match: Match): void {
    const { host } = this.memory;
    const { inferences, make, node } = this;
    const product = this.products.get(match) ?? this.productFor(match);
    const objects = this.objectsOf(match);
    const earlier = this.earlier.get(match.key);
    this.count(match);
    const [made, fresh] = track(host, product.reaction, () => this.checked(make(objects)), node);
    // A rollback brings back the very fact, even if the function makes another each time.
    const fingerprint = host.isRepairing ? ((earlier ?? product.inference)?.fingerprint ?? fresh) : fresh;
    const depth =
      [match.facts, ...listsOf(match.tuple)]
        .flat()
        .reduce(
          (most, { justification }) => Math.max(most, (justification as Inference | undefined)?.depth ?? 0),
          0,
        ) + 1;
    if (depth > MAX_DEPTH)
      throw new CycleError(
        `The rule ${node.name} has inferred a line of ${MAX_DEPTH.toLocaleString('en')} facts, each from the last, so the cascade was undone. Give it a condition that ends the line.`,
        [node.name],
        [],
      );
    const inference =
      made &&
      inferences.inferenceFor(
        made,
        fingerprint,
        node,
        depth,
        earlier?.fingerprint === fingerprint ? earlier : undefined,
      );
    this.support(match, product, inference);
    product.atoms?.touchAll();
  }

  changed(match: Match): void {
    this.products.get(match)?.atoms?.touchAll();
  }

  override ended(match: Match): void {
    const product = this.products.get(match);
    if (product === undefined) return;
    product.reaction.release();
    this.products.delete(match);
    this.support(match, product, undefined);
  }

  /** Has a match run again, if it is there. */
  revisit(key: string): void {
    this.matcher.rerun(key);
    this.memory.wake(this);
  }

  private checked(made: unknown): [object | undefined, fingerprint: string] {
    if (isNil(made)) return [undefined, ''];
    if (isObject(made) && !Array.isArray(made) && !('then' in made && typeof made.then === 'function'))
      return [made, this.inferences.fingerprintOf(made)];
    throw new UsageError(
      `The rule ${this.name} has to infer one object or nil, at once, but gave ${show(made)}.`,
    );
  }

  private productFor(match: Match): Product {
    const product = {
      rule: this,
      atoms: undefined,
      reread: () => this.reread(match),
      reaction: new Reaction(
        () => {},
        () => this.revisit(match.key),
      ),
      inference: undefined,
    };
    this.products.set(match, product);
    return product;
  }

  private support({ key }: Match, product: Product, inference: Inference | undefined): void {
    const before = product.inference;
    if (before === inference) return;
    product.inference = inference;
    before?.remove(product);
    inference?.add(product);
    // Inferences are worked out again after a rollback or an undo. This only lets them be the same objects as before.
    const reminder = (of: Inference | undefined) => (): void => {
      this.earlier.set(key, of);
      this.revisit(key);
    };
    this.memory.host.record({ undo: reminder(before), redo: reminder(inference) });
  }
}
