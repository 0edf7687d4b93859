import type { Trace, Why } from 'volute';

export function Reasons({ reasons }: { reasons: Why['because'] }) {
  return (
    <ul>
      {reasons.map(({ path, value, rule, condition, because, lost }) => (
        <li key={path}>
          <code>{path}</code> is {value}
          {rule !== undefined && (
            <div className="rule chosen">
              <span className="yes">✓</span>
              <div>
                <strong>{rule}</strong>
                <small>Holds when {condition}</small>
                <Reasons reasons={because} />
              </div>
            </div>
          )}
          {lost.map((loser) => (
            <div key={loser.rule} className="rule">
              <span className="no">✗</span>
              <div>
                <strong>{loser.rule}</strong>
                <small>{loser.holds ? `Holds too, but ${rule} comes first` : loser.unmet.join('; ')}</small>
              </div>
            </div>
          ))}
        </li>
      ))}
    </ul>
  );
}

export function Steps({ steps }: Pick<Trace, 'steps'>) {
  return (
    <ul>
      {steps.map(({ path, previous, value, fired, undoneBy }) => (
        <li key={path}>
          <code>
            {path}: {previous} → {value}
          </code>
          {undoneBy !== undefined && ' was undone'}
          <ul>
            {fired.map((rule) => (
              <li key={rule.name}>
                <strong className={rule.isWithdrawn ? 'no' : 'yes'}>{rule.name}</strong>{' '}
                {rule.isWithdrawn ? 'was withdrawn' : 'holds'}
                <Steps steps={rule.steps} />
              </li>
            ))}
          </ul>
        </li>
      ))}
    </ul>
  );
}
