import { StrictMode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { type Findings, readTable, type Table } from 'volute/data';

const SAMPLE = `tier,total,-> discount
gold,>= 100,10
gold,< 50,2
silver,>= 200,5
"basic, trial",-,0`;

type Outcome<T> = { value: T; problem?: undefined } | { value?: undefined; problem: string };

function attempt<T>(work: () => T): Outcome<T> {
  try {
    return { value: work() };
  } catch (error) {
    return { problem: (error as Error).message };
  }
}

/** A number, `true`, `false` or text in quotes is read as JSON. */
const factOf = (typed: string): unknown =>
  typed.trim() === '' ? undefined : (attempt(() => JSON.parse(typed)).value ?? typed.trim());

const typedOf = (value: unknown): string =>
  value instanceof Date ? value.toISOString() : String(value ?? '');

const valueAt = (facts: object, name: string): unknown =>
  Reflect.get(facts, name) ?? name.split('.').reduce((held, key) => Reflect.get(Object(held), key), facts);

function useTable(source: string | ArrayBuffer): Outcome<{ table: Table; findings: Findings }> | undefined {
  const [outcome, setOutcome] = useState<Outcome<{ table: Table; findings: Findings }>>();
  useEffect(() => {
    let isWanted = true;
    readTable(source)
      .then((table) => ({ value: { table, findings: table.check({ limit: 20 }) } }))
      .catch((error: Error) => ({ problem: error.message }))
      .then((next) => isWanted && setOutcome(next));
    return () => {
      isWanted = false;
    };
  }, [source]);
  return outcome;
}

function Problem({ text }: { text: string }) {
  return (
    <div role="alert" className="refusal">
      <p>{text}</p>
    </div>
  );
}

function Decision({ table, facts }: { table: Table; facts: object }) {
  const { value: explanation, problem } = attempt(() => table.explain(facts));
  if (explanation === undefined) return <Problem text={problem} />;
  const { row, result, misses } = explanation;
  return (
    <>
      <div className="verdict">
        <output>{row === undefined ? 'No row matches' : `Row ${row}`}</output>
        <code>{result && JSON.stringify(result)}</code>
      </div>
      <ul aria-label="Near misses">
        {misses.slice(0, 20).map(({ row, column, expected, actual }) => (
          <li key={`${row} ${column} ${expected}`} className="rule">
            <span className="no">✗</span>
            <span>
              Row {row}: {column} is <code>{typedOf(actual) || 'missing'}</code>, and would have to be{' '}
              <code>{expected}</code>
            </span>
          </li>
        ))}
      </ul>
    </>
  );
}

function Faults({ findings, onTry }: { findings: Findings; onTry: (example: object) => void }) {
  const where = (cells: object) =>
    Object.entries(cells)
      .map((cell) => cell.join(' '))
      .join(' and ');
  const faults = [
    ...findings.gaps.map(({ cells, example }) => ({ text: `No row for ${where(cells)}`, example })),
    ...findings.overlaps.map(({ rows, example }) => ({
      text: `Rows ${rows.join(' and ')} overlap`,
      example,
    })),
  ];
  return (
    <ul>
      {faults.map(({ text, example }) => (
        <li key={text} className="fault">
          <span>{text}</span>
          <button type="button" onClick={() => onTry(example)}>
            Try it
          </button>
        </li>
      ))}
      {findings.unreachable.map((row) => (
        <li key={row} className="fault">
          Row {row} can never win
        </li>
      ))}
      {findings.truncated && <li className="fault">There are more. Only the first are shown.</li>}
      {faults.length + findings.unreachable.length === 0 && <li>None: each case has one row.</li>}
    </ul>
  );
}

function Page() {
  const [source, setSource] = useState<string | ArrayBuffer>(SAMPLE);
  const [typed, setTyped] = useState(
    new Map([
      ['tier', 'gold'],
      ['total', '120'],
    ]),
  );
  const { value: loaded, problem } = useTable(source) ?? {};
  const inputs = loaded?.table.inputs ?? [];
  const facts = Object.fromEntries(inputs.map((name) => [name, factOf(typed.get(name) ?? '')]));
  const tryOut = (example: object) =>
    setTyped(new Map(inputs.map((name) => [name, typedOf(valueAt(example, name))])));
  return (
    <>
      <header>
        <h1>A decision table</h1>
        <p>
          Edit the table or open your own, and type some facts. See also the <a href="./">diagnosis</a> and a{' '}
          <a href="booking.html">booking form</a>.
        </p>
      </header>
      <section aria-label="Table">
        <h2>Table</h2>
        <textarea
          aria-label="Table as text"
          rows={10}
          placeholder="The file is loaded. Type here to start a new table."
          value={typeof source === 'string' ? source : ''}
          onChange={(event) => setSource(event.target.value)}
        />
        <input
          type="file"
          aria-label="Open a CSV, TSV or XLSX file"
          accept=".csv,.tsv,.txt,.xlsx"
          onChange={(event) => event.target.files?.[0]?.arrayBuffer().then(setSource)}
        />
        {problem && <Problem text={problem} />}
      </section>
      <section aria-label="Facts">
        <h2>Facts</h2>
        {inputs.map((name) => (
          <label key={name} className="fact">
            {name}
            <input
              type="text"
              value={typed.get(name) ?? ''}
              onChange={(event) => setTyped(new Map(typed).set(name, event.target.value))}
            />
          </label>
        ))}
        {loaded && <Decision table={loaded.table} facts={facts} />}
      </section>
      <section aria-label="Gaps and overlaps">
        <h2>Gaps and overlaps</h2>
        {loaded && <Faults findings={loaded.findings} onTry={tryOut} />}
      </section>
    </>
  );
}

const root = document.getElementById('app');
if (root) {
  createRoot(root).render(
    <StrictMode>
      <Page />
    </StrictMode>,
  );
}
