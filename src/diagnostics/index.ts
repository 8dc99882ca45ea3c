import type { Dialect } from '../dialect';
import type { SourceFile, Span } from '../source';
import type { Entry, Level } from './entry';
import { EXPRESSION_DIAGNOSTICS } from './expression';
import { INPUT_DIAGNOSTICS } from './input';
import { MIGRATION_DIAGNOSTICS } from './migration';
import { PROJECT_DIAGNOSTICS } from './project';
import { QUERY_DIAGNOSTICS } from './query';
import { ROUTINE_DIAGNOSTICS } from './routine';
import { SCHEMA_DIAGNOSTICS } from './schema';
import { SYSTEM_DIAGNOSTICS } from './system';
import { TRANSLATION_DIAGNOSTICS } from './translation';

export type { Entry, Level } from './entry';

const ENTRIES = {
  ...INPUT_DIAGNOSTICS,
  ...EXPRESSION_DIAGNOSTICS,
  ...QUERY_DIAGNOSTICS,
  ...SCHEMA_DIAGNOSTICS,
  ...ROUTINE_DIAGNOSTICS,
  ...SYSTEM_DIAGNOSTICS,
  ...PROJECT_DIAGNOSTICS,
  ...MIGRATION_DIAGNOSTICS,
  ...TRANSLATION_DIAGNOSTICS,
};

export type Code = keyof typeof ENTRIES;

/** The one catalogue behind the terminal, the reports and the manual. */
export const CATALOGUE: Readonly<Record<Code, Entry>> = ENTRIES;

/** The number with which the source server refuses the same code, if it does. */
export function sourceErrorOf(code: Code, { errors }: Dialect): number | undefined {
  return CATALOGUE[code][errors.catalogueField] ?? CATALOGUE[code].sourceError;
}

export interface Diagnostic {
  readonly code: Code;
  readonly level: Level;
  readonly message: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The code that release 0.1.0 gave this finding. A config that accepts that one accepts this. */
  readonly formerCode?: Code;
}

export function diagnostic(code: Code, source: SourceFile, at: Span, message: string): Diagnostic {
  return { code, level: CATALOGUE[code].level, message, file: source.path, ...source.position(at.start) };
}

/** Gives up on the statement at hand. Whoever converts the statement catches it, and keeps the rest of the object. */
export class NotConverted extends Error {
  constructor(
    readonly code: Code,
    readonly at: Span,
    message: string,
  ) {
    super(message);
  }
}
