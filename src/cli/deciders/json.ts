import { loadRules } from '../../data';
import { textOf } from '../../data/files/decode';
import { createEngine } from '../../index';
import type { RuleNode } from '../../plugin';
import { UsageError } from '../../values/errors';
import type { Fields } from '../../values/kinds';
import { quote } from '../../values/show';
import type { Decider } from '../decider';

function concludedBy({ claim, rules }: RuleNode): string[] {
  return claim?.kind === 'conclusion' ? ([...claim.values.keys()] as string[]) : rules.flatMap(concludedBy);
}

/** Its outputs are what the rules conclude about a plain object. */
export function jsonDecider(bytes: Uint8Array): Decider {
  const engine = createEngine<Fields>();
  const outputs = [...new Set(concludedBy(loadRules(engine, bytes) as RuleNode))];
  if (outputs.length === 0) throw new UsageError('These rules conclude nothing, so they have no outputs.');
  // Rounding changes no comparison with a smaller number. It matters beside a large one, or beside another fact.
  const source = textOf(bytes);
  const mayNeedAllDigits = /\d{16}|\de\+?\d\d|"\$ref"/i.test(source);
  const concluded = (facts: Fields): Fields => {
    const object = { ...facts };
    engine.apply(object);
    const [failure] = engine.validate(object);
    if (failure !== undefined) throw new UsageError(`It breaks a requirement: ${failure.message}`);
    return object;
  };
  return {
    inputs: [],
    outputs,
    tables: [],
    others: 'guess',
    largeInteger(key, value) {
      if (!mayNeedAllDigits || !source.includes(key)) return Number(value);
      throw new UsageError(
        `${quote(key)} is ${value}, which JSON rules would round. Put it in quotes, in the facts and in the rules.`,
      );
    },
    decide(facts) {
      const object = concluded(facts);
      return outputs.map((name) => (object[name] === facts[name] ? undefined : object[name]));
    },
    explain(facts) {
      const object = concluded(facts);
      return outputs.map((name) => String(engine.why(object, name)).replace(/\n[│├└─ ]*/g, '; ')).join('. ');
    },
  };
}
