import { type PluginHost, Reaction } from '../../plugin';
import type { Fingerprint, Fingerprints } from './fingerprint';

/**
 * The watched data that an inferred fact holds, such as an array of the fact that it was made from. If that changes, the
 * fact no longer stands for the other matches that inferred an equal one.
 */
export class SharedData {
  private readonly original: Fingerprint;
  private reaction: Reaction | undefined = undefined;

  constructor(
    private readonly data: readonly object[],
    private readonly fingerprints: Fingerprints,
  ) {
    this.original = fingerprints.of(data);
  }

  get isUnchanged(): boolean {
    return this.fingerprints.areEqual(this.original, this.fingerprints.of(this.data));
  }

  watch({ graph }: PluginHost, onChange: () => void): void {
    this.release();
    this.reaction = new Reaction(() => this.isUnchanged, onChange);
    graph.track(this.reaction);
  }

  release(): void {
    this.reaction?.release();
  }
}
