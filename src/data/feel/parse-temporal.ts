import { Duration } from './duration';
import { Moment } from './moment';

/** What `@"…"` stands for. */
export function parseTemporal(text: string): Moment | Duration | null {
  return (
    Moment.parse('date', text) ??
    Moment.parse('time', text) ??
    Moment.parse('date and time', text) ??
    Duration.parse(text)
  );
}
