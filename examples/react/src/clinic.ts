import { between, createEngine, gt, lte } from 'volute';

export class Patient {
  temperature = 37;
  spots = false;
  soreThroat = false;
  inoculated = false;
  isDischarged = false;
  fever = false;
  diagnosis = 'healthy';
  advice = 'Rest at home';
}

/** An engine with its rules, and the one patient that the page shows. */
export function openClinic() {
  const engine = createEngine();
  const patients = engine.when(Patient);

  patients.when({ temperature: gt(39) }).conclude({ fever: true }, { name: 'high temperature' });

  patients.nest(
    (diagnoses) => {
      const diagnose = (diagnosis: string, symptoms: Partial<Patient>) =>
        diagnoses.when(symptoms).conclude({ diagnosis }, { name: diagnosis });

      diagnose('measles', { fever: true, spots: true, inoculated: false });
      diagnose('allergy', { spots: true });
      diagnose('flu', { fever: true, soreThroat: true });
      diagnose('cold', { soreThroat: true });
      diagnose('observation', { fever: true });
    },
    { name: 'diagnosis' },
  );

  patients.when({ diagnosis: 'measles' }).conclude({ advice: 'Stay isolated' }, { name: 'isolate' });

  patients.require(
    { temperature: between(30, 45) },
    { message: 'Check the thermometer: 30 to 45 °C is possible.' },
  );
  const discharged = patients.when({ isDischarged: true });
  discharged.require({ temperature: lte(38) }, { message: 'Nobody goes home above 38 °C.' });
  discharged.require({ spots: false }, { message: 'Nobody goes home with spots.' });

  const patient = engine.watch(new Patient());
  return { engine, patient, history: engine.history(patient) };
}

export type Clinic = ReturnType<typeof openClinic>;
