import { dirname } from 'node:path';
import type { Report } from './model';
import { canonicalPath, findFile, isWithin } from './paths';
import { type SqlProject, STAGES } from './sql-project';

/** A file of the input, and what an SSDT project makes of it. */
export interface PlacedFile {
  readonly path: string;
  readonly project?: SqlProject;
  /** It lies in the project's folder, and the project does not use it. */
  readonly isUnused?: boolean;
}

/**
 * Each project's scripts in the order of a deployment, and then the other files. `reportOn` gives the reporter for a
 * project's file. `mayRead` tells whether a linked script lies where input may come from.
 */
export function placeFiles(
  files: readonly string[],
  projects: readonly SqlProject[],
  reportOn: (path: string) => Report,
  mayRead: (canonical: string) => boolean,
): PlacedFile[] {
  const known = new Set(files.map(canonicalPath));
  const linked = projects.flatMap(({ path, named }) =>
    named.flatMap((script) => {
      const file = findFile(dirname(path), script.path);
      if (file !== undefined && mayRead(canonicalPath(file))) return known.has(canonicalPath(file)) ? [] : [file];
      const reason = file === undefined ? 'there is no such file' : 'it lies outside the working and input folders';
      reportOn(path)('file-not-read', script.line, `${script.path} is not read: ${reason}`);
      return [];
    }),
  );
  const all = [...files, ...linked];
  const staged = projects.flatMap((project) => {
    const stages = all.map((path) => project.stageOf(path));
    return STAGES.flatMap((stage) => all.filter((_, at) => stages[at] === stage).map((path) => ({ path, project })));
  });
  const used = new Set(staged.map(({ path }) => path));
  const folders = projects.map(({ path }) => canonicalPath(dirname(path)));
  const isInProject = (path: string): boolean => folders.some((folder) => isWithin(canonicalPath(path), folder));
  const others = files.filter((path) => !used.has(path)).map((path) => ({ path, isUnused: isInProject(path) }));
  return [...staged, ...others];
}

/** The database that another of the projects takes this one to be. */
export function databaseOf({ path }: SqlProject, projects: readonly SqlProject[]): string | undefined {
  for (const other of projects) {
    for (const [written, database] of other.references) {
      const file = findFile(dirname(other.path), written);
      if (file !== undefined && canonicalPath(file) === canonicalPath(path)) return database;
    }
  }
  return undefined;
}
