import type { Migration } from './migration';
import { sqlFiles } from './files';
import { writeFolder, type WriteResult } from './folder';
import { reportFiles } from './report';
import { withStoredMarks } from './report/marks';
import { SOURCE_MAP_PATH, sourceMapJson } from './report/source-map';

export function outputFiles(migration: Migration): Map<string, string> {
  return new Map([...sqlFiles(migration), ...reportFiles(migration), [SOURCE_MAP_PATH, sourceMapJson(migration)]]);
}

export function writeOutput(migration: Migration, folder: string, signal?: AbortSignal): Promise<WriteResult> {
  return writeFolder(folder, outputFiles(withStoredMarks(migration, folder)), signal);
}
