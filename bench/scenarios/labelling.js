import { seeded, times } from '../random.js';
import { runClips } from './clips.js';
import { factClasses, timeOf } from './programs.js';

// Line labelling in the manner of Waltz. Lines become junctions, each junction gets every labelling of its shape, and a
// labelling goes when a neighbour has none that agrees with it. Both engines make their rules from the same tables, and
// give the label of each line that has only one left.

const STAGES = ['split', 'join', 'propose', 'outline', 'prune', 'label', 'done'];

/** A line is convex, concave, or hides what is on its left as it runs in or out. This is its label from the other end. */
const REVERSE = { plus: 'plus', minus: 'minus', in: 'out', out: 'in' };

/** The arms of a junction go anticlockwise, from its widest gap. */
const ARMS = ['a', 'b', 'c'];
const LABELLINGS = Object.entries({
  corner: ['in out', 'out in', 'out plus', 'plus in', 'minus out', 'in minus'],
  arrow: ['in plus out', 'plus minus plus', 'minus plus minus'],
  fork: ['plus plus plus', 'minus minus minus', 'out in minus', 'minus out in', 'in minus out'],
}).flatMap(([shape, all]) => all.map((labels) => ({ shape, labels: labels.split(' ') })));

/** For rays in the order of their angles. With `[i, j, isWide]`, ray j is more, or less, than 180° past ray i. */
const SHAPES = [
  { shape: 'arrow', order: [0, 1, 2], gaps: [[0, 2, false]] },
  { shape: 'arrow', order: [1, 2, 0], gaps: [[0, 1, true]] },
  { shape: 'arrow', order: [2, 0, 1], gaps: [[1, 2, true]] },
  {
    shape: 'fork',
    order: [0, 1, 2],
    gaps: [
      [0, 1, false],
      [1, 2, false],
      [0, 2, true],
    ],
  },
  { shape: 'corner', order: [0, 1], gaps: [[0, 1, false]] },
  { shape: 'corner', order: [1, 0], gaps: [[0, 1, true]] },
];

/** Boxes in random views, each with 7 points and 9 lines. */
export function drawingOf(boxes) {
  const random = seeded();
  const [points, lines] = [[], []];
  for (let box = 0; box < boxes; box++) {
    const turn = random(360);
    const angles = times(3, (i) => (turn + 120 * i + random(40)) % 360);
    const [xs, middle] = [angles.map((angle) => Math.cos((angle * Math.PI) / 180)), 7 * box];
    points.push({ id: middle, box, x: 0 });
    for (let i = 0; i < 3; i++) {
      const next = (i + 1) % 3;
      const [tip, corner] = [middle + 1 + i, middle + 4 + i];
      points.push(
        { id: tip, box, x: Math.round(1000 * xs[i]) },
        { id: corner, box, x: Math.round(1000 * (xs[i] + xs[next])) },
      );
      lines.push(
        { from: middle, to: tip, angle: angles[i] },
        { from: tip, to: corner, angle: angles[next] },
        { from: middle + 1 + next, to: corner, angle: angles[i] },
      );
    }
  }
  return { points, lines };
}

const [Stage, Point, Line, Ray, Junction, Option, Arm, Label] = factClasses(8);

