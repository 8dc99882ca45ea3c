export type Status = 'converted' | 'review' | 'manual';
export type Level = 'note' | 'review' | 'manual';

export interface Finding {
  readonly code: string;
  readonly level: Level;
  readonly message: string;
  readonly file: string;
  readonly line: number;
}

/** The manual's entry for a code. */
export interface Cause {
  readonly level: Level;
  readonly title: string;
  readonly why: string;
  readonly advice: string;
}

/** How an object differs from what an earlier report says of it. */
export interface Change {
  readonly kind: 'new' | 'settled' | 'changed';
  readonly was?: Status;
  /** Codes, of the causes that block it. */
  readonly gained: readonly string[];
  readonly lost: readonly string[];
  readonly isEdited?: boolean;
}

/** PostgreSQL does not count the calls of a function that it can inline. */
export type Exercise = 'exercised' | 'not exercised' | 'not counted';

export interface ObjectSummary {
  /** What links call it. No other object has it, in this conversion or the next. */
  readonly address: string;
  readonly kind: string;
  /** With as much of its database and owner as tells it apart. */
  readonly name: string;
  /** `database.owner.name`, as far as they are known. */
  readonly fullName: string;
  /** What it is in PostgreSQL, as `schema.name`. A trigger or function can be several things. */
  readonly targets: readonly string[];
  readonly status: Status;
  readonly file: string;
  readonly line: number;
  /** By level, and then by place. */
  readonly diagnostics: readonly Finding[];
  /** Indexes into the report's objects. */
  readonly uses: readonly number[];
  readonly callsItself?: boolean;
  /** A trigger's table, as an index. */
  readonly table?: number;
  /** Indexes into the report's `missing`. */
  readonly missing: readonly number[];
  readonly overridden?: boolean;
  /** Present once `verify` has checked the object. */
  readonly verdict?: 'verified' | 'failed';
  readonly exercise?: Exercise;
  readonly change?: Change;
}

/** Lines that follow each other in one file. */
export interface Excerpt {
  readonly file: string;
  readonly line: number;
  readonly text: string;
}

/**
 * From `line` of a generated file up to the next entry, the code stands for these lines of T-SQL. With no lines, it
 * stands for no one statement. `file` is given where it is not the object's own.
 */
export type Counterpart = readonly [line: number, first?: number, last?: number, file?: string];

export interface ObjectText {
  readonly source: readonly Excerpt[];
  readonly converted: readonly (Excerpt & { readonly counterparts: readonly Counterpart[] })[];
}

export interface Progress {
  /** The earlier report's path. */
  readonly since: string;
  readonly summary: Readonly<Record<Status, number>>;
  readonly gone: readonly { readonly kind: string; readonly name: string; readonly status: Status }[];
  /** Only one of the two reports has `verify`'s findings. */
  readonly isUneven: boolean;
}

export interface Report<Item = ObjectSummary> {
  readonly project: string;
  readonly objects: readonly Item[];
  /** What concerns no single object. */
  readonly diagnostics: readonly Finding[];
  readonly causes: Readonly<Record<string, Cause>>;
  readonly missing: readonly { readonly name: string; readonly kind: string }[];
  readonly skipped: readonly { readonly path: string; readonly reason: string }[];
  /** The PostgreSQL that `verify` ran on. */
  readonly verifiedOn?: string;
  /** The script that `compare` ran. */
  readonly exercisedBy?: string;
  readonly progress?: Progress;
}

/** Texts are packed in blocks of this many objects, and a block is unpacked when it is first shown. */
export const TEXTS_PER_BLOCK = 100;
