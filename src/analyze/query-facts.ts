import type * as ast from '../parse/tree';
import type { Environment } from './environment';
import type { Binding, CommonTable, Table } from './scope';
import type { Column, FunctionParameter, Relation, ResultColumn, TargetName } from './symbols';

/** A `from` list with every outer join explicit. `unit` is one row with no columns. */
export type Joined =
  | { readonly kind: 'table'; readonly table: Table }
  | { readonly kind: 'unit' }
  | {
      readonly kind: 'join';
      readonly type: 'inner' | 'left' | 'right' | 'full';
      readonly left: Joined;
      readonly right: Joined;
      readonly on: readonly ast.Expression[];
    };

/** The rows that a `from` and a `where` choose. */
export interface Rows {
  /** In the source's order. */
  readonly tables: readonly Table[];
  readonly sources: readonly Joined[];
  readonly optional: ReadonlySet<Table>;
  /** The terms of the `where`, without those that belong to an outer join. */
  readonly where: readonly ast.Expression[];
}

/** An item of a select list, with each `*` expanded. */
export interface Item extends ResultColumn {
  readonly node: ast.SelectItem;
  /** Absent for `identity(n)`, and for `allOf`. */
  readonly value?: ast.Expression;
  /** The item is the `*` of this table, whose columns are not known. */
  readonly allOf?: Table;
}

export interface Grouping {
  readonly keys: readonly ast.Expression[];
  /** Each expression outside an aggregate that repeats a key, with that key. */
  readonly keyUses: ReadonlyMap<ast.Expression, ast.Expression>;
  /** The aggregates over a group's rows. */
  readonly aggregates: readonly ast.Call[];
  /** The aggregates over all groups, such as the `max` of `max(sum(qty))`. */
  readonly overall: readonly ast.Call[];
  /** Something outside `overall` has a value for each group. */
  readonly perGroup: boolean;
  /** The tables that have a column which is used, but neither grouped nor aggregated. */
  readonly extended: readonly Table[];
  /** The groups that `where` empties are listed too. */
  readonly all: boolean;
}

export interface Block {
  readonly rows: Rows;
  readonly items: readonly Item[];
  readonly grouping?: Grouping;
  readonly cardinality: Cardinality;
}

/** How many rows a select can have, as its aggregates and the unique indexes show. */
export type Cardinality = 'one' | 'at most one' | 'many';

/** An expression of `order by` or `compute`: an item of the select list, or else only itself. */
export interface Mention {
  readonly value: ast.Expression;
  readonly position?: number;
}

export interface Ordering extends Mention {
  readonly descending: boolean;
}

export interface ComputeLevel {
  readonly aggregates: readonly { readonly call: ast.Call; readonly argument?: Mention }[];
  readonly by: readonly Mention[];
}

export interface Result {
  readonly columns: readonly ResultColumn[];
  /** A `*` stands for columns that the input does not show, so `columns` is not the whole list. */
  readonly open: boolean;
}

export interface QueryResult extends Result {
  readonly order: readonly Ordering[];
  readonly compute: readonly ComputeLevel[];
}

/** The table that a statement changes, and the rows that it looks at. */
export interface Change {
  readonly target: Table;
  readonly relation: Relation;
  readonly rows: Rows;
  /** Where PostgreSQL cannot write through the target: a view of a join, a common table or a derived table. */
  readonly base?: ViewBase;
  readonly output?: Output;
  /** A merge into a common table reaches only the rows of `table` that pass its `where`. */
  readonly within?: { readonly table: Table; readonly where: readonly ast.Expression[] };
}

export interface Output {
  readonly items: readonly Item[];
  /** The tables that only the clause has. `action` holds a merge's `$action`. */
  readonly inserted?: Table;
  readonly deleted?: Table;
  readonly action?: Table;
  readonly into?: {
    readonly relation: Relation;
    readonly filled: readonly Column[];
    /** How many of the items are stored. The rest are those of a second clause, and are sent. */
    readonly count: number;
    readonly selection?: Selection;
  };
}

/** The select that an insert makes from the output of a change. */
export interface Selection {
  readonly table: Table;
  readonly items: readonly Item[];
  readonly where?: ast.Expression;
}

/** The query of a view, a derived table or a common table, and where it was analysed. */
export interface InnerQuery {
  readonly query: ast.Query;
  readonly env: Environment;
}

/** The table under a view that a change reaches. */
export interface ViewBase extends InnerQuery {
  readonly table: Table;
  readonly relation: Relation;
  /** The table's columns, by what the view calls them in PostgreSQL. */
  readonly columns: ReadonlyMap<string, Column>;
}

export type Operation = 'insert' | 'update' | 'delete';

export class QueryFacts {
  readonly bindings = new Map<ast.ColumnReference, Binding>();
  /** The references that stand for the columns of a `*`, or whose meaning is settled in another way than by name. */
  readonly starColumns = new Map<ast.ColumnReference, Binding>();
  readonly relations = new Map<ast.TableReference, Relation>();
  readonly commonTables = new Map<ast.CommonTable, CommonTable>();
  /** `maxrecursion`, where 0 is no limit. */
  readonly recursionLimits = new Map<ast.CommonTable, number>();
  readonly tableFunctions = new Map<ast.FunctionTable, TableFunction>();
  readonly xmlNodes = new Map<ast.FunctionTable, XmlNodes>();
  /** The pattern that each column of an `openxml` has, if any. */
  readonly xmlPatterns = new Map<ast.FunctionTable, readonly (string | undefined)[]>();
  readonly blocks = new Map<ast.Select, Block>();
  readonly unions = new Map<ast.SetOperation, Result>();
  readonly results = new Map<ast.Query, QueryResult>();
  readonly changes = new Map<ast.DataStatement | ast.Into, Change>();
  /** The columns that an insert fills, in the order of its values. */
  readonly filled = new Map<ast.Insert | ast.MergeAction | ast.Into, readonly Column[]>();

  /** Every relation that the statements so far read, and how they change others. */
  readonly reads = new Set<Relation>();
  readonly writes = new Map<Relation, Set<Operation>>();
  /** The tables that the input lacks, by their key in the catalog. */
  readonly missing = new Map<string, Relation>();
}

/** Looks up a fact that analysis always records before a transform runs. */
export function recorded<Key extends { readonly kind: string }, Fact>(facts: ReadonlyMap<Key, Fact>, node: Key): Fact {
  const fact = facts.get(node);
  if (fact === undefined) throw new Error(`A ${node.kind} node was not analysed.`);
  return fact;
}

/** A function that returns rows. PostgreSQL's own have no schema, and take their arguments as they come. */
export interface TableFunction {
  readonly target: TargetName;
  readonly parameters: readonly FunctionParameter[];
  readonly args: readonly ast.Expression[];
  readonly ordinality?: boolean;
}

/** The rows of `nodes()`, and what the statement does with them. */
export interface XmlNodes {
  readonly call: ast.Call;
  readonly xquery: ast.XmlQuery;
  readonly node: Column;
  /** Numbers the rows. */
  readonly position: Column;
  /** The calls of `value` and `exist` that have become columns. */
  readonly reads: { readonly call: ast.Call; readonly column: Column }[];
  /** The other methods that are called on the node. */
  readonly dependents: ast.Call[];
}
