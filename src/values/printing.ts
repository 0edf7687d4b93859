import { printable } from './show';

/** A node of a printed tree. Its children are made on demand, as the tree may be too deep to build by recursion. */
export interface Twig {
  readonly text: string;
  readonly beneath?: () => readonly Twig[];
}

const MAX_INDENT = 90;

export function printTree(roots: readonly Twig[]): string {
  const lines: string[] = [];
  const pending = roots.map((node) => ({ node, lead: '', indent: '' })).reverse();
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    lines.push(next.lead + printable(next.node.text));
    const indent = next.indent.slice(-MAX_INDENT);
    const children = next.node.beneath?.() ?? [];
    for (let i = children.length - 1; i >= 0; i--) {
      const isLast = i === children.length - 1;
      pending.push({
        node: children[i] as Twig,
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

/** Adds non-enumerable members, which JSON, spreading and equality ignore. */
export function withHidden<T extends object, Members extends object>(data: T, members: Members): T & Members {
  for (const [name, value] of Object.entries(members)) Object.defineProperty(data, name, { value });
  return data as T & Members;
}
