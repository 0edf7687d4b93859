const TIME = /^(\d{1,4})(?::([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?)?(?: ?([ap])\.?m\.?|Z)?$/i;

/** The seconds in a time of day or a length of time: `9:30`, `09:30:15`, `2 PM`, `36:00`. */
export function secondsIn(text: string): number | undefined {
  const [, hours, minutes, seconds = 0, half] = TIME.exec(text.replace(/\s/g, ' ')) ?? [];
  if (half === undefined ? minutes === undefined : Number(hours) > 12) return undefined;
  const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0);
  return 3600 * hour + 60 * Number(minutes ?? 0) + Number(seconds);
}

/** A time as `09:30:00`, and before that as `09:30` if it is on the minute. */
export function clockTexts(seconds: number): string[] {
  const padded = (count: number): string => (count < 10 ? `0${count}` : String(count));
  const short = `${padded(Math.floor(seconds / 3600))}:${padded(Math.floor(seconds / 60) % 60)}`;
  return seconds % 60 === 0 ? [short, `${short}:00`] : [`${short}:${padded(seconds % 60)}`];
}
