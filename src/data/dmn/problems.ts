import { UsageError } from '../../values/errors';

/**
 * A fault that a lenient DMN model has answered with `null`.
 *
 * @example
 * const { problems } = await readDmn(await readFile('loan.dmn'), { lenient: true });
 * for (const { name, message } of problems) console.warn(name, message);
 */
export interface Problem {
  /** The name of the decision, knowledge model, service, type or import at fault. */
  readonly name: string;
  /** What the error would have said. */
  readonly message: string;
}

/** A part of a model, with the words that messages name it by, such as "The decision 'Rate'". */
export interface Part {
  readonly name: string;
  readonly title: string;
}

/** A model may be asked for ever, and each message may quote another input. */
const MAX_WHILE_DECIDING = 1000;

/** Where the faults of a model go: into an error, or for a lenient model into a list. */
export class Problems {
  readonly list: Problem[] = [];
  private readonly messages = new Set<string>();
  private room = Infinity;

  constructor(readonly isLenient: boolean) {}

  /** Runs a step of reading a part, and returns whether it went well. */
  attempt(part: Part, step: () => void): boolean {
    try {
      step();
      return true;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.report(part, error.message);
      return false;
    }
  }

  report({ name, title }: Part, cause: string): null {
    const message = `${title}: ${cause}`;
    if (!this.isLenient) throw new UsageError(message);
    if (!this.messages.has(message) && this.room-- > 0) {
      this.messages.add(message);
      this.list.push({ name, message });
    }
    return null;
  }

  endReading(): void {
    this.room = MAX_WHILE_DECIDING;
  }
}
