import { type ComponentProps, type ReactNode, useId } from 'react';

interface Props extends ComponentProps<'input'> {
  label: string;
  message: string | undefined;
  /** Shown while there is no message. */
  hint?: string;
  /** Stands beside the input. */
  action?: ReactNode;
}

/** An input with its label, and a line beneath it that a screen reader reads with the input and when it changes. */
export function Field({ label, message, hint, action, ...input }: Props) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="line">
        <input
          id={id}
          aria-invalid={message !== undefined}
          aria-describedby={`${id}-note`}
          required
          {...input}
        />
        {action}
      </div>
      <small id={`${id}-note`} className={message && 'no'} aria-live="polite">
        {message ?? hint}
      </small>
    </div>
  );
}
