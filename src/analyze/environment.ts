import type { Code } from '../diagnostics';
import type { SqlType } from '../dialect/types';
import { countStep } from '../memory';
import type { CompileOptions } from '../options';
import type { SourceFile, Span } from '../source';
import type { Catalog } from './catalog';
import type { Facts } from './facts';
import type { Table } from './scope';
import type { Relation, Variable } from './symbols';

/** Where a statement stands: what it can see, and where findings about it go. */
export interface Environment {
  readonly options: CompileOptions;
  readonly source: SourceFile;
  readonly catalog: Catalog;
  /** The current database; undefined is the default one. */
  readonly database: string | undefined;
  /** The user whose objects an unqualified name finds first; undefined is `dbo`. */
  readonly owner: string | undefined;
  readonly facts: Facts;
  /** Inside an `sp_` procedure of `master` or `sybsystemprocs`, which reads the system tables of its caller's database. */
  readonly followsCaller?: boolean;
  /** The code runs under its caller's search path, so every name needs its schema. */
  readonly qualifiesNames?: boolean;
  /** In dynamic SQL, whether a name stands for one that only run time knows. */
  isPlaceholder?(name: string): boolean;
  /** In dynamic SQL, run time chooses among the items of a select list. */
  readonly columnsVary?: boolean;
  /** Is told the tables whose column such a name must be. */
  onPlaceholder?(name: string, tables: readonly Pick<Table, 'name' | 'columns' | 'open'>[]): void;
  /** Is told the type that a variable's value is stored as. */
  onStored?(variable: string, type: SqlType): void;
  /** The text was built as the code ran, so it can have a name that only the server knows, such as a key's. */
  readonly isBuilt?: boolean;
  variable(name: string): Variable | undefined;
  /** A `#table`, or `inserted` or `deleted` in a trigger. */
  localRelation(name: string): Relation | undefined;
  /** The value of a `set` option here, or undefined where only `tsql.setting(name)` knows it, at run time. */
  setting(name: string): string | undefined;
  report(code: Code, at: Span, message: string): void;
  /** Reports a difference that holds for all code, once for the project. */
  reportOnce(code: Code, at: Span, message: string): void;
}

/** An environment outside any routine, as for a view or a check constraint. */
export function objectEnvironment(base: Omit<Environment, 'variable' | 'localRelation' | 'setting'>): Environment {
  countStep();
  return {
    ...base,
    variable: () => undefined,
    localRelation: () => undefined,
    setting: (name) => base.options.dialect.defaultSettings[name],
  };
}
