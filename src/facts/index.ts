export { createFacts } from './create-facts';
export type { Chain, ChainExplanation, Facts, FactsOptions, Quantifier, SlotExplanation } from './types';
