import type { Migration } from './migration';
import { sqlFiles } from './files';
import { writeFolder, type WriteResult } from './folder';
import { reportFiles } from './report';
import { SOURCE_MAP_PATH, sourceMapJson } from './report/source-map';

export function outputFiles(migration: Migration): Map<string, string> {
  return new Map([...sqlFiles(migration), ...reportFiles(migration), [SOURCE_MAP_PATH, sourceMapJson(migration)]]);
}

export async function writeOutput(migration: Migration, folder: string, signal?: AbortSignal): Promise<WriteResult> {
  const isMarked = migration.verification !== undefined || migration.coverage !== undefined;
  const marked = isMarked ? (await import('./report/stored-marks')).withStoredMarks(migration, folder) : migration;
  return writeFolder(folder, outputFiles(marked), signal);
}
