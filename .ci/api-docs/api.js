// Picks from TypeDoc's model what the reference shows, and on which page.
import { resolve } from 'node:path';
import { ReflectionKind } from 'typedoc';
import ts from 'typescript';

/** Base types whose members a reader looks for under the type that extends them. */
export const SHOWN_UNDER = { CoreEngine: 'Engine' };

export const commentsOf = (item) =>
  [item, item.getSignature, ...signaturesOf(item)].map((part) => part?.comment).filter(Boolean);
export const examplesOf = (item) => commentsOf(item).flatMap((comment) => comment.getTags('@example'));
export const hasSummary = (item) => commentsOf(item).some(({ summary }) => summary.length > 0);
export const signaturesOf = (item) => item.signatures ?? item.type?.declaration?.signatures ?? [];

/** The members of an interface, a class or an object type, also in an intersection. */
export function membersOf(item) {
  const parts = item.type?.type === 'intersection' ? item.type.types : [item.type];
  const isErrorName = ({ name }) => name === 'name' && item.kindOf(ReflectionKind.Class);
  return (item.children ?? parts.flatMap((type) => type?.declaration?.children ?? []))
    .filter((member) => !member.kindOf(ReflectionKind.Constructor) && !isErrorName(member))
    .filter((member) => !member.flags.isExternal && !member.name.startsWith('['));
}

const identify = (item) => `${item.sources?.[0].fileName} ${item.name}`;

/** The types that a declaration mentions, through any helper types on the way. */
function addMentioned(item, found) {
  const visit = (type) => {
    if (type?.type === 'reference' && type.reflection && !found.has(type.reflection)) {
      found.add(type.reflection);
      addMentioned(type.reflection, found);
    }
    if (type?.type === 'reflection') addMentioned(type.declaration, found);
    const { types = [], typeArguments = [], elements = [], elementType, target } = type ?? {};
    for (const part of [...types, ...typeArguments, ...elements, elementType, target])
      if (part?.visit) visit(part);
  };
  visit(item.type);
  item.traverse((child) => addMentioned(child, found));
}

/**
 * For each entry point: `names`, all that it exports; `exports`, those that no earlier page has; and `helpers`, the
 * types that these mention and that are not exported. Only a helper with TSDoc on a member is shown.
 */
export function readApi(project, entries) {
  const { options } = ts.convertCompilerOptionsFromJson(
    { module: 'esnext', moduleResolution: 'bundler' },
    '.',
  );
  const program = ts.createProgram(
    entries.map(({ file }) => file),
    { ...options, noLib: true, types: [] },
  );
  const checker = program.getTypeChecker();
  const shown = new Set();
  const isNew = (item) => !shown.has(identify(item)) && shown.add(identify(item));

  const pages = entries.map(({ name, file }) => {
    const module = project.children.find(({ sources }) => resolve(sources[0].fullFileName) === resolve(file));
    // TypeDoc names a page after its module.
    module.name = name.replace('volute/', '');
    const symbol = checker.getSymbolAtLocation(program.getSourceFile(file));
    const names = checker.getExportsOfModule(symbol).map(({ name }) => name);
    const exports = names
      .map((name) => module.getChildByName([name]))
      .map((item) => item.tryGetTargetReflectionDeep?.() ?? item)
      .filter(isNew)
      .sort((a, b) => a.name.localeCompare(b.name, 'en'));
    return { name, module, names, exports };
  });

  return pages.map((page) => {
    const mentioned = new Set();
    for (const item of page.exports) addMentioned(item, mentioned);
    const helpers = [...mentioned]
      .filter((item) => item.kindOf(ReflectionKind.Interface | ReflectionKind.TypeAlias))
      .filter((item) => membersOf(item).some(hasSummary) && isNew(item))
      .sort((a, b) => a.name.localeCompare(b.name, 'en'));
    return { ...page, helpers };
  });
}
