import type { Terminal } from './streams';

const EVERY_MS = 200;
const CLEAR = '\r\u001b[K';

/** A progress line on the terminal. It is left out if the results go to the terminal too. */
export class Progress {
  private shownAt: number | undefined = undefined;

  constructor(
    private readonly terminal: Terminal,
    private readonly size: number | undefined,
  ) {}

  show(rows: number, bytes: number | undefined): void {
    const { stdout, stderr } = this.terminal;
    if (!stderr.isTTY || stdout.isTTY || Date.now() - (this.shownAt ?? 0) < EVERY_MS) return;
    this.shownAt = Date.now();
    const share = this.size && bytes ? ` (${Math.floor((100 * bytes) / this.size)}%)` : '';
    stderr.write(`${CLEAR}${rows.toLocaleString('en')} rows${share}`);
  }

  end(): void {
    if (this.shownAt !== undefined) this.terminal.stderr.write(CLEAR);
  }
}
