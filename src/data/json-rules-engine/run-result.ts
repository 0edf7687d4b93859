import type { Run } from './run';
import type { RuleResult, RunResult } from './types';

const RUN: unique symbol = Symbol('run');

interface Holder {
  readonly [RUN]: { readonly run: Run; results?: RuleResult[]; failureResults?: RuleResult[] };
}

function resultsGetter(key: 'results' | 'failureResults'): PropertyDescriptor {
  return {
    get(this: Holder) {
      const state = this[RUN];
      state[key] ??= state.run.findings
        .filter(({ holds }) => holds === (key === 'results'))
        .map((it) => it.result);
      return state[key];
    },
  };
}

// All results share their getters. With getters of its own, each would take microseconds to make.
const RESULTS = /* @__PURE__ */ resultsGetter('results');
const FAILURE_RESULTS = /* @__PURE__ */ resultsGetter('failureResults');
const ALMANAC: PropertyDescriptor = {
  get(this: Holder) {
    return this[RUN].run.almanac;
  },
};

/** A plain object of the events. The rest is not enumerable, and is made when it is first read. */
export function runResultOf(run: Run): RunResult {
  const result = { events: run.events, failureEvents: run.failureEvents };
  Object.defineProperty(result, RUN, { value: { run } });
  Object.defineProperty(result, 'results', RESULTS);
  Object.defineProperty(result, 'failureResults', FAILURE_RESULTS);
  return Object.defineProperty(result, 'almanac', ALMANAC) as RunResult;
}
