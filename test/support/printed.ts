import { format } from 'node:util';
import { vi } from 'vitest';

/** What some code prints with console.log. */
export async function printedBy(run) {
  const lines = [];
  const spy = vi.spyOn(console, 'log').mockImplementation((...args) => lines.push(format(...args)));
  try {
    await run();
  } finally {
    spy.mockRestore();
  }
  return lines.join('\n');
}
