import { createEngine, gt, lt, lte, noneOf, ref } from 'volute';
import { createFacts } from 'volute/facts';

// A ward's roster. Times are hours since Monday began.

class Nurse {
  hours = 0;

  constructor(
    readonly name: string,
    readonly maxHours: number,
  ) {}
}

class Shift {
  nurse: string | null = null;

  constructor(
    readonly title: string,
    readonly start: number,
    readonly end: number,
  ) {}
}

class Leave {
  constructor(
    readonly nurse: string,
    readonly start: number,
    readonly end: number,
  ) {}
}

class Gap {
  constructor(readonly shift: string) {}
}

const engine = createEngine();
const facts = createFacts(engine);
const shifts = facts.match('shift', Shift);
const overlapping = { nurse: ref('shift.nurse'), start: lt(ref('shift.end')), end: gt(ref('shift.start')) };

facts
  .match('nurse', Nurse)
  .collect('shifts', Shift, { nurse: ref('nurse.name') })
  .conclude('nurse', { hours: ({ shifts }) => shifts.reduce((sum, { start, end }) => sum + end - start, 0) });
engine.when(Nurse).require({ hours: lte(ref('maxHours')) });

shifts.some(Leave, overlapping).do(({ shift }) => {
  shift.nurse = null;
});
facts
  .match('shift', Shift, { nurse: noneOf(null) })
  .match('other', Shift, { ...overlapping, title: noneOf(ref('shift.title')) })
  .do(({ shift, other }) => {
    throw new RangeError(`${shift.title} overlaps ${other.title}`);
  });
facts.match('shift', Shift, { nurse: null }).infer(({ shift }) => new Gap(shift.title));

const nurse = facts.insert(new Nurse('A', 16));
const early = facts.insert(new Shift('Monday early', 6, 14));
const day = facts.insert(new Shift('Monday day', 9, 17));
const night = facts.insert(new Shift('Tuesday night', 44, 56));

function attempt(change: () => unknown): void {
  try {
    change();
    const gaps = facts.all(Gap).map(({ shift }) => shift);
    console.log(`${nurse.hours} hours; uncovered: ${gaps.sort().join(', ')}`);
  } catch (error) {
    console.log(`refused: ${error}`);
  }
}

const assign = (shift: Shift): void => attempt(() => Object.assign(shift, { nurse: nurse.name }));

assign(early);
assign(day);
assign(night);
attempt(() => facts.insert(new Leave(nurse.name, 0, 24)));
assign(night);
