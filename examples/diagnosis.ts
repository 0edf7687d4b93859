import { createEngine } from 'volute';

class Patient {
  fever: 'none' | 'mild' | 'high' = 'none';
  spots = false;
  soreThroat = false;
  inoculated = false;
  diagnosis = 'healthy';

  constructor(readonly label: string) {}
}

const engine = createEngine();

engine.when(Patient).nest(
  (patient) => {
    const diagnose = (diagnosis: string, symptoms: Partial<Patient>) =>
      patient.when(symptoms).do(
        ({ object, over }) => {
          object.diagnosis = diagnosis;
          over();
        },
        { name: diagnosis },
      );

    diagnose('measles', { fever: 'high', spots: true, inoculated: false });
    diagnose('allergy', { spots: true });
    diagnose('flu', { fever: 'high', soreThroat: true });
    diagnose('cold', { soreThroat: true });
    diagnose('healthy', {});
  },
  { name: 'diagnosis' },
);

console.log('A watched patient is diagnosed again after each change:');
const patient = engine.watch(new Patient('bed 1'));
patient.spots = true;
console.log(`  spots appear      -> ${patient.diagnosis}`);
patient.fever = 'high';
console.log(`  the fever rises   -> ${patient.diagnosis}`);
patient.inoculated = true;
console.log(`  a jab is on file  -> ${patient.diagnosis}`);

console.log('Any other patient is diagnosed on demand:');
const waitingRoom = [
  Object.assign(new Patient('ticket 1'), { soreThroat: true }),
  Object.assign(new Patient('ticket 2'), { soreThroat: true, fever: 'high' }),
  new Patient('ticket 3'),
];
for (const visitor of waitingRoom) {
  engine.apply(visitor);
  console.log(`  ${visitor.label}          -> ${visitor.diagnosis}`);
}
