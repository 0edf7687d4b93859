/** What `fire` takes and returns for one event. */
export interface Signature {
  readonly args: readonly unknown[];
  readonly result: unknown;
}

export type Signatures = Record<string, Signature>;

type Each<T> = T extends readonly (infer Item)[] ? Item : T;
type Parts<Event> = Each<Event> | (Event extends { readonly cases: infer Cases } ? Each<Cases> : never);
type Field<Part, Key> = Part extends unknown ? Part[Key & keyof Part] : never;

type DeclaredArgs<Fn> = Fn extends (transition: infer T) => unknown
  ? T extends { readonly args: infer Args extends readonly unknown[] }
    ? unknown[] extends Args
      ? never
      : Args
    : never
  : never;

type ArgsOf<Event> = DeclaredArgs<
  Each<Field<Parts<Event>, 'if' | 'unless' | 'before' | 'action' | 'after' | 'afterCommit'>>
>;
type ResultOf<Action> = [Action] extends [never]
  ? undefined
  : Action extends (transition: never) => infer Result
    ? Result
    : never;

/** The events of a definition, those declared by `reverse` included. */
export type SignaturesOf<Events> = string extends keyof Events ? Record<never, never> : Declared<Events>;

type Declared<Events> = {
  [Name in keyof Events & string]: {
    args: [ArgsOf<Events[Name]>] extends [never] ? unknown[] : ArgsOf<Events[Name]>;
    result: ResultOf<Field<Parts<Events[Name]>, 'action'>>;
  };
} & {
  [Name in Field<Parts<Events[keyof Events]>, 'reverse'> & string]: { args: unknown[]; result: undefined };
};
