export { createFacts } from './create-facts';
export type {
  Chain,
  ChainExplanation,
  Collect,
  Conclude,
  Facts,
  FactsOptions,
  Match,
  MatchContext,
  MatchOptions,
  Quantifier,
  SlotExplanation,
} from './types';
