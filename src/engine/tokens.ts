import type { Kernel } from '../cascade/kernel';
import { Derived } from '../conclusions/derived';
import type { Solver, Verdict } from '../conclusions/solver';
import type { Reason } from '../explain/types';
import { READ_ONLY, type Reads } from '../reads/reads';
import { type Readable, Reader, type Source, type Sources, sourceAt } from '../reads/source';

// The record of reads, for a layer's own state.

const LOUD = { quiet: false };
const NOBODY: Readable = { sources: undefined };

/** Stands for something that can be read and can change. `reasons` is what `why` shows for a read of it. */
export class Token implements Readable {
  sources: Sources | undefined = undefined;

  constructor(
    private readonly reads: Reads,
    readonly reasons: () => Reason[] = () => [],
  ) {}

  read(): void {
    if (this.reads.isAlert) this.reads.note(this, undefined);
  }

  touch(): void {
    this.sources?.touch(undefined, LOUD);
  }
}

/** Hears when something that it has read changes. */
export class Dependent extends Reader {
  constructor(readonly invalidate: () => void) {
    super(NOBODY);
  }

  refresh(): void {}
}

/** Whether something holds, worked out with the conclusions. So what only a ring supports does not hold. */
export class Truth extends Derived {
  readonly own: Source;
  private readonly token: Token;
  private holds = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly solver: Solver,
    private readonly name: () => string,
    private readonly test: () => boolean,
    private readonly onChange: () => void,
  ) {
    super(NOBODY);
    this.token = new Token(kernel.reads);
    this.own = sourceAt(this.token, undefined);
    this.own.provider = this;
  }

  get attribute(): string {
    return this.name();
  }

  get ruleNames(): string[] {
    return [this.name()];
  }

  get value(): boolean {
    this.token.read();
    return this.holds;
  }

  invalidate(): void {
    if (this.state !== 'stale') this.goStale(this.kernel.reads);
  }

  refresh(): void {
    this.solver.solve(this);
  }

  evaluate(): Verdict & { readonly holds: unknown } {
    const { sources, thrown, value } = this.kernel.reads.record(this.test, READ_ONLY);
    this.dependOn(this.ring === undefined ? sources : [...new Set([...this.sources, ...sources])]);
    return { failure: thrown, holds: value };
  }

  accept(verdict: (Verdict & { readonly holds?: unknown }) | undefined): void {
    if (this.holds === (verdict?.holds === true)) return;
    this.holds = !this.holds;
    this.token.touch();
    this.onChange();
  }

  fail(error: unknown): void {
    if (!this.kernel.isRepairing) throw error;
  }
}
