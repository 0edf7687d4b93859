import { pathsIn, typeAt } from '../../data/dmn/item-types';
import type { GraphNode } from '../../data/dmn/node';
import { simpleNameOf } from '../../data/feel/types';
import { MEASURE, type Uses } from '../../data/feel/uses';
import { LIMITS } from '../../data/limits';
import type { Input, InputType } from '../decider';

const INPUT_TYPES: Readonly<Record<string, InputType>> = {
  number: 'number',
  boolean: 'boolean',
  date: 'date',
  'date and time': 'date',
};

const inputTypeOf = (kind: string): InputType => INPUT_TYPES[kind] ?? 'text';

/** A value that one column of the facts gives. */
interface Leaf {
  readonly name: string;
  readonly declared: string | undefined;
  readonly isPart: boolean;
  readonly uses: readonly Uses[];
}

/** A structured input has a leaf for each component, and one with no type for each entry that the model reads. */
function leavesOf(input: GraphNode): Leaf[] {
  const reached = (all: readonly Uses[]): Uses[] => [...new Set(all.flatMap((it) => [...it.reach()]))];
  const partOf = (all: readonly Uses[], key: string): Uses[] =>
    reached(all.flatMap(({ parts }) => parts.get(key) ?? []));
  const paths = pathsIn(input.type);
  const leaves = paths.map(
    (path): Leaf => ({
      name: [input.name, ...path].join('.'),
      declared: simpleNameOf(typeAt(input.type, path)),
      isPart: paths.length > 1,
      uses: path.reduce(partOf, reached([input.uses])),
    }),
  );
  for (const { name, declared, uses } of leaves) {
    // A recursive function may read ever deeper entries.
    if (declared !== undefined || leaves.length > LIMITS.columns || name.split('.').length > 5) continue;
    for (const key of new Set(uses.flatMap(({ parts }) => [...parts.keys()])))
      leaves.push({ name: `${name}.${key}`, declared, isPart: true, uses: partOf(uses, key) });
  }
  return leaves;
}

/** The kinds that a value is used as, or else those of the values that it is compared with. */
function kindsOf(uses: readonly Uses[]): Set<string> {
  const kindsIn = (all: Iterable<Uses>): Set<string> => new Set([...all].flatMap(({ kinds }) => [...kinds]));
  const own = kindsIn(uses);
  if ([...own].some((kind) => kind !== MEASURE)) return own;
  const all = new Set(uses);
  for (const { peers } of all) for (const peer of peers) for (const it of peer.reach()) all.add(it);
  return kindsIn(all);
}

/** The columns that some inputs are read from. One with no declared type has the type that the model uses it as. */
export function inputsOf(nodes: readonly GraphNode[], graph: readonly GraphNode[]): Input[] {
  const columns = graph.flatMap(({ tables }) => tables.flatMap((table) => table.columns));
  const leaves = nodes.flatMap(leavesOf);
  return leaves.map(({ name, declared, isPart, uses }): Input => {
    const codes = uses.flatMap(({ texts }) => [...texts]);
    const known = declared ?? columns.find((column) => column.name === name)?.expected;
    if (known !== undefined) return { name, type: inputTypeOf(known), isOptional: isPart, codes };
    const kinds = kindsOf(uses);
    const isMeasure = kinds.delete(MEASURE);
    const [type, second] = new Set([...kinds].map(inputTypeOf));
    if (type !== undefined && second === undefined && !(isMeasure && kinds.has('string')))
      return { name, type, isOptional: true, codes, keepsJsonText: type === 'date' };
    if (type !== undefined) return { name, type: 'guess', isOptional: true, texts: codes };
    const others = new Set(uses.flatMap(({ peers }) => [...peers]));
    const peers = leaves.filter((leaf) => leaf.uses.some((it) => others.has(it))).map((leaf) => leaf.name);
    return { name, type: 'guess', isOptional: true, isMeasure, peers };
  });
}
