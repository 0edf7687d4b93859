export { createFacts } from './create-facts';
export { average, count, type Figure, max, min, sum } from './figures';
export type {
  Aggregate,
  Chain,
  ChainExplanation,
  Collect,
  Conclude,
  Facts,
  FactsOptions,
  InsertOptions,
  Match,
  MatchContext,
  MatchOptions,
  Quantifier,
  Results,
  SlotExplanation,
} from './types';
