import type { Element } from '../files/xml';

/** How the engine that a model was written for departs from the standard. */
export interface Vendor {
  /** The major version, for a model from Camunda. */
  readonly camunda: 7 | 8 | undefined;
  /** Whether the file says which platform it is for. Editors for other engines use Camunda's namespace too. */
  readonly namesPlatform: boolean;
  /** The models of a process engine read the variables of a process, which they do not declare. */
  readonly allowsUndeclared: boolean;
  /** Whether an undeclared variable that is not given is null, and not an error. */
  readonly absentIsNull: boolean;
}

export function vendorOf({ attributes }: Element): Vendor {
  const platform =
    Object.entries(attributes).find(([name]) => name.endsWith(':executionPlatform'))?.[1] ?? '';
  const values = Object.values(attributes).join(' ');
  const namesPlatform = /^camunda/i.test(platform);
  const isCamunda = namesPlatform || values.includes('camunda.org/schema/1.0/dmn');
  return {
    camunda: isCamunda ? (/cloud/i.test(platform) ? 8 : 7) : undefined,
    namesPlatform,
    allowsUndeclared: /camunda|flowable|activiti/i.test(values),
    // The releases that wrote DMN 1.1 failed on a variable that was not there.
    absentIsNull: namesPlatform || (isCamunda && !values.includes('DMN/20151101')),
  };
}
