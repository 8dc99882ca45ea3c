import { fingerprint } from '../../fingerprint';
import type { Migration } from '../migration/model';

/** What `verify` and `compare` found, kept so that each can write the folder without losing the other's marks. */
export const MARKS_PATH = 'report.marks.json';

/** Marks hold for the same SQL, and their lines for the same sources. */
export function conversionOf({ sources, units }: Migration): string {
  const texts = [...sources.map(({ text }) => text), ...units.map(({ sql }) => sql)];
  return fingerprint(texts.map((text) => fingerprint(text)).join());
}

export function marksFiles(migration: Migration): [path: string, text: string][] {
  const { verification, verifierFindings = [], coverage } = migration;
  if (!verification && !coverage) return [];
  const marks = {
    conversion: conversionOf(migration),
    verification,
    findings: verifierFindings.map(({ object, diagnostic }) => ({ key: object?.key, diagnostic })),
    coverage: coverage && { script: coverage.script, routines: [...coverage.routines] },
  };
  return [[MARKS_PATH, `${JSON.stringify(marks)}\n`]];
}
