import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { BUILT_INS, CAMUNDA_BUILT_INS } from '../feel/functions/index';
import { PROPERTIES } from '../feel/operators';
import { Vocabulary } from '../feel/scanner';
import type { Dialect } from '../feel/syntax';
import { TYPE_NAMES } from '../feel/types';
import { contentsOf, type Source, textOf } from '../files/decode';
import { type Element, parseXml } from '../files/xml';
import { checkLanguage, nameOf } from './expression-text';
import { ItemTypes } from './item-types';
import type { Part, Problems } from './problems';
import { type Vendor, vendorOf } from './vendor';

/** Gives the models that may be the one that an `import` element asks for. */
export type FindImports = (element: Element, importer: Element) => readonly Element[];

const IS_DMN = /omg\.org\/spec\/DMN/i;
/** Models that import each other in many ways have very many paths between them. */
const MAX_PATHS = 50;

export function parseModel(source: Source): Element {
  const contents = contentsOf('readDmn()', source);
  const start = typeof contents === 'string' ? '' : String.fromCharCode(...contents.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]* encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1];
  const text = textOf(contents, declared);
  if (!text.trimStart().startsWith('<'))
    throw new UsageError(
      'This is not a DMN model, which is XML. Give the contents of the file, not its path.',
    );
  const root = parseXml(text);
  if (root.name !== 'definitions' || !IS_DMN.test(Object.values(root.attributes).join(' ')))
    throw new UsageError(
      `This is not a DMN model: it starts with the element ${quote(root.name)}, and not with the definitions of DMN.`,
    );
  return root;
}

function namesIn(root: Element): string[] {
  const elements = [root];
  for (const { name, children } of elements)
    if (name !== 'rule' && name !== 'DMNDI') for (const child of children) elements.push(child);
  return elements.slice(1).flatMap((element) => nameOf(element) || []);
}

export interface Import {
  /** May be empty, and then what is imported needs no prefix. */
  readonly name: string;
  readonly element: Element;
  /** `undefined` if a lenient model was not given it. */
  readonly file: ModelFile | undefined;
}

/** One file of a model: the one that was read, or one that it imports. */
export class ModelFile {
  readonly imports: Import[] = [];
  /** The names of imports that lead to this file from the main one. */
  readonly paths: (readonly string[])[] = [];
  readonly vendor: Vendor;
  readonly types: ItemTypes;
  readonly vocabulary: Vocabulary;
  private readonly functions: Dialect['functions'];

  constructor(
    readonly root: Element,
    private readonly problems: Problems,
  ) {
    checkLanguage(root);
    this.vendor = vendorOf(root);
    this.functions = this.vendor.camunda ? CAMUNDA_BUILT_INS : BUILT_INS;
    this.types = new ItemTypes(this, problems);
    this.vocabulary = new Vocabulary([...this.functions.keys(), ...TYPE_NAMES, ...PROPERTIES], (name) =>
      this.types.named(name),
    );
  }

  /** How FEEL runs in a part of this file. */
  dialectFor(part: Part): Dialect {
    const { functions, problems } = this;
    const fault = (message: string): null => {
      // The evaluation puts the name of the decision before the message of an error.
      if (!problems.isLenient) throw new UsageError(message);
      return problems.report(part, message);
    };
    return { functions, isCamunda: this.vendor.camunda !== undefined, fault };
  }
}

function importedModel(element: Element, importer: Element, main: Element, find: FindImports): Element {
  const { importType = '', namespace = '' } = element.attributes;
  if (importType !== '' && !IS_DMN.test(importType))
    throw new UsageError(
      `${/pmml/i.test(importType) ? 'PMML' : `The type ${quote(importType)}`} is not supported. Only a DMN model can be imported.`,
    );
  const found = find(element, importer).filter(({ attributes }) => attributes.namespace === namespace);
  if (found.length > 1)
    throw new UsageError(`${found.length} models have its namespace ${quote(namespace)}.`);
  const isMain = importer !== main && main.attributes.namespace === namespace;
  const model = isMain ? main : found[0];
  if (model === undefined)
    throw new UsageError(`No model among the imports has its namespace ${quote(namespace)}.`);
  return model;
}

/** The main file, followed by those that it imports, directly or not. */
export function loadFiles(main: Element, find: FindImports, problems: Problems): ModelFile[] {
  const files = new Map([[main, new ModelFile(main, problems)]]);
  for (const { root, imports } of files.values()) {
    for (const element of root.all('import')) {
      const name = nameOf(element);
      let file: ModelFile | undefined;
      problems.attempt({ name, title: `The import ${quote(name)}` }, () => {
        const model = importedModel(element, root, main, find);
        file = files.get(model) ?? new ModelFile(model, problems);
        files.set(model, file);
      });
      imports.push({ name, element, file });
    }
  }
  const all = [...files.values()];
  const names = all.flatMap(({ root }) => namesIn(root));
  for (const { vocabulary } of all) for (const name of names) vocabulary.add(name);
  for (const { types } of all) types.define();
  addPaths(all[0] as ModelFile);
  return all;
}

function addPaths(main: ModelFile): void {
  const pending: [ModelFile, readonly string[]][] = [[main, []]];
  for (const [{ imports }, path] of pending) {
    for (const { name, file } of imports) {
      if (file === undefined || file === main || file.paths.length >= MAX_PATHS) continue;
      const longer = name === '' ? path : [...path, name];
      file.paths.push(longer);
      pending.push([file, longer]);
    }
  }
}
