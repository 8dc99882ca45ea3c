import type { Catalog } from '../analyze/catalog';
import type { TargetName } from '../analyze/symbols';
import type { Diagnostic } from '../diagnostics';
import type * as pg from '../emit/tree';
import type { SourceFile, Span } from '../source';
import type { Compiler, ConvertedRoutine } from '../transform/routines';
import type { CreatedKind } from './outline/effects';

export type Status = 'converted' | 'review' | 'manual';

/** An `index` or `statement` is an object of its own only where its table is missing. A `batch` is loose code. */
export type ObjectKind = CreatedKind | 'index' | 'statement' | 'batch';

/** What the code takes a name to be. A `table` may be a view. */
export type MissingKind =
  'table' | 'temporary table' | 'procedure' | 'function' | 'sequence' | 'type' | 'rule' | 'default';

/** A reference from one object to another. */
export interface Use {
  readonly key: string;
  readonly name: string;
  /** Undefined where the input does not define the object. */
  readonly kind?: ObjectKind;
  /** Set only where it does not. */
  readonly lacks?: MissingKind;
}

/** A stretch of source text. */
export interface Passage {
  readonly source: SourceFile;
  readonly span: Span;
}

export interface ProjectObject {
  /** Unique in the project. */
  readonly key: string;
  readonly kind: ObjectKind;
  /** As the source spells it, without database or owner. */
  readonly name: string;
  readonly database?: string;
  readonly owner?: string;
  readonly target?: TargetName;
  readonly status: Status;
  readonly diagnostics: readonly Diagnostic[];
  readonly source: SourceFile;
  readonly span: Span;
  /** Its own statements: a table's indexes too, and not the definitions among a file's batches. Absent, it is `span`. */
  readonly passages?: readonly Passage[];
  /** The statements of all its steps. For an object that cannot install, and so has no steps, its source as a comment. */
  readonly statements: readonly pg.ScriptStatement[];
  readonly uses: readonly Use[];
  readonly routine?: ConvertedRoutine;
  /** For loose code that installs, the source's batches that it is made of. */
  readonly batches?: readonly SourceBatch[];
}

/** Its names in PostgreSQL. A trigger or function can become several routines. */
export function targetsOf({ target, statements }: ProjectObject): pg.Name[] {
  return target ? [...statements.flatMap((each) => (each.kind === 'createRoutine' ? each.name : [])), target] : [];
}

/** Over a database that holds rows, an install runs or skips each of these by itself. */
export interface SourceBatch {
  readonly line: number;
  /** The search path that its statements expect. */
  readonly schema: string;
  readonly statements: readonly pg.ScriptStatement[];
  /** Only the options that it sets and the triggers that it turns on or off, which the batches after it count on. */
  readonly settings: readonly pg.ScriptStatement[];
  readonly reshaping?: Reshaping;
}

/** What a batch has to do with the tables that change their shape among the batches. */
export interface Reshaping {
  /** The tables whose shape it changes. */
  readonly alters: readonly TargetName[];
  /** Those, and the ones that it writes to, or reads a dropped column of, before their last change. */
  readonly expectsEarlier: readonly TargetName[];
  /** The tables that it writes to, reshaped or not. */
  readonly writes: readonly TargetName[];
  readonly onlyAlters: boolean;
}

/**
 * In install order. Rows can be loaded after `tables`, and `code` and `triggers` can be installed again over them.
 * `catalog` feeds the system tables. `references` follows `data`, so that loose inserts may come in any order.
 */
export const PHASES = ['tables', 'keys', 'code', 'triggers', 'catalog', 'data', 'references', 'policies'] as const;

export type Phase = (typeof PHASES)[number];

/** An object has at most one step in each phase. Steps expect the search path to be `public`. */
export interface Step {
  readonly phase: Phase;
  /** Undefined for the step that creates the schemas, and for the one of phase `catalog`. */
  readonly object?: ProjectObject;
  readonly statements: readonly pg.ScriptStatement[];
  /** Where batches go on to change a table: the step as it is after them, which is what exported rows fit. */
  readonly reshaped?: readonly pg.ScriptStatement[];
}

export interface MissingObject {
  readonly key: string;
  readonly name: string;
  readonly kind: MissingKind;
  /** The keys of the objects that use it. */
  readonly usedBy: readonly string[];
}

export interface Project {
  readonly objects: readonly ProjectObject[];
  readonly steps: readonly Step[];
  /** Roles are server-wide, so they and the grants to them are installed apart, after the steps. */
  readonly roles: readonly pg.ScriptStatement[];
  readonly missing: readonly MissingObject[];
  /** Those that belong to no object. */
  readonly diagnostics: readonly Diagnostic[];
  /** The final state. */
  readonly catalog: Catalog;
  readonly compiler: Compiler;
}
