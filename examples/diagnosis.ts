import { createEngine, gt } from 'volute';

class Patient {
  temperature = 37;
  spots = false;
  soreThroat = false;
  inoculated = false;
  fever = false;
  diagnosis = 'healthy';

  constructor(readonly label: string) {}
}

const engine = createEngine();
const patients = engine.when(Patient);

patients.when({ temperature: gt(39) }).conclude({ fever: true }, { name: 'high temperature' });

// Of the diagnoses that hold, the first wins.
patients
  .when({ fever: true, spots: true, inoculated: false })
  .conclude({ diagnosis: 'measles' }, { name: 'measles' });
patients.when({ spots: true }).conclude({ diagnosis: 'allergy' }, { name: 'allergy' });
patients.when({ fever: true, soreThroat: true }).conclude({ diagnosis: 'flu' }, { name: 'flu' });
patients.when({ soreThroat: true }).conclude({ diagnosis: 'cold' }, { name: 'cold' });

const patient = engine.watch(Object.assign(new Patient('bed 1'), { temperature: 40, spots: true }));
console.log(`A patient is admitted, and the rules say why:\n${engine.why(patient, 'diagnosis')}\n`);

console.log('The diagnosis holds only as long as its reasons do:');
const report = (event: string) => console.log(`  ${event.padEnd(18)}-> ${patient.diagnosis}`);
patient.temperature = 37;
report('the fever goes');
patient.spots = false;
report('the spots fade');
patient.spots = true;
report('the spots return');
patient.temperature = 40;
report('the fever returns');
patient.inoculated = true;
report('a jab is on file');

console.log('Any other patient is diagnosed on demand:');
const waitingRoom = [
  Object.assign(new Patient('ticket 1'), { soreThroat: true }),
  Object.assign(new Patient('ticket 2'), { soreThroat: true, temperature: 40 }),
  new Patient('ticket 3'),
];
for (const visitor of waitingRoom) {
  engine.apply(visitor);
  console.log(`  ${visitor.label.padEnd(18)}-> ${visitor.diagnosis}`);
}
