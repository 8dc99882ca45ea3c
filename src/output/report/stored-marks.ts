import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { CATALOGUE, type Code } from '../../diagnostics';
import { withAcceptances, withFindings } from '../migration/findings';
import type { Migration } from '../migration/model';
import { conversionOf, MARKS_PATH } from './marks';

const DIAGNOSTIC = z.object({
  code: z.custom<Code>((code) => typeof code === 'string' && Object.hasOwn(CATALOGUE, code)),
  level: z.enum(['note', 'review', 'manual']),
  message: z.string(),
  file: z.string(),
  line: z.number(),
  column: z.number(),
});

const MARKS = z.object({
  conversion: z.string(),
  verification: z.object({ server: z.string(), routines: z.number(), statements: z.number() }).optional(),
  findings: z.array(z.object({ key: z.string().optional(), diagnostic: DIAGNOSTIC })),
  coverage: z
    .object({
      script: z.string(),
      routines: z.array(z.tuple([z.string(), z.enum(['exercised', 'not exercised', 'not counted'])])),
    })
    .optional(),
});

/** Gives `verify` the folder's marks from `compare`, and the reverse, if they are of this same conversion. */
export function withStoredMarks(migration: Migration, folder: string): Migration {
  const stored = readMarks(folder);
  if (!stored || stored.conversion !== conversionOf(migration)) return migration;
  const { verification, findings, coverage } = stored;
  if (migration.verification)
    return { ...migration, coverage: coverage && { script: coverage.script, routines: new Map(coverage.routines) } };
  const objects = new Map(migration.project.objects.map((object) => [object.key, object]));
  const verifierFindings = findings.map(({ key = '', diagnostic }) => ({ object: objects.get(key), diagnostic }));
  return { ...withAcceptances(withFindings(migration, verifierFindings)), verification, verifierFindings };
}

/** The commands can find the marks again, so a file that is absent or damaged is no error. */
function readMarks(folder: string): z.infer<typeof MARKS> | undefined {
  try {
    return MARKS.parse(JSON.parse(readFileSync(join(folder, MARKS_PATH), 'utf8')));
  } catch {
    return undefined;
  }
}
