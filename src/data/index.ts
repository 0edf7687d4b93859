export type { Problem } from './dmn/problems';
export { type DmnOptions, type Model, readDmn } from './dmn/read-dmn';
export type { RulesDocument } from './json/format';
export { loadRules } from './json/load-rules';
export { saveRules } from './json/save-rules';
export { fromJsonRulesEngine } from './json-rules-engine/rule-set';
export type { Almanac, Events, RuleEvent, RuleResult, RuleSet, RunResult } from './json-rules-engine/types';
export { readTable, type TableOptions } from './sheets/read-table';
export type {
  CheckOptions,
  Findings,
  Gap,
  Miss,
  Outputs,
  Overlap,
  Table,
  TableColumn,
  TableExplanation,
} from './tables/types';
