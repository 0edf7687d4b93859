import { VirtualTimeScheduler } from 'rxjs';
import { createEngine } from 'volute';

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** An engine whose time starts at `start`, and stands still until `advance` moves it. */
export function timedEngine(start = 0) {
  const scheduler = new VirtualTimeScheduler();
  scheduler.frame = start;
  const advance = (ms) => {
    const to = scheduler.frame + ms;
    scheduler.maxFrames = to;
    scheduler.flush();
    scheduler.frame = to;
  };
  return { engine: createEngine({ scheduler }), scheduler, advance };
}
