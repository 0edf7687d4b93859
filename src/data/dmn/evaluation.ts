import { UsageError } from '../../values/errors';
import { readerOf } from '../../values/paths';
import { quote } from '../../values/show';
import { Meter } from '../feel/meter';
import { propertyOf } from '../feel/operators';
import type { Frame } from '../feel/syntax';
import type { Value } from '../feel/values';
import { respelt } from '../tables/paths';
import { hasAttribute } from './convert';
import type { Part } from './graph';
import type { ItemTypes } from './item-types';

/** One asking of a model. Each part is worked out once, when it is first needed. */
export class Run {
  readonly meter = new Meter();
  private readonly values = new Map<Part, Value>();
  /** The complaint that already names the decision at fault. */
  private placed: unknown = undefined;

  constructor(
    private readonly types: ItemTypes,
    private readonly inputs: object,
  ) {}

  valueOf(part: Part): Value {
    if (!this.values.has(part))
      this.values.set(
        part,
        part.kind === 'inputData' ? this.input(part) : this.meter.nest(() => this.work(part)),
      );
    return this.values.get(part) ?? null;
  }

  frameOf({ bindings }: Part): Frame {
    const get = (name: string): Value | undefined => {
      const { part, output } = bindings.get(name) ?? {};
      const value = part && this.valueOf(part);
      const isEntry = output !== undefined && value !== undefined && part?.table?.outputs.length !== 1;
      return isEntry ? propertyOf(value, output, this.meter) : value;
    };
    return { get, meter: this.meter };
  }

  private work(part: Part): Value {
    const { evaluate, title } = part;
    if (evaluate === undefined) {
      if (hasAttribute(this.inputs, part.name)) return this.input(part);
      throw new UsageError(`${title} has no logic. Give its value among the inputs.`);
    }
    try {
      return evaluate(this.frameOf(part));
    } catch (error) {
      if (error instanceof UsageError && error !== this.placed)
        this.placed = new UsageError(`${title}: ${error.message}`);
      throw error instanceof UsageError ? this.placed : error;
    }
  }

  private input(part: Part): Value {
    const { inputs } = this;
    const key =
      [part.variable, part.name].find((name) => hasAttribute(inputs, name)) ?? respelt(inputs, part.name);
    // A name that nothing declares may as well be a slip in the model.
    if (key === undefined && part.element === undefined)
      throw new UsageError(
        `It reads ${quote(part.name)}, which is not among the inputs. Give it, as null if it has no value.`,
      );
    return key === undefined
      ? null
      : this.types.convert(readerOf(key)(inputs), part.typeRef, quote(part.name));
  }
}
