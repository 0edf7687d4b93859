// What the TSDoc of the public API must have.
import ts from 'typescript';
import { examplesOf, hasSummary, membersOf } from './api.js';

function problemsInExample(example, api) {
  const text = example.content.map(({ text }) => text).join('');
  return [...text.matchAll(/^```tsx?\n(.*?)^```/gms)].flatMap(([, code]) => {
    const parsed = ['example.ts', 'example.tsx'].map((name) =>
      ts.createSourceFile(name, code, ts.ScriptTarget.Latest),
    );
    const source = parsed.find(({ parseDiagnostics }) => parseDiagnostics.length === 0);
    if (!source)
      return `does not parse: ${ts.flattenDiagnosticMessageText(parsed[0].parseDiagnostics[0].messageText)}`;

    return source.statements.filter(ts.isImportDeclaration).flatMap(({ moduleSpecifier, importClause }) => {
      const from = moduleSpecifier.text;
      if (!/^volute(\/\w+)?$/.test(from)) return [];
      const exported = api.find(({ name }) => name === from)?.names ?? [];
      return (importClause?.namedBindings?.elements ?? [])
        .map(({ propertyName, name }) => (propertyName ?? name).text)
        .filter((name) => !exported.includes(name))
        .map((name) => `imports ${name}, which ${from} does not export`);
    });
  });
}

/** Each export needs a sentence and an example. Each example has to parse, and to import only what is exported. */
export function problemsIn(api) {
  return api.flatMap(({ name: page, exports, helpers }) => [
    ...exports.filter((item) => !hasSummary(item)).map(({ name }) => `${page}: ${name} has no sentence.`),
    ...exports
      .filter((item) => examplesOf(item).length === 0)
      .map(({ name }) => `${page}: ${name} has no @example.`),
    ...[...exports, ...helpers]
      .flatMap((item) => [item, ...membersOf(item)])
      .flatMap((item) =>
        examplesOf(item)
          .flatMap((example) => problemsInExample(example, api))
          .map((problem) => `${page}: the example of ${item.name} ${problem}`),
      ),
  ]);
}
