import { UsageError } from '../../values/errors';
import { functionOf } from '../feel/calls';
import { convertOrFault } from '../feel/conformance';
import { resolved } from '../feel/types';
import type { Value } from '../feel/values';
import type { GraphNode, Service } from './node';

export function serviceOf(node: GraphNode, parameters: GraphNode[], outputs: GraphNode[]): Service {
  const dialect = node.file.dialectFor(node);
  const declared = resolved(node.type);
  // Before DMN 1.3 had types for functions, a service's variable had the type of its result.
  const type = declared.kind === 'function' ? declared.result : node.type;
  return {
    parameters,
    outputs,
    result(values, budget) {
      if (outputs.length === 0) throw new UsageError(`The service ${node.label} has no output decision.`);
      const value =
        outputs.length === 1
          ? (values[0] as Value)
          : new Map(outputs.map(({ name }, i) => [name, values[i] as Value]));
      return convertOrFault(value, type, 'Its value', dialect, budget) ?? null;
    },
    functionOf: functionOf(parameters, type, dialect),
  };
}
