import { useState } from 'react';
import { createRoot } from 'react-dom/client';
import type { Trace } from 'volute';
import { engine, history, patient } from './clinic';
import { useSnapshot } from './use-snapshot';
import { Rules, Steps } from './why';

const SYMPTOMS = [
  ['fever', 'Fever'],
  ['spots', 'Spots'],
  ['soreThroat', 'Sore throat'],
  ['inoculated', 'Inoculated'],
] as const;

function Clinic() {
  const current = useSnapshot(engine, patient);
  const [trace, setTrace] = useState<Trace>();
  const traced = (action: () => unknown) => () => setTrace(engine.trace(action));
  const diagnoses = engine.explain(patient, 'fever').rules.find(({ name }) => name === 'diagnosis');

  return (
    <>
      <header>
        <h1>Diagnosis by rules</h1>
        <p>Tick a symptom. The rules react, and say why. This is a toy, not medical advice.</p>
      </header>
      <section aria-label="Patient">
        <h2>Patient</h2>
        {SYMPTOMS.map(([symptom, label]) => (
          <label key={symptom}>
            <input
              type="checkbox"
              checked={current[symptom]}
              onChange={traced(() => {
                patient[symptom] = !patient[symptom];
              })}
            />
            {label}
          </label>
        ))}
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
        <Rules rules={diagnoses?.rules ?? []} />
      </section>
      <section aria-label="What just happened">
        <h2>What just happened</h2>
        {trace ? <Steps steps={trace.steps} /> : <p>Nothing yet.</p>}
      </section>
    </>
  );
}

const root = document.getElementById('app');
if (root) createRoot(root).render(<Clinic />);
