import type { Attribute, Occurrence } from '../filters/change';
import { type Reader, readerOf } from '../values/paths';
import { answerFor, type Question } from './index-keys';

/** Reads the answer to one question about values. Forks share it, so that a selection asks only once. */
export class Probe {
  /** The selection that asked last, and where that keeps the answer. */
  askedIn = 0;
  slot = 0;
  private readonly read: Reader | undefined;

  constructor(
    private readonly question: Question,
    name: Attribute,
  ) {
    this.read = question === 'state' || question === 'path' ? readerOf(name) : undefined;
  }

  ask(occurrence: Occurrence): unknown {
    if (this.read !== undefined) return answerFor(this.read(occurrence.state));
    return answerFor(this.question === 'value' ? occurrence.value : occurrence.previous);
  }
}

const MAX_SHARED = 1000;
const shared = new Map<string, Probe>();

export function probeFor(question: Question, name: Attribute): Probe {
  if (typeof name === 'symbol') return new Probe(question, name);
  if (shared.size > MAX_SHARED) shared.clear();
  const id = `${question} ${name}`;
  const probe = shared.get(id) ?? new Probe(question, name);
  shared.set(id, probe);
  return probe;
}
