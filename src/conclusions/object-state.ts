import type { Kernel } from '../cascade/kernel';
import type { Attribute } from '../filters/change';
import type { Computed } from '../graph/atom';
import { Phase } from '../graph/graph';
import type { Weak } from '../values/weak';
import { ChangeEvent } from '../watch/change-event';
import type { Node } from '../watch/node';
import type { BaseValueStore } from './base-values';
import type { Checked } from './check';
import { Check } from './check';
import type { ClassRules, Statement } from './class-rules';
import type { Concluded } from './concluded-attribute';
import { ConcludedAttribute } from './concluded-attribute';

export function subjectOf({ proxy, config }: Node): ChangeEvent {
  return new ChangeEvent(proxy, proxy, config.prototype, [], undefined, undefined, config.values);
}

/** The concluded attributes and the checks of one object. */
export class ObjectState implements Concluded, Checked {
  readonly attributes = new Map<Attribute, ConcludedAttribute>();
  checks: Map<Weak<Statement>, Check> | undefined = undefined;
  private failed: Set<ConcludedAttribute> | undefined = undefined;

  constructor(
    readonly node: Node,
    public subject: ChangeEvent,
    readonly kernel: Kernel,
    readonly bases: BaseValueStore,
  ) {}

  get computeds(): Computed[] {
    return [...this.attributes.values(), ...(this.checks?.values() ?? [])];
  }

  get hasFailed(): boolean {
    return this.failed !== undefined;
  }

  /** `covered` are the attributes that hold a conclusion from elsewhere, which is withdrawn unless a rule here holds. */
  meetConclusions({ conflictSets }: ClassRules, covered: Iterable<Attribute>, isInChange: boolean): void {
    const { attributes, failed } = this;
    const retried = this.kernel.isRepairing ? undefined : failed;
    if (retried !== undefined) this.failed = undefined;
    for (const name of new Set([...conflictSets.keys(), ...attributes.keys(), ...covered])) {
      const conflictSet = conflictSets.get(name);
      const revision = conflictSet?.revision ?? 0;
      const known = attributes.get(name);
      if (known && known.conflictSet === conflictSet && known.revision === revision && !retried?.has(known))
        continue;
      const attribute = known ?? new ConcludedAttribute(this, name);
      attributes.set(name, attribute);
      attribute.conflictSet = conflictSet;
      attribute.revision = revision;
      attribute.invalidate();
      if (!isInChange) this.kernel.graph.schedule(attribute, Phase.initial);
    }
  }

  meetRequirements({ requirements }: ClassRules, isInChange: boolean): void {
    const known = this.checks;
    if (requirements.length === 0 && known === undefined) return;
    this.checks = new Map(
      requirements.map(({ ref }) => [ref, known?.get(ref) ?? new Check(this, ref, isInChange)]),
    );
    for (const [ref, check] of known ?? []) if (!this.checks.has(ref)) check.release();
  }

  retryLater(attribute: ConcludedAttribute): void {
    this.failed = (this.failed ?? new Set<ConcludedAttribute>()).add(attribute);
    this.node.config = this.node.config.drawn(-1);
  }
}
