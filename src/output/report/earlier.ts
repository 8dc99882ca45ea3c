import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { messageOf, StartError } from '../../errors';
import type { EarlierReport } from '../migration/model';

const REPORT = z.object({
  version: z.literal(1, 'This release of tsql2pg reads "version": 1'),
  objects: z.array(
    z.object({
      kind: z.string().regex(/^[a-z]+(?:[ -][a-z]+)*$/, 'No object has this kind'),
      name: z.string(),
      database: z.string().optional(),
      owner: z.string().optional(),
      status: z.enum(['converted', 'review', 'manual']),
      fingerprint: z.string().optional(),
      output: z.array(z.string()),
      diagnostics: z.array(z.object({ code: z.string(), level: z.enum(['note', 'review', 'manual']) })),
    }),
  ),
  verification: z.object({}).optional(),
});

/** Reads a `report.json` of this release or an earlier one. */
export function readEarlierReport(path: string): EarlierReport {
  const parsed = REPORT.safeParse(readJson(path));
  if (parsed.success) return { path, objects: parsed.data.objects, isVerified: parsed.data.verification !== undefined };
  const [issue] = parsed.error.issues;
  throw new StartError(`${path} is not a report.json: ${issue?.path.join('.') || 'the file'}: ${issue?.message ?? ''}`);
}

function readJson(path: string): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(readFileSync(path)));
  } catch (error) {
    throw new StartError(`Cannot read ${path}, which should be a report.json in UTF-8: ${messageOf(error)}`);
  }
}
