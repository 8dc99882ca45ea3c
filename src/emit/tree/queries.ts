import type { Call, Expression, Name, SortKey, Type } from './expressions';

export interface SelectItem {
  readonly value: Expression;
  readonly alias?: string;
}

export interface TableSource {
  readonly kind: 'table';
  readonly name: Name;
  readonly alias?: string;
  /** A function of the whole row. Only the rows for which it is true are read. */
  readonly filter?: Name;
  readonly sample?: { readonly percent: Expression; readonly seed?: Expression };
}

export interface JoinSource {
  readonly kind: 'join';
  readonly type: 'INNER' | 'LEFT' | 'RIGHT' | 'FULL' | 'CROSS';
  readonly left: Source;
  readonly right: Source;
  readonly on?: Expression;
}

export interface XmlTable {
  readonly kind: 'xmlTable';
  readonly namespaces: readonly { readonly uri: Expression; readonly prefix: string }[];
  readonly rows: Expression;
  readonly document: Expression;
  /** One with no path is `FOR ORDINALITY`. */
  readonly columns: readonly { readonly name: string; readonly type: Type; readonly path?: Expression }[];
  readonly alias: string;
}

/** An item of a FROM clause. */
export type Source =
  | TableSource
  | JoinSource
  | XmlTable
  | {
      readonly kind: 'subquery';
      readonly query: Query;
      readonly alias: string;
      readonly columns?: readonly string[];
      readonly lateral?: boolean;
    }
  | {
      readonly kind: 'function';
      readonly call: Call;
      readonly alias?: string;
      /** Types are for a function that returns `record`. */
      readonly columns?: readonly { readonly name: string; readonly type?: Type }[];
      readonly ordinality?: boolean;
    };

export interface CommonTable {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly body: Query | Modification;
  readonly materialized?: boolean;
  /** NOT MATERIALIZED. */
  readonly inlined?: boolean;
  readonly recursive?: boolean;
}

export interface Locking {
  readonly strength: 'UPDATE' | 'NO KEY UPDATE' | 'SHARE' | 'KEY SHARE';
  readonly of?: readonly string[];
  readonly skipLocked?: boolean;
}

interface QueryClauses {
  readonly with?: readonly CommonTable[];
  readonly orderBy?: readonly SortKey[];
  readonly limit?: Expression;
  /** The rows that tie with the last one within the limit are kept too. */
  readonly withTies?: boolean;
  readonly offset?: Expression;
}

export type KeySet = number | { readonly form: 'list' | 'rollup' | 'cube' | 'sets'; readonly of: readonly KeySet[] };

export interface Select extends QueryClauses {
  readonly kind: 'select';
  readonly distinct?: boolean;
  readonly distinctOn?: readonly Expression[];
  readonly items: readonly SelectItem[];
  readonly from?: readonly Source[];
  readonly where?: Expression;
  readonly groupBy?: readonly Expression[];
  /** How the keys combine, each of which is a position in `groupBy`. */
  readonly groupSets?: readonly KeySet[];
  readonly having?: Expression;
  readonly locking?: readonly Locking[];
}

export type SetOperator = 'UNION' | 'UNION ALL' | 'INTERSECT' | 'EXCEPT';

/** A chain of set operations, applied from left to right. */
export interface Compound extends QueryClauses {
  readonly kind: 'compound';
  readonly first: Query;
  readonly rest: readonly { readonly operator: SetOperator; readonly query: Query }[];
}

export interface Values extends QueryClauses {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export type Query = Select | Compound | Values;

export interface Assignment {
  /** Empty in a template, where `value` is the place for whole assignments. */
  readonly column: string;
  readonly value: Expression;
}

interface Change {
  readonly with?: readonly CommonTable[];
  readonly table: Name;
  readonly alias?: string;
  readonly returning?: readonly SelectItem[];
}

export interface Insert extends Change {
  readonly kind: 'insert';
  readonly columns?: readonly string[];
  readonly overridingIdentity?: boolean;
  /** Absent for DEFAULT VALUES. */
  readonly source?: Query;
  /** DO NOTHING unless `update` is given. No columns means any unique index. */
  readonly onConflict?: { readonly keys?: readonly Expression[]; readonly update?: readonly Assignment[] };
}

export interface Update extends Change {
  readonly kind: 'update';
  readonly set: readonly Assignment[];
  readonly from?: readonly Source[];
  readonly where?: Expression;
}

export interface Delete extends Change {
  readonly kind: 'delete';
  readonly using?: readonly Source[];
  readonly where?: Expression;
}

export type MergeArm = { readonly condition?: Expression } & (
  | { readonly action: 'update'; readonly set: readonly Assignment[] }
  | { readonly action: 'delete' }
  | {
      readonly action: 'insert';
      readonly columns: readonly string[];
      readonly overridingIdentity?: boolean;
      readonly values: readonly Expression[];
    }
);

export interface Merge extends Omit<Change, 'returning'> {
  readonly kind: 'merge';
  readonly source: Source;
  readonly on: Expression;
  readonly arms: readonly MergeArm[];
}

export interface Truncate {
  readonly kind: 'truncate';
  readonly table: Name;
}

export type Modification = Insert | Update | Delete | Merge | Truncate;
