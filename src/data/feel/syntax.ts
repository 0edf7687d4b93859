import type { StepBudget } from './step-budget';
import type { Type } from './types';
import type { Shape } from './uses';
import type { Callable, Value } from './values';

/** An expression of FEEL, or a boxed one of DMN. */
export type Expression =
  | { readonly kind: 'constant'; readonly value: Value }
  | { readonly kind: 'name'; readonly name: string }
  | {
      readonly kind: 'binary';
      readonly operator: Operator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'logical'; readonly operator: 'and' | 'or'; readonly operands: readonly Expression[] }
  | { readonly kind: 'negation'; readonly operand: Expression }
  | { readonly kind: 'path'; readonly subject: Expression; readonly name: string }
  | { readonly kind: 'filter'; readonly subject: Expression; readonly condition: Expression }
  | {
      readonly kind: 'call';
      readonly callee: Expression;
      readonly args: readonly Entry<string | undefined>[];
    }
  | { readonly kind: 'if'; readonly branches: readonly Branch[]; readonly otherwise: Expression }
  | { readonly kind: 'for' | 'some' | 'every'; readonly loops: readonly Loop[]; readonly body: Expression }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'context'; readonly entries: readonly Entry<string>[]; readonly result?: Expression }
  | { readonly kind: 'function'; readonly parameters: readonly Parameter[]; readonly body: Expression }
  | { readonly kind: 'range'; readonly low?: End; readonly high?: End }
  | { readonly kind: 'equality'; readonly isNegated: boolean; readonly operand: Expression }
  | { readonly kind: 'in'; readonly subject: Expression; readonly tests: readonly Expression[] }
  | { readonly kind: 'instance'; readonly subject: Expression; readonly type: Type }
  /** An expression with a declared type. `title` names its value in a message. */
  | { readonly kind: 'typed'; readonly subject: Expression; readonly type: Type; readonly title: string }
  /** An expression that DMN adds to FEEL, such as a decision table. It brings its own compiler. */
  | { readonly kind: 'foreign'; readonly compile: (names: Names) => Evaluator };

export type ExpressionOf<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

export type Operator = '+' | '-' | '*' | '/' | '**' | '=' | '!=' | '<' | '<=' | '>' | '>=';

/** An `if` or an `else if`. */
export interface Branch {
  readonly condition: Expression;
  readonly value: Expression;
}

export interface Parameter {
  readonly name: string;
  readonly type: Type;
}

export type Entry<Name> = readonly [name: Name, expression: Expression];

export interface End {
  readonly expression: Expression;
  readonly isOpen: boolean;
}

export interface Loop {
  readonly name: string;
  readonly from: Expression;
  readonly to?: Expression;
}

/** The tests of an input cell, unless it matches anything. */
export interface UnaryTests {
  readonly isNegated: boolean;
  readonly tests: readonly Expression[];
}

/** What differs from one model to another in how FEEL is run. */
export interface Dialect {
  readonly functions: ReadonlyMap<string, Callable>;
  readonly isCamunda: boolean;
  /** Reports an error that the standard answers with null. It throws, unless the model is lenient. */
  fault(message: string): null;
}

/** The names in scope at compile time. */
export interface Names {
  /** Whether a name is in scope. Asking also records that the name is used. */
  has(name: string): boolean;
  /** Like `has`, for a name that is called. It differs where `has` takes undeclared names for inputs. */
  hasFunction(name: string): boolean;
  /** Inside a filter, any name may be an entry of the items. */
  readonly isOpen?: boolean;
  /** The types of the items of the filters around. */
  readonly itemTypes?: readonly Type[];
  shapeOf?(name: string): Shape | undefined;
  isImport?(name: string): boolean;
  /** How an operation that has no answer for the text in a variable may read it. See input-text.ts. */
  textReader?(name: string, operator: string | undefined): TextReader | undefined;
  readonly dialect: Dialect;
}

/** Gives null for text that does not spell such a value. */
export type TextReader = (text: string) => Value;

/** The values of the names in scope at run time. */
export interface Frame {
  get(name: string): Value | undefined;
  readonly budget: StepBudget;
}

export type Evaluator = (frame: Frame) => Value;

export type Compile = (expression: Expression, names: Names) => Evaluator;
