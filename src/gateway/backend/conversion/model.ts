import type { Place } from '../../../analyze/catalog';
import type { Relation, ResultColumn } from '../../../analyze/symbols';
import type { Refusal } from '../../../database/driver';
import type { SourceFile } from '../../../source';
import type { DirectForm } from '../../../session/direct';
import type { BatchInput, Cursor, SentColumn } from '../../../transform/routines';

/** What a connection has made for itself, by its name in lower case. A batch that names one is converted against it. */
export interface Holdings {
  readonly temporaries: ReadonlyMap<string, Relation>;
  readonly cursors: ReadonlyMap<string, Cursor>;
  /** The definitions of its `#procedures`. */
  readonly procedures: ReadonlyMap<string, SourceFile>;
}

/** All of a connection's state that decides what a text becomes. */
export interface Surroundings extends Holdings {
  readonly place: Place;
  /** The `set` options that do not have their defaults. */
  readonly options: readonly string[];
  readonly isolation: string | undefined;
  readonly quotedIdentifiers: boolean;
}

export interface Batch {
  readonly text: string;
  readonly input: BatchInput;
}

/** An installed routine that a batch can reach. */
export interface Reached {
  readonly name: string;
  readonly hasNoCount: boolean;
  /** Its own result sets, as far as its source shows them. */
  readonly results: readonly (readonly ResultColumn[])[];
}

/** The first piece of a batch. A statement that changes how later ones are read ends a piece. */
export type Conversion = { readonly rest?: string } & (
  | { readonly kind: 'nothing' }
  | { readonly kind: 'refusal'; readonly refusal: Refusal; readonly line: number; readonly codes: readonly string[] }
  | { readonly kind: 'use'; readonly database: string }
  | { readonly kind: 'fmtonly'; readonly isOn: boolean }
  | Converted
);

export interface Converted {
  readonly kind: 'converted';
  readonly parts: readonly string[];
  readonly direct?: DirectForm;
  readonly missing: readonly Pick<Relation, 'name' | 'target'>[];
  /** The diagnostics that are more than notes. */
  readonly codes: readonly string[];
  /** It calls routines that were not converted to heed an option which is in force. */
  readonly warnings: readonly string[];
  /** It can change what other batches must be converted against. */
  readonly defines: boolean;
  /** It has an `alter table`, which may not be reached, or may fail. */
  readonly alters: boolean;
  /** The user that a `setuser` has named. */
  readonly place: Place;
  /** What it leaves of the holdings that it was given or has made. */
  readonly holdings: Holdings;
  /** The `#tables` that it creates. */
  readonly made: readonly string[];
  readonly dropped: readonly string[];
  readonly results: readonly (readonly SentColumn[])[];
  /** It sets `fmtonly` on, where it could not be cut into pieces. This is the option's value at its end. */
  readonly endsDescribing?: boolean;
  /** By their names in PostgreSQL. */
  readonly routines: ReadonlyMap<string, Reached>;
  /** For each argument that is a table, its columns' names in PostgreSQL. */
  readonly tables: ReadonlyMap<number, readonly string[]>;
}
