export { createFacts } from './create-facts';
export type { Chain, ChainExplanation, Facts, FactsOptions, SlotExplanation } from './types';
