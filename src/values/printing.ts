import { printable } from './show';

/** A line, and the lines beneath it. They are made on demand, as a tree may be too deep to recurse into. */
export interface Twig {
  readonly text: string;
  readonly beneath?: () => readonly Twig[];
}

const MAX_INDENT = 90;

export function printTree(roots: readonly Twig[]): string {
  const lines: string[] = [];
  const pending = roots.map((twig) => ({ twig, lead: '', indent: '' })).reverse();
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    lines.push(next.lead + printable(next.twig.text));
    const indent = next.indent.slice(-MAX_INDENT);
    const twigs = next.twig.beneath?.() ?? [];
    for (let i = twigs.length - 1; i >= 0; i--) {
      const isLast = i === twigs.length - 1;
      pending.push({
        twig: twigs[i] as Twig,
        lead: indent + (isLast ? '└─ ' : '├─ '),
        indent: indent + (isLast ? '   ' : '│  '),
      });
    }
  }
  return lines.join('\n');
}

/** A rule's name, with its filters unless they are its name. */
export function titleOf(name: string, filters: string | undefined): string {
  return name === filters || filters === 'when()' ? name : `${name}  ${filters}`;
}

/** Adds members that JSON, spreading and equality do not see. */
export function withHidden<T extends object, Members extends object>(data: T, members: Members): T & Members {
  for (const [name, value] of Object.entries(members)) Object.defineProperty(data, name, { value });
  return data as T & Members;
}
