import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compile, TYPES } from '../feel/compile';
import { BUILT_INS } from '../feel/functions/index';
import { PROPERTIES } from '../feel/operators';
import { normalName, Vocabulary } from '../feel/scanner';
import type { Evaluator, Names } from '../feel/syntax';
import { isList } from '../feel/values';
import type { Element } from '../files/xml';
import { at } from '../limits';
import { checkLanguage, expressionsIn, nameOf, readBoxed } from './boxed';
import { DmnTable } from './dmn-table';
import { ItemTypes } from './item-types';

/** An input, a decision or a knowledge model. */
export class Part {
  /** What the names in its logic stand for. */
  readonly bindings = new Map<string, Binding>();
  readonly required: Part[] = [];
  evaluate: Evaluator | undefined = undefined;
  /** Its logic, if that is a table, and all tables at any depth of it. */
  table: DmnTable | undefined = undefined;
  readonly tables: DmnTable[] = [];

  constructor(
    readonly name: string,
    /** An input that the model uses without declaring it has none. */
    readonly element?: Element,
  ) {}

  get kind(): string {
    return this.element?.name ?? 'inputData';
  }

  get typeRef(): string | undefined {
    return this.element?.child('variable')?.attributes.typeRef;
  }

  get variable(): string {
    return nameOf(this.element?.child('variable')) || this.name;
  }

  get title(): string {
    return `The ${this.kind === 'decision' ? 'decision' : 'knowledge model'} ${quote(this.name)}`;
  }
}

/** A part, or one output of its table. */
export interface Binding {
  readonly part: Part;
  readonly output?: string;
}

const KINDS = ['inputData', 'decision', 'businessKnowledgeModel'];

function namesIn(root: Element): string[] {
  const elements = [root];
  for (const { name, children } of elements)
    if (name !== 'rule' && name !== 'DMNDI') for (const child of children) elements.push(child);
  return elements.slice(1).flatMap((element) => nameOf(element) || []);
}

/** The parts of a model, each checked and compiled after those that it requires. */
export class Graph {
  readonly parts: readonly Part[];
  readonly types: ItemTypes;
  private readonly vocabulary: Vocabulary;
  private readonly byId = new Map<string | undefined, Part>();
  private readonly undeclared = new Map<string, Part>();
  /** Camunda's models read the variables of a process, which they do not declare. */
  private readonly isLoose: boolean;

  constructor(private readonly root: Element) {
    const namespaces = Object.values(root.attributes).join(' ');
    if (root.name !== 'definitions' || !/omg\.org\/spec\/DMN/i.test(namespaces))
      throw new UsageError(
        `This is not a DMN model: it starts with the element ${quote(root.name)}, and not with the definitions of DMN.`,
      );
    const imported = root.child('import')?.attributes;
    if (imported)
      throw new UsageError(
        `The import of ${quote(imported.name ?? imported.namespace ?? '')} is not supported. Put all in one model.`,
      );
    checkLanguage(root);
    this.isLoose = /camunda|flowable|activiti/i.test(namespaces);
    this.vocabulary = new Vocabulary([...BUILT_INS.keys(), ...TYPES, ...PROPERTIES, ...namesIn(root)]);
    this.types = new ItemTypes(root, this.vocabulary);
    const parts = root.children
      .filter(({ name }) => KINDS.includes(name))
      .map((it) => new Part(nameOf(it) || (it.attributes.id ?? ''), it));
    for (const part of parts) this.byId.set(part.element?.attributes.id, part);
    for (const part of parts) at(part.title, () => this.link(part));
    for (const part of inOrder(parts))
      if (part.kind !== 'inputData') at(part.title, () => this.compile(part));
    this.parts = [...parts, ...this.undeclared.values()];
  }

  private link(part: Part): void {
    const requirements = part.element?.children.filter(
      ({ name }) => name === 'informationRequirement' || name === 'knowledgeRequirement',
    );
    for (const { attributes } of requirements?.flatMap(({ children }) =>
      children.filter(({ name }) => name.startsWith('required')),
    ) ?? []) {
      const id = attributes.href?.slice(attributes.href.indexOf('#') + 1) ?? '';
      const required = this.byId.get(id);
      const other = required ? undefined : this.root.children.find((element) => element.attributes.id === id);
      if (other)
        throw new UsageError(
          `It requires the ${other.name} ${quote(nameOf(other))}, which is not supported.`,
        );
      if (required === undefined)
        throw new UsageError(`It requires ${quote(id)}, which the model does not have.`);
      if (required !== part || part.kind === 'decision') part.required.push(required);
    }
  }

  private compile(part: Part): void {
    const { bindings, element, name, typeRef } = part;
    const { vocabulary, types } = this;
    // Camunda names a required decision by its id, or by the outputs of its table.
    for (const other of this.isLoose ? part.required : []) {
      for (const { name: output } of other.table?.outputs ?? [])
        bindings.set(output, { part: other, output });
      bindings.set(normalName(other.element?.attributes.id ?? ''), { part: other });
    }
    for (const other of part.kind === 'decision' ? part.required : [part, ...part.required])
      bindings.set(other.name, { part: other }).set(other.variable, { part: other });
    const declared: Names = { has: (it) => bindings.has(it), hasFunction: (it) => bindings.has(it) };
    const welcoming = (names: Names): Names => ({
      ...names,
      has: (it) => names.has(it) || this.takeAsInput(part, it),
    });
    const hasInputs = [...this.byId.values()].some(({ kind }) => kind === 'inputData');
    const inputNames = hasInputs ? (names: Names) => names : welcoming;
    const [logic] = expressionsIn(element);
    if (logic === undefined) return;
    const compileTable = (source: Element, names: Names): Evaluator => {
      const table = new DmnTable(source, names, { vocabulary, types, name, typeRef, inputNames });
      part.tables.push(table);
      if (source === logic) part.table = table;
      return (frame) => table.resultOf(table.winners(frame), frame);
    };
    const evaluate = compile(
      readBoxed(logic, { vocabulary, compileTable }),
      this.isLoose ? welcoming(declared) : declared,
    );
    const isScalar = part.table === undefined && types.baseOf(typeRef) !== undefined;
    part.evaluate = (frame) => {
      const value = evaluate(frame);
      // FEEL takes a list of one item for that item, where the type asks for it.
      return isScalar && isList(value) && value.length === 1 ? (value[0] ?? null) : value;
    };
  }

  private takeAsInput(part: Part, name: string): boolean {
    const input = this.undeclared.get(name) ?? new Part(name);
    this.undeclared.set(name, input);
    part.bindings.set(name, { part: input });
    return part.required.push(input) > 0;
  }
}

/** Each part after those that it requires. Knowledge models may call each other, but decisions cannot wait for each other. */
function inOrder(parts: readonly Part[]): Part[] {
  const waiting = new Map(
    parts.map((part) => [part, new Set(part.required.filter(({ kind }) => kind === 'decision'))]),
  );
  const users = new Map(parts.map((part): [Part, Part[]] => [part, []]));
  for (const [part, awaited] of waiting) for (const other of awaited) users.get(other)?.push(part);
  const ordered = parts.filter((part) => waiting.get(part)?.size === 0);
  for (const part of ordered) {
    for (const user of users.get(part) ?? [])
      if (waiting.get(user)?.delete(part) && waiting.get(user)?.size === 0) ordered.push(user);
  }
  if (ordered.length === parts.length) return ordered;
  const ring = parts.filter((part) => waiting.get(part)?.size).slice(0, 10);
  throw new UsageError(
    `These decisions require each other, or one that does: ${ring.map(({ name }) => quote(name)).join(', ')}.`,
  );
}
