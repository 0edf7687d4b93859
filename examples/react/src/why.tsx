import type { Explanation, Trace } from 'volute';

export function Rules({ rules }: Pick<Explanation, 'rules'>) {
  const chosen = rules.find(({ matches }) => matches);
  return (
    <ul>
      {rules.map((rule) => (
        <li key={rule.name} className={rule === chosen ? 'rule chosen' : 'rule'}>
          <span className={rule.matches ? 'yes' : 'no'}>{rule.matches ? '✓' : '✗'}</span>
          <div>
            <strong>{rule.name}</strong>
            {rule.matches && (
              <small>
                {rule === chosen ? 'The first rule that matches' : `Matches, but ${chosen?.name} comes first`}
              </small>
            )}
            {rule.failures.map(({ subject, expected, actual }) => (
              <small key={subject}>
                <code>{subject}</code> is {actual}, needs {expected}
              </small>
            ))}
          </div>
        </li>
      ))}
    </ul>
  );
}

export function Steps({ steps }: Pick<Trace, 'steps'>) {
  return (
    <ul>
      {steps.map(({ path, previous, value, fired }) => (
        <li key={path}>
          <code>
            {path}: {previous} → {value}
          </code>
          <ul>
            {fired.map((rule) => (
              <li key={rule.name}>
                <strong className="yes">{rule.name}</strong> ran{rule.calledOver && ' and ended the pass'}
                <Steps steps={rule.steps} />
              </li>
            ))}
          </ul>
        </li>
      ))}
    </ul>
  );
}
