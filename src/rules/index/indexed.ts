import type { Occurrence } from '../../filters/change';
import type { FilterData } from '../../filters/data';
import type { Ordered } from '../turns';

/** What the index needs of a rule. */
export interface Indexed extends Ordered {
  readonly filters: readonly FilterData[];
  /** Whether the class and the attribute of a change alone decide whether the rule matches. */
  readonly goesByKind: boolean;
  /** Set on conclusions and requirements, which `all` lists and `select` never returns. */
  readonly claim?: unknown;
  /** The id of the last selection that proved the rule to match. Only the index writes this. */
  provenIn: number;
  matches(occurrence: Occurrence): boolean;
}
