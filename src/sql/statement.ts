import type { Compilable, CompiledQuery } from 'kysely';
import type { Database } from './database';

/** Stands for a parameter while a statement is compiled. */
class Placeholder {
  constructor(readonly position: number) {}
}

/**
 * A statement that each transition runs. Kysely takes about as long to build one as SQLite takes to run it, so it is
 * compiled once. A plug-in may rewrite each query in another way, so with any of those it is built each time.
 */
export class Statement<Values extends readonly unknown[]> {
  private compiled: CompiledQuery | undefined = undefined;

  /** `build` must hand each value to Kysely as it is, and not look at it. */
  constructor(private readonly build: (db: Database, values: Values) => Compilable) {}

  with(db: Database, values: Values): Compilable {
    if (db.getExecutor().plugins.length > 0) return this.build(db, values);
    this.compiled ??= this.build(db, values.map((_, i) => new Placeholder(i)) as unknown as Values).compile();
    const { compiled } = this;
    const parameters = compiled.parameters.map((it) =>
      it instanceof Placeholder ? values[it.position] : it,
    );
    return { compile: () => ({ ...compiled, parameters }) };
  }
}
