import { join } from 'node:path';
import ts from 'typescript';

const root = join(import.meta.dirname, '../..');
const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
const project = ts.parseJsonConfigFileContent(config, ts.sys, root).options;
const parsed = new Map();

/** A program with the project's settings. `sources` maps file names to their text. Files on disk are parsed once. */
export function compile(sources, overrides = {}) {
  const options = { ...project, ...overrides };
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (name, settings) => {
    if (name in sources) return ts.createSourceFile(name, sources[name], settings);
    if (!parsed.has(name)) parsed.set(name, parse(name, settings));
    return parsed.get(name);
  };
  const program = ts.createProgram(Object.keys(sources), options, host);
  return { program, host, files: Object.keys(sources).map((name) => program.getSourceFile(name)) };
}
