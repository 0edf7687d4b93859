import type { StepBudget } from './step-budget';
import type { Value } from './values';

/** An expression of FEEL, or a boxed one of DMN. */
export type Expression =
  | { readonly kind: 'constant'; readonly value: Value }
  | { readonly kind: 'name'; readonly name: string }
  | {
      readonly kind: 'binary';
      readonly operator: string;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'negation'; readonly operand: Expression }
  | { readonly kind: 'path'; readonly subject: Expression; readonly name: string }
  | { readonly kind: 'filter'; readonly subject: Expression; readonly condition: Expression }
  | {
      readonly kind: 'call';
      readonly callee: Expression;
      readonly args: readonly Entry<string | undefined>[];
    }
  | { readonly kind: 'if'; readonly condition: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: 'for' | 'some' | 'every'; readonly loops: readonly Loop[]; readonly body: Expression }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'context'; readonly entries: readonly Entry<string>[]; readonly result?: Expression }
  | { readonly kind: 'function'; readonly parameters: readonly string[]; readonly body: Expression }
  | { readonly kind: 'range'; readonly low?: End; readonly high?: End }
  | { readonly kind: 'equality'; readonly isNegated: boolean; readonly operand: Expression }
  | { readonly kind: 'in'; readonly subject: Expression; readonly tests: readonly Expression[] }
  | { readonly kind: 'instance'; readonly subject: Expression; readonly type: string }
  /** An expression that DMN adds to FEEL, such as a decision table. It brings its own compiler. */
  | { readonly kind: 'foreign'; readonly compile: (names: Names) => Evaluator };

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

/** The names in scope at compile time. */
export interface Names {
  /** Whether a name is in scope. Asking also records that the name is used. */
  has(name: string): boolean;
  /** Like `has`, for a name that is called. It differs where `has` takes undeclared names for inputs. */
  hasFunction(name: string): boolean;
  /** Inside a filter, any name may be an entry of the items. */
  readonly isOpen?: boolean;
}

/** The values of the names in scope at run time. */
export interface Frame {
  get(name: string): Value | undefined;
  readonly budget: StepBudget;
}

export type Evaluator = (frame: Frame) => Value;
