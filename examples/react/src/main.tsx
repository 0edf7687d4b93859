import { StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { type Trace, ValidationError } from 'volute';
import { useSnapshot } from 'volute/react';
import { type Clinic, openClinic } from './clinic';
import { Reasons, Steps } from './why';

const FLAGS = [
  ['spots', 'Spots'],
  ['soreThroat', 'Sore throat'],
  ['inoculated', 'Inoculated'],
  ['isDischarged', 'Discharged'],
] as const;

function Ward({ engine, patient, history }: Clinic) {
  const current = useSnapshot(patient);
  const [trace, setTrace] = useState<Trace>();
  const traced = (action: () => unknown) => () => setTrace(engine.trace(action));
  const failures = trace?.error instanceof ValidationError ? trace.error.failures : [];

  function record(form: FormData) {
    traced(() => {
      patient.temperature = Number(form.get('temperature'));
    })();
  }

  return (
    <>
      <header>
        <h1>Diagnosis by rules</h1>
        <p>
          Change a symptom. The diagnosis follows, and says why. This is a toy, not medical advice. See also a{' '}
          <a href="table.html">decision table</a> and a <a href="booking.html">booking form</a>.
        </p>
      </header>
      <section aria-label="Patient">
        <h2>Patient</h2>
        <form action={record}>
          <label>
            Temperature
            <input
              key={current.temperature}
              name="temperature"
              type="number"
              step="0.1"
              defaultValue={current.temperature}
            />
          </label>
          <button type="submit">Record</button>
        </form>
        {FLAGS.map(([flag, label]) => (
          <label key={flag}>
            <input
              type="checkbox"
              checked={current[flag]}
              onChange={traced(() => {
                patient[flag] = !patient[flag];
              })}
            />
            {label}
          </label>
        ))}
        {failures.length > 0 && (
          <div role="alert" className="refusal">
            <strong>That edit was refused.</strong>
            {failures.map(({ message }) => (
              <p key={message}>{message}</p>
            ))}
          </div>
        )}
        <div className="verdict">
          <output>{current.diagnosis}</output>
          <p>{current.advice}</p>
        </div>
        <div className="buttons">
          <button type="button" disabled={!history.canUndo} onClick={traced(history.undo)}>
            Undo
          </button>
          <button type="button" disabled={!history.canRedo} onClick={traced(history.redo)}>
            Redo
          </button>
        </div>
      </section>
      <section aria-label="Why this diagnosis">
        <h2>Why this diagnosis</h2>
        <Reasons reasons={[engine.why(patient, 'diagnosis')]} />
      </section>
      <section aria-label="What just happened">
        <h2>What just happened</h2>
        {trace ? <Steps steps={trace.steps} /> : <p>Nothing yet.</p>}
      </section>
    </>
  );
}

const root = document.getElementById('app');
if (root) {
  createRoot(root).render(
    <StrictMode>
      <Ward {...openClinic()} />
    </StrictMode>,
  );
}
