import { createEngine, noneOf } from 'volute';

export class Patient {
  fever = false;
  spots = false;
  soreThroat = false;
  inoculated = false;
  diagnosis = 'healthy';
  advice = 'Go home';
}

export const engine = createEngine();

engine
  .when(Patient)
  .when('diagnosis')
  .nest(
    (change) => {
      change.when({ diagnosis: 'measles' }).do(
        ({ object }) => {
          object.advice = 'Stay isolated';
        },
        { name: 'isolate' },
      );
      change.when({ diagnosis: noneOf('measles') }).do(
        ({ object }) => {
          object.advice = 'Go home';
        },
        { name: 'discharge' },
      );
    },
    { name: 'advice' },
  );

engine
  .when(Patient)
  .when('fever', 'spots', 'soreThroat', 'inoculated')
  .nest(
    (patient) => {
      const diagnose = (diagnosis: string, symptoms: Partial<Patient>) =>
        patient.when(symptoms).do(
          ({ object, over }) => {
            object.diagnosis = diagnosis;
            over();
          },
          { name: diagnosis },
        );

      diagnose('measles', { fever: true, spots: true, inoculated: false });
      diagnose('allergy', { spots: true });
      diagnose('flu', { fever: true, soreThroat: true });
      diagnose('cold', { soreThroat: true });
      diagnose('observation', { fever: true });
      diagnose('healthy', {});
    },
    { name: 'diagnosis' },
  );

export const patient = engine.watch(new Patient());
export const history = engine.history(patient);
