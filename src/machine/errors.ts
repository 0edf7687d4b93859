import { registerError, VoluteError } from '../values/errors';
import { quote, show } from '../values/show';

/** Why a transition cannot happen. */
export interface Refusal<S = string, E = string> {
  readonly state: S;
  readonly event: string | undefined;
  /** Where it would have led, if that is known. */
  readonly to: string | undefined;
  /** The name, or the source, of the guard or hook that refused. */
  readonly guard: string | undefined;
  readonly reason: string;
  /** The events that are possible instead. */
  readonly allowed: readonly E[];
}

/** A refused transition. Nothing of it is left. */
export class TransitionError extends VoluteError implements Refusal {
  static {
    registerError(TransitionError, 'TransitionError');
  }

  override readonly name: string = 'TransitionError';
  readonly state: string;
  readonly event: string | undefined;
  readonly to: string | undefined;
  readonly guard: string | undefined;
  readonly reason: string;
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

/** An object or a row whose state is none of the machine's. */
export class UnknownStateError extends VoluteError {
  static {
    registerError(UnknownStateError, 'UnknownStateError');
  }

  override readonly name: string = 'UnknownStateError';

  constructor(
    machine: string,
    readonly value: unknown,
    readonly states: readonly string[],
  ) {
    super(
      `${machine} is ${show(value)}, which is none of ${states.map(quote).join(', ')}. If a state had that name, give it renamedFrom: ${show(value)}.`,
    );
  }
}

/** A definition that cannot be right. */
export class DefinitionError extends VoluteError {
  static {
    registerError(DefinitionError, 'DefinitionError');
  }

  override readonly name: string = 'DefinitionError';

  constructor(
    /** Where in the definition, such as `events.pay.to`. */
    readonly place: string,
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
