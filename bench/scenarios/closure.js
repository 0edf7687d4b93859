import { seeded, times } from '../random.js';
import { runClips } from './clips.js';
import { factClasses, timeOf } from './programs.js';

// The paths of a graph are inferred from its edges. Then some edges are cut, one at a time, and the paths that needed them
// go. Each engine has the same three rules, and gives the paths that are left.

/** Edges only lead forward, because `logical` in CLIPS keeps facts that support each other in a cycle. */
export function graphOf(nodes) {
  const random = seeded();
  const edges = times(nodes, (from) =>
    [1 + random(4), 5 + random(6)].map((step) => ({ from, to: from + step })),
  )
    .flat()
    .filter(({ to }) => to < nodes);
  return { edges, cuts: edges.filter((_, i) => i % 5 === 0) };
}

const [Edge, Path, Cut] = factClasses(3);

async function volute({ edges, cuts }) {
  const { createEngine, ref } = await import('volute');
  const { createFacts } = await import('volute/facts');
  const engine = createEngine();
  const { insert, retract, match, all } = createFacts(engine);
  match('edge', Edge).infer(({ edge }) => new Path({ from: edge.from, to: edge.to }));
  match('path', Path)
    .match('edge', Edge, { from: ref('path.to') })
    .infer(({ path, edge }) => new Path({ from: path.from, to: edge.to }));
  match('cut', Cut)
    .match('edge', Edge, { from: ref('cut.from'), to: ref('cut.to') })
    .do(({ edge }) => void retract(edge));
  const ms = timeOf(() =>
    engine.transaction(() => {
      for (const edge of edges) insert(new Edge(edge));
      for (const cut of cuts) insert(new Cut(cut));
    }),
  );
  return { ms, rows: all(Path).map(({ from, to }) => [from, to]) };
}

const clipsRules = `
(defrule direct (logical (edge ?from ?to)) => (assert (path ?from ?to)))
(defrule onward (logical (path ?from ?via) (edge ?via ?to)) => (assert (path ?from ?to)))
(defrule cut (declare (salience -1)) (cut ?from ?to) ?edge <- (edge ?from ?to) => (retract ?edge))`;

const CLIPS = ({ edges, cuts }) =>
  runClips(
    clipsRules,
    [
      ...edges.map(({ from, to }) => `(edge ${from} ${to})`),
      ...cuts.map(({ from, to }) => `(cut ${from} ${to})`),
    ],
    'path',
  );

export const closure = { volute, CLIPS };
