import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compileTests } from '../feel/compile';
import { parseUnaryTests } from '../feel/parser';
import { normalName, Scanner, type Vocabulary } from '../feel/scanner';
import { StepBudget } from '../feel/step-budget';
import type { Dialect } from '../feel/syntax';
import { parseType } from '../feel/type-parser';
import { ANY, builtInType, type NamedType, resolved, type Type } from '../feel/types';
import type { Value } from '../feel/values';
import type { Element } from '../files/xml';
import { LIMITS } from '../limits';
import { nameOf } from './expression-text';
import type { Part, Problems } from './problems';

/** The type of what a path leads to in a type. */
export function typeAt(type: Type, path: readonly string[]): Type {
  return path.reduce<Type>((holder, step) => {
    const found = itemOf(holder);
    return (found.kind === 'context' && found.entries.get(step)) || ANY;
  }, type);
}

/** The paths to the values that a type is made of. One that has no components has the empty path. */
export function pathsIn(type: Type): string[][] {
  const leaves: string[][] = [];
  const pending: string[][] = [[]];
  for (const path of pending) {
    const found = itemOf(typeAt(type, path));
    // A type may be recursive.
    const keys = found.kind === 'context' && pending.length < LIMITS.columns ? [...found.entries.keys()] : [];
    if (keys.length === 0) leaves.push(path);
    else if (path.length < 5) for (const key of keys) pending.push([...path, key]);
  }
  return leaves;
}

/** The type beneath a type, or beneath the items of a list. */
function itemOf(type: Type): Type {
  const found = resolved(type);
  return found.kind === 'list' ? resolved(found.item) : found;
}

/** The values that a type allows, or that a list allows for its items, as the text of unary tests. */
export function allowedIn(type: Type): string | undefined {
  const found = resolved(type);
  for (let it = found.kind === 'list' ? found.item : type; it.kind === 'named'; it = it.base)
    if (it.allowed !== undefined) return it.allowed.text;
  return undefined;
}

/** What the types of a file need of it. */
interface TypeSource {
  readonly root: Element;
  readonly imports: readonly { readonly name: string; readonly file: TypeSource | undefined }[];
  readonly types: ItemTypes;
  readonly vocabulary: Vocabulary;
  dialectFor(part: Part): Dialect;
}

/** The item definitions of a file. */
export class ItemTypes {
  private readonly declared = new Map<string, [NamedType, Element]>();

  constructor(
    private readonly file: TypeSource,
    private readonly problems: Problems,
  ) {
    for (const definition of file.root.all('itemDefinition')) {
      const name = nameOf(definition);
      this.declared.set(name, [{ kind: 'named', name, base: ANY }, definition]);
    }
  }

  /** Fills in the types, once those of all files can be found by name. */
  define(): void {
    for (const [name, [type, definition]] of this.declared) {
      const part = { name, title: `The type ${quote(name)}` };
      const base = this.typeIn(definition, part);
      let end = base;
      while (end.kind === 'named' && end !== type) end = end.base;
      // Some tools declare a built-in type, as a type of the same name.
      type.base = end === type ? (builtInType(name) ?? ANY) : base;
    }
  }

  /** The type of a `typeRef`. Tools have names of their own for types, so one that is not known is Any. */
  of(typeRef: string | undefined): Type {
    if (typeRef === undefined) return ANY;
    const found = this.named(normalName(typeRef));
    if (found !== undefined || !/^\s*(list|range|context|function)\s*</.test(typeRef)) return found ?? ANY;
    return parseType(new Scanner(typeRef, this.file.vocabulary), ANY);
  }

  named(name: string): Type | undefined {
    const { root, imports } = this.file;
    // DMN 1.1 puts the prefix of a namespace before the name of a type.
    const [, prefix, local = name] = /^([\w.-]*):(.*)$/.exec(name) ?? [];
    if (prefix === 'feel') return builtInType(local);
    const own = (types: ItemTypes | undefined, wanted: string): Type | undefined =>
      types?.declared.get(wanted)?.[0];
    const imported = imports.flatMap(({ name: alias, file }) => {
      if (prefix !== undefined)
        return (
          (file?.root.attributes.namespace === root.attributes[`xmlns:${prefix}`] &&
            own(file?.types, local)) ||
          []
        );
      if (alias === '') return own(this, name) ?? own(file?.types, name) ?? [];
      return (name.startsWith(`${alias}.`) && own(file?.types, name.slice(alias.length + 1))) || [];
    });
    return own(this, name) ?? imported[0] ?? own(this, local) ?? builtInType(local);
  }

  private typeIn(definition: Element, part: Part): Type {
    const [allowed, constraint] = ['allowedValues', 'typeConstraint'].map(
      (name) => definition.child(name)?.child('text')?.text,
    );
    const limited = (base: Type, text: string | undefined): Type =>
      text === undefined
        ? base
        : { kind: 'named', name: nameOf(definition), base, allowed: this.testOf(text, part) };
    const item = limited(this.structureOf(definition, part), allowed);
    if (definition.attributes.isCollection !== 'true') return limited(item, constraint);
    // A constraint such as `count(?) > 1` is on the list, and one that lists values can only be on its items.
    return constraint?.includes('?')
      ? limited({ kind: 'list', item }, constraint)
      : { kind: 'list', item: limited(item, constraint) };
  }

  private structureOf(definition: Element, part: Part): Type {
    const components = definition.all('itemComponent');
    if (components.length > 0)
      return {
        kind: 'context',
        entries: new Map(components.map((it) => [nameOf(it), this.typeIn(it, part)])),
      };
    const signature = definition.child('functionItem');
    if (signature === undefined)
      return this.of(definition.child('typeRef')?.text ?? definition.attributes.typeRef);
    const parameters = signature.all('parameters').map(({ attributes }) => this.of(attributes.typeRef));
    return { kind: 'function', parameters, result: this.of(signature.attributes.outputTypeRef) };
  }

  private testOf(text: string, part: Part): NamedType['allowed'] {
    let allowed: NamedType['allowed'];
    const isRead = this.problems.attempt(part, () => {
      const { tests, isNegated } = parseUnaryTests(text, this.file.vocabulary) ?? {};
      if (tests === undefined) return;
      const dialect = this.file.dialectFor(part);
      const test = compileTests(tests, { has: () => false, hasFunction: () => false, dialect });
      allowed = {
        text,
        includes: (value: Value) =>
          test(value, { get: () => undefined, budget: new StepBudget() }) === !isNegated,
      };
    });
    const refuse = (): never => {
      throw new UsageError(`The values that the type ${quote(part.name)} allows cannot be read.`);
    };
    return isRead ? allowed : { text, includes: refuse };
  }
}
