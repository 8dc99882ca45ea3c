import type { DataType, Node, ObjectName } from './common';
import type { OrderItem, Query } from './queries';
import type { XmlQuery } from './xquery';

/** Values and conditions. The parser sees to it that each stands only where its sort may. */
export type Expression = Value | Condition;

export type Value =
  | Literal
  | ColumnReference
  | Variable
  | Global
  | Unary
  | Binary
  | Call
  | Convert
  | Case
  | Subquery
  | Collate
  | NextValue
  | Default;

export type Condition =
  Logical | Not | Comparison | Quantified | Between | InList | InQuery | Like | IsNull | Exists | UpdatedColumn;

export type Literal = NullLiteral | NumberLiteral | StringLiteral | BinaryLiteral;

export type NullLiteral = Node<'null'>;

export interface NumberLiteral extends Node<'number'> {
  /** `1`, `1.5`, `1e3`, `$1.50`. */
  readonly form: 'integer' | 'decimal' | 'float' | 'money';
  /** As written, without the currency sign. Never negative: `-1` and `$-1` are `unary`. */
  readonly text: string;
}

export interface StringLiteral extends Node<'string'> {
  readonly value: string;
  /** `N'…'` or `U&'…'`. */
  readonly national: boolean;
}

export interface BinaryLiteral extends Node<'binary-literal'> {
  /** The digits after `0x`; their number may be odd, or zero. */
  readonly hex: string;
}

export interface ColumnReference extends Node<'column'> {
  readonly table?: ObjectName;
  readonly name: string;
}

export interface Variable extends Node<'variable'> {
  /** As written, with its `@`. */
  readonly name: string;
}

export interface Global extends Node<'global'> {
  /** In lower case, without the `@@`. */
  readonly name: string;
}

export interface Unary extends Node<'unary'> {
  readonly operator: '-' | '+' | '~';
  readonly operand: Expression;
}

export type BinaryOperator = '+' | '-' | '*' | '/' | '%' | '&' | '|' | '^' | '||';

/** A chain such as `a + b + c` nests to the left, as deep as it is long. */
export interface Binary extends Node<'binary'> {
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/**
 * Any function but `convert` and `cast`, including aggregates, `coalesce`, `nullif`, and those written without
 * parentheses (`user`, `current_timestamp`). The date part of `dateadd`, `datediff`, `datename` and `datepart` arrives
 * as a lower-case `string`. The first argument of `iif` is a condition. `at time zone`, `is distinct from`, `<<`, `>>`,
 * `.write` and the methods of `xml` and `hierarchyid` arrive as calls too.
 */
export interface Call extends Node<'call'> {
  /** The last part of `function`, in lower case. */
  readonly name: string;
  /** The name as written. With an owner, it is a user's function. */
  readonly function: ObjectName;
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  /** `count(*)`, which has no `args`. */
  readonly star: boolean;
  /** The word that changes what it does, in lower case: `using bytes`, `trim(leading …)`, `absent on null`, `ignore nulls`. */
  readonly using?: string;
  readonly withinGroup?: readonly OrderItem[];
  readonly over?: Window;
  /** Of a method such as `xml value`. Its first argument is what it is called on, and the rest are what the query names. */
  readonly xquery?: XmlQuery;
}

export interface Window extends Node<'window'> {
  /** The name in `over w`, until a `window` clause gives its meaning. */
  readonly base?: string;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderItem[];
  readonly frame?: { readonly unit: 'rows' | 'range'; readonly from: FrameBound; readonly to: FrameBound };
}

export interface FrameBound {
  readonly direction: 'preceding' | 'current' | 'following';
  /** Undefined is `unbounded`. */
  readonly offset?: number;
}

/** `convert(type [null | not null], operand [, style])` and `cast(operand as type)`. */
export interface Convert extends Node<'convert'> {
  readonly type: DataType;
  readonly nullable?: boolean;
  readonly operand: Expression;
  readonly style?: Expression;
  /** Only `parse` and `try_parse` have one. */
  readonly culture?: Expression;
  /** `try_convert`, `try_cast` or `try_parse`. */
  readonly orNull: boolean;
}

export interface Case extends Node<'case'> {
  /** With an operand each `when` is a value, and without one a condition. */
  readonly operand?: Expression;
  readonly arms: readonly { readonly when: Expression; readonly then: Expression }[];
  readonly else?: Expression;
}

export interface Subquery extends Node<'subquery'> {
  readonly query: Query;
}

export interface Collate extends Node<'collate'> {
  readonly operand: Expression;
  readonly collation: string;
}

export interface NextValue extends Node<'next-value'> {
  readonly sequence: ObjectName;
}

/** The word `default` in `values`, in `update … set`, or as an argument. */
export type Default = Node<'default'>;

export interface Logical extends Node<'logical'> {
  readonly operator: 'and' | 'or';
  /** Two or more. */
  readonly operands: readonly Expression[];
}

export interface Not extends Node<'not'> {
  readonly operand: Expression;
}

/** `!=`, `!<` and `!>` arrive as `<>`, `>=` and `<=`. */
export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';

export interface Comparison extends Node<'comparison'> {
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
  /** The side whose rows are all kept: `left` for `*=`, `right` for `=*`. The operator is then `=`. */
  readonly outer?: 'left' | 'right';
}

/** `a > all (select …)`; `some` arrives as `any`. */
export interface Quantified extends Node<'quantified'> {
  readonly operator: ComparisonOperator;
  readonly quantifier: 'any' | 'all';
  readonly operand: Expression;
  readonly query: Query;
}

interface Test<Kind extends string> extends Node<Kind> {
  readonly operand: Expression;
  readonly negated: boolean;
}

export interface Between extends Test<'between'> {
  readonly low: Expression;
  readonly high: Expression;
}

export interface InList extends Test<'in-list'> {
  readonly values: readonly Expression[];
}

export interface InQuery extends Test<'in-query'> {
  readonly query: Query;
}

export interface Like extends Test<'like'> {
  readonly pattern: Expression;
  readonly escape?: Expression;
}

export type IsNull = Test<'is-null'>;

export interface Exists extends Node<'exists'> {
  readonly query: Query;
}

/** `if update(column)` in a trigger. */
export interface UpdatedColumn extends Node<'updated-column'> {
  readonly column: string;
}
