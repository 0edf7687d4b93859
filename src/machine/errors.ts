import { registerError, VoluteError } from '../values/errors';
import { quote, show } from '../values/show';

/** Why a transition cannot happen. */
export interface Refusal<S = string, E = string> {
  /** The state that the object is in. */
  readonly state: S;
  /** The event that was refused, if there was one. */
  readonly event: string | undefined;
  /** The state that the transition would have led to, if that is known. */
  readonly to: string | undefined;
  /** The name of the guard or hook that refused, or its source if it has no name. */
  readonly guard: string | undefined;
  /** Why the transition was refused, such as the text that was passed to `halt`. */
  readonly reason: string;
  /** The events that are possible instead. */
  readonly allowed: readonly E[];
}

/**
 * Thrown when a transition is refused, because the current state has no such transition, a guard failed, or `halt`
 * was called. The object stays in its state.
 *
 * @example
 * try {
 *   checkout.fire(order, 'ship');
 * } catch (error) {
 *   if (error instanceof TransitionError) console.log(error.reason, error.allowed);
 * }
 */
export class TransitionError extends VoluteError implements Refusal {
  static {
    registerError(TransitionError, 'TransitionError');
  }

  override readonly name: string = 'TransitionError';
  /** The state that the object is in. */
  readonly state: string;
  /** The event that was refused, if there was one. */
  readonly event: string | undefined;
  /** The state that the transition would have led to, if that is known. */
  readonly to: string | undefined;
  /** The name of the guard or hook that refused, or its source if it has no name. */
  readonly guard: string | undefined;
  /** Why the transition was refused, such as the text that was passed to `halt`. */
  readonly reason: string;
  /** The events that are possible instead. */
  readonly allowed: readonly string[];

  constructor(machine: string, { state, event, to, guard, reason, allowed }: Refusal) {
    const attempt = event === undefined ? `go to ${show(to)}` : `fire ${show(event)}`;
    const others =
      allowed.length === 0 ? 'No event is allowed.' : `Allowed: ${allowed.map(quote).join(', ')}.`;
    super(`${machine} cannot ${attempt} from ${quote(state)}: ${reason.replace(/\.$/, '')}. ${others}`);
    this.state = state;
    this.event = event;
    this.to = to;
    this.guard = guard;
    this.reason = reason;
    this.allowed = allowed;
  }
}

/**
 * Thrown when an object or a row is in a state that the machine does not have. If you have renamed a state, list
 * its old name in `renamedFrom`.
 *
 * @example
 * order.status = 'lost';
 * checkout.stateOf(order); // throws UnknownStateError
 */
export class UnknownStateError extends VoluteError {
  static {
    registerError(UnknownStateError, 'UnknownStateError');
  }

  override readonly name: string = 'UnknownStateError';

  constructor(
    machine: string,
    /** The value that was found in the attribute. */
    readonly value: unknown,
    /** The states that the machine has. */
    readonly states: readonly string[],
  ) {
    super(
      `${machine} is ${show(value)}, which is none of ${states.map(quote).join(', ')}. If a state had that name, give it renamedFrom: ${show(value)}.`,
    );
  }
}

/**
 * Thrown when the definition of a machine has a mistake. The message says where it is.
 *
 * @example loadMachine(Order, { states: ['cart'], events: { pay: { to: 'paid' } } }); // throws DefinitionError
 */
export class DefinitionError extends VoluteError {
  static {
    registerError(DefinitionError, 'DefinitionError');
  }

  override readonly name: string = 'DefinitionError';

  constructor(
    /** Where the mistake is in the definition, such as `events.pay.to`. */
    readonly place: string,
    /** What is wrong there. */
    readonly problem: string,
  ) {
    super(`Bad machine definition at ${place}: ${problem}`);
  }
}

/** What `halt` throws. The code that runs the guard or hook turns it into a refusal. */
export class Halt extends VoluteError {
  static {
    registerError(Halt, 'Halt');
  }
}
