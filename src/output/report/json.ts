import type { Diagnostic } from '../../diagnostics';
import type { Migration } from '../migration';
import type { VerificationSummary } from '../migration/model';
import { textFingerprint } from './names';

export type Status = 'converted' | 'review' | 'manual';

export interface ReportDiagnostic {
  readonly code: string;
  readonly level: 'note' | 'review' | 'manual';
  readonly message: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface ReportObject {
  readonly kind: string;
  readonly name: string;
  /** Absent for the default database. */
  readonly database?: string;
  /** Absent for `dbo`. */
  readonly owner?: string;
  readonly status: Status;
  /** It changes when the object's T-SQL does. */
  readonly fingerprint: string;
  /** From `compare`, for a routine whose calls PostgreSQL counts: whether the script entered it. */
  readonly exercised?: boolean;
  readonly file: string;
  readonly line: number;
  /** Its files in the output folder. */
  readonly output: readonly string[];
  readonly diagnostics: readonly ReportDiagnostic[];
}

/** The content of `report.json`. */
export interface Report {
  readonly version: 1;
  readonly summary: Readonly<Record<Status, number>>;
  readonly objects: readonly ReportObject[];
  /** Those that belong to no object. */
  readonly diagnostics: readonly ReportDiagnostic[];
  /** Objects that the input uses but does not define. */
  readonly missing: readonly { readonly name: string; readonly kind: string; readonly usedBy: readonly string[] }[];
  /** Files that are not T-SQL. */
  readonly skipped: readonly { readonly path: string; readonly reason: string }[];
  /** Only from `verify`, whose failures are among the diagnostics. */
  readonly verification?: VerificationSummary;
}

export function reportJson({ project, units, leftOut, skipped, verification, coverage }: Migration): Report {
  const output = new Map(project.objects.map((object): [string, string[]] => [object.key, []]));
  for (const { object, path } of [...units, ...leftOut]) if (object) output.get(object.key)?.push(path);
  const names = new Map(project.objects.map(({ key, name }) => [key, name]));
  const summary = { converted: 0, review: 0, manual: 0 };
  for (const { status } of project.objects) summary[status]++;
  return {
    version: 1,
    summary,
    objects: project.objects.map((object) => {
      const { key, kind, name, database, owner, status, source, span, diagnostics } = object;
      const exercise = coverage?.routines.get(key) ?? 'not counted';
      return {
        kind,
        name,
        database,
        owner,
        status,
        fingerprint: textFingerprint(object),
        exercised: exercise === 'not counted' ? undefined : exercise === 'exercised',
        file: source.position(span.start).file ?? source.path,
        line: source.position(span.start).line,
        output: output.get(key) ?? [],
        diagnostics: diagnostics.map(published),
      };
    }),
    diagnostics: project.diagnostics.map(published),
    missing: project.missing.map(({ name, kind, usedBy }) => ({
      name,
      kind,
      usedBy: usedBy.map((key) => names.get(key) ?? key),
    })),
    skipped: skipped.map(({ path, reason }) => ({ path, reason })),
    verification,
  };
}

function published({ code, level, message, file, line, column }: Diagnostic): ReportDiagnostic {
  return { code, level, message, file, line, column };
}
