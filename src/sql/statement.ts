import type { Compilable, CompiledQuery } from 'kysely';
import type { Database, Row } from './database';

/** Stands for a parameter while a statement is compiled. */
class Placeholder {
  constructor(readonly name: string) {}
}

function placeholdersFor<Values extends Row>(values: Values): Values {
  return Object.fromEntries(Object.keys(values).map((name) => [name, new Placeholder(name)])) as Values;
}

/**
 * A statement that each transition runs. Kysely takes about as long to build one as SQLite takes to run it, so it is
 * compiled once. A plug-in may rewrite each query in another way, so with any of those it is built each time.
 */
export class Statement<Values extends Row> {
  private compiled: CompiledQuery | undefined = undefined;

  /** `build` must hand each value to Kysely as it is, and not look at it. Every call must give the same names. */
  constructor(private readonly build: (db: Database, values: Values) => Compilable) {}

  with(db: Database, values: Values): Compilable {
    if (db.getExecutor().plugins.length > 0) return this.build(db, values);
    this.compiled ??= this.build(db, placeholdersFor(values)).compile();
    const { compiled } = this;
    const parameters = compiled.parameters.map((it) => (it instanceof Placeholder ? values[it.name] : it));
    return { compile: () => ({ ...compiled, parameters }) };
  }
}