async function volute({ points, lines }) {
  const { createEngine, gt, noneOf, ref } = await import('volute');
  const { createFacts } = await import('volute/facts');
  const { insert, retract, match, all } = createFacts(createEngine());
  const during = (name) => match('stage', Stage, { name });

  for (const [i, name] of STAGES.slice(0, -1).entries())
    during(name).do(({ stage }) => void Object.assign(stage, { name: STAGES[i + 1] }), { priority: -1 });
  during('split')
    .match('line', Line)
    .do(({ line }) => {
      const { from, to, angle } = line;
      retract(line);
      insert(new Ray({ at: from, to, angle }));
      insert(new Ray({ at: to, to: from, angle: (angle + 180) % 360 }));
    });
  for (const { shape, order, gaps } of SHAPES) {
    let chain = during('join').match('r0', Ray);
    for (let i = 1; i < order.length; i++)
      chain = chain.match(`r${i}`, Ray, { at: ref('r0.at'), angle: gt(ref(`r${i - 1}.angle`)) });
    chain
      .none(Ray, { at: ref('r0.at'), to: noneOf(...order.map((i) => ref(`r${i}.to`))) })
      .where((rays) =>
        gaps.every(([i, j, isWide]) => rays[`r${j}`].angle - rays[`r${i}`].angle > 180 === isWide),
      )
      .do((slots) => {
        const rays = order.map((i) => slots[`r${i}`]);
        const [a, b, c] = rays.map(({ to }) => to);
        insert(new Junction({ at: rays[0].at, shape, a, b, c }));
        for (const ray of rays) retract(ray);
      });
  }
  for (const [option, { shape, labels }] of LABELLINGS.entries())
    during('propose')
      .match('junction', Junction, { shape })
      .do(({ junction }) => {
        const { at } = junction;
        insert(new Option({ at, option }));
        for (const [i, label] of labels.entries())
          insert(new Arm({ at, option, to: junction[ARMS[i]], label }));
      });
  // The rightmost junction of a box is on its outline, so its first arm runs in.
  during('outline')
    .match('point', Point)
    .none(Point, { box: ref('point.box'), x: gt(ref('point.x')) })
    .match('junction', Junction, { at: ref('point.id') })
    .match('arm', Arm, { at: ref('point.id'), to: ref('junction.a'), label: noneOf('in') })
    .match('option', Option, { at: ref('point.id'), option: ref('arm.option') })
    .do(({ option }) => void retract(option));
  for (const [label, reverse] of Object.entries(REVERSE))
    during('prune')
      .match('arm', Arm, { label })
      .none(Arm, { at: ref('arm.to'), to: ref('arm.at'), label: reverse })
      .match('option', Option, { at: ref('arm.at'), option: ref('arm.option') })
      .do(({ option }) => void retract(option));
  during('prune')
    .match('arm', Arm)
    .none(Option, { at: ref('arm.at'), option: ref('arm.option') })
    .do(({ arm }) => void retract(arm));
  during('label')
    .match('arm', Arm)
    .none(Arm, { at: ref('arm.at'), to: ref('arm.to'), label: noneOf(ref('arm.label')) })
    .none(Label, { at: ref('arm.at'), to: ref('arm.to') })
    .do(({ arm: { at, to, label } }) => void insert(new Label({ at, to, label })));

  const ms = timeOf(() => {
    for (const point of points) insert(new Point(point));
    for (const line of lines) insert(new Line(line));
    insert(new Stage({ name: STAGES[0] }));
  });
  return { ms, rows: all(Label).map(({ at, to, label }) => [at, to, label]) };
}

const clipsRules = [
  ...STAGES.slice(0, -1).map(
    (name, i) => `(defrule after-${name} (declare (salience -1)) ?stage <- (stage ${name}) =>
      (retract ?stage) (assert (stage ${STAGES[i + 1]})))`,
  ),
  `(defrule split (stage split) ?line <- (line ?from ?to ?angle) =>
    (retract ?line) (assert (ray ?from ?to ?angle) (ray ?to ?from (mod (+ ?angle 180) 360))))`,
  ...SHAPES.map(
    ({ shape, order, gaps }, n) => `(defrule join-${n} (stage join)
      ${times(order.length, (i) => `?r${i} <- (ray ?at ?to${i} ?angle${i}${i ? `&:(> ?angle${i} ?angle${i - 1})` : ''})`).join(' ')}
      (not (ray ?at ${order.map((i) => `~?to${i}`).join('&')} ?))
      ${gaps.map(([i, j, isWide]) => `(test (${isWide ? '>' : '<='} (- ?angle${j} ?angle${i}) 180))`).join(' ')} =>
      (assert (junction ?at ${shape} ${times(3, (i) => (i in order ? `?to${order[i]}` : 'nil')).join(' ')}))
      (retract ${order.map((i) => `?r${i}`).join(' ')}))`,
  ),
  ...LABELLINGS.map(
    (
      { shape, labels },
      option,
    ) => `(defrule propose-${option} (stage propose) (junction ?at ${shape} ?a ?b ?c) =>
      (assert (option ?at ${option}) ${labels.map((label, i) => `(arm ?at ${option} ?${ARMS[i]} ${label})`).join(' ')}))`,
  ),
  `(defrule outline (stage outline) (point ?at ?box ?x) (not (point ? ?box ?other&:(> ?other ?x)))
    (junction ?at ? ?a ? ?) (arm ?at ?n ?a ~in) ?option <- (option ?at ?n) => (retract ?option))`,
  ...Object.entries(REVERSE).map(
    ([label, reverse]) => `(defrule prune-${label} (stage prune) (arm ?at ?n ?to ${label})
      (not (arm ?to ? ?at ${reverse})) ?option <- (option ?at ?n) => (retract ?option))`,
  ),
  '(defrule drop (stage prune) ?arm <- (arm ?at ?n ? ?) (not (option ?at ?n)) => (retract ?arm))',
  `(defrule label (stage label) (arm ?at ? ?to ?label) (not (arm ?at ? ?to ~?label)) (not (label ?at ?to ?)) =>
    (assert (label ?at ?to ?label)))`,
].join('\n');

const CLIPS = ({ points, lines }) =>
  runClips(
    clipsRules,
    [
      ...points.map(({ id, box, x }) => `(point ${id} ${box} ${x})`),
      ...lines.map(({ from, to, angle }) => `(line ${from} ${to} ${angle})`),
      `(stage ${STAGES[0]})`,
    ],
    'label',
  );

export const labelling = { volute, CLIPS };
