import type { Diagnostic } from '../../diagnostics';
import type { LineMap } from '../../emit';
import type { Skipped } from '../../input';
import type { CompileOptions } from '../../options';
import type { Project, ProjectObject, Status, Step } from '../../project/model';
import type { SourceFile } from '../../source';

/** A step of the install, as the file that holds it. */
export interface Unit extends Step {
  /** Inside the output folder. */
  readonly path: string;
  readonly sql: string;
  /** Where the lines of the generated file came from, in its object's source. It says nothing of an override. */
  readonly lines?: LineMap;
  /** Where `sql` comes from, if it is hand-written. `statements` is then what it replaced. */
  readonly override?: SourceFile;
}

/** A compiled project with the team's own decisions laid over it: overrides and accepted diagnostics. */
export interface Migration {
  readonly options: CompileOptions;
  readonly sources: readonly SourceFile[];
  readonly skipped: readonly Skipped[];
  readonly project: Project;
  /** In install order. */
  readonly units: readonly Unit[];
  /** Objects that cannot install. Their files hold their source as a comment, and are the start of an override. */
  readonly leftOut: readonly Unit[];
  readonly acceptances?: readonly Acceptance[];
  /** Set once `verify` has added its findings. */
  readonly verification?: VerificationSummary;
  /** Those findings, before any was accepted. */
  readonly verifierFindings?: readonly Finding[];
  /** Set once `compare` has run its script. */
  readonly coverage?: Coverage;
  /** What the reports call the project. */
  readonly name?: string;
  /** The report that progress is measured from. */
  readonly earlier?: EarlierReport;
}

export interface Coverage {
  readonly script: string;
  /** By the keys of procedures, functions and triggers. PostgreSQL does not count calls of a function in SQL. */
  readonly routines: ReadonlyMap<string, 'exercised' | 'not exercised' | 'not counted'>;
}

export interface EarlierObject {
  readonly kind: string;
  readonly name: string;
  readonly database?: string;
  readonly owner?: string;
  readonly status: Status;
  readonly fingerprint?: string;
  readonly output: readonly string[];
  readonly diagnostics: readonly { readonly code: string; readonly level: string }[];
}

export interface EarlierReport {
  readonly path: string;
  readonly objects: readonly EarlierObject[];
  readonly isVerified: boolean;
}

/** A diagnostic made after the compiler has finished, and the object that it is about. */
export interface Finding {
  readonly object: ProjectObject | undefined;
  readonly diagnostic: Diagnostic;
}

export function statusOf(diagnostics: readonly Diagnostic[]): Status {
  if (diagnostics.some(({ level }) => level === 'manual')) return 'manual';
  return diagnostics.some(({ level }) => level === 'review') ? 'review' : 'converted';
}

/** A difference that the team has looked at and can live with. */
export interface Acceptance {
  readonly code: string;
  /** Without it, every object. */
  readonly object?: string;
  readonly reason?: string;
}

export interface VerificationSummary {
  /** The PostgreSQL release that did the checking. */
  readonly server: string;
  readonly routines: number;
  /** The statements and expressions that it planned. */
  readonly statements: number;
}
