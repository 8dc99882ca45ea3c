import type { MappedFile } from '../output/report/source-map';
import { MappedFolder } from './folder';
import { type Frame, framesIn } from './frames';

export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface Location {
  readonly object: MappedFile;
  /** The line of the file in the output folder, and its text. */
  readonly line: number;
  readonly text: string;
  /** In the T-SQL, or for an `override` in that file. */
  readonly place: Place;
  /**
   * `added` is code that stands for no one statement, and `routine` an error with no line: `place` is then where the
   * object starts. `beyond` is a line that the routine or file does not have.
   */
  readonly match: 'statement' | 'override' | 'added' | 'routine' | 'beyond';
  /**
   * Other lines that the error may be from. PostgreSQL gives the line of an IF for any of its conditions, and `added`
   * code raises what an earlier `raiserror` or `throw` has noted.
   */
  readonly alternatives: readonly Place[];
}

export interface LocatedFrame {
  readonly frame: Frame;
  /** PostgreSQL may leave out a routine's schema, and then each routine of that name is here. */
  readonly locations: readonly Location[];
}

const RAISES = /\btsql\.(?:raiserror|throw|rethrow)\(/;

/** Traces the places that an error names to the T-SQL, by the output folder that was installed. */
export async function locate(error: string, outputFolder: string): Promise<LocatedFrame[]> {
  const folder = new MappedFolder(outputFolder);
  const frames = framesIn(error).filter((frame) => frame.kind === 'file' || frame.schema !== 'tsql');
  const located: LocatedFrame[] = [];
  for (const frame of frames) {
    const locations = await locationsOf(frame, folder);
    // psql also names the user's own script.
    if (frame.kind === 'routine' || locations.length > 0 || frames.length === 1) located.push({ frame, locations });
  }
  return located;
}

async function locationsOf(frame: Frame, folder: MappedFolder): Promise<Location[]> {
  const linesOf = ({ path }: MappedFile): string[] => folder.read(path).trimEnd().split('\n');
  if (frame.kind === 'file') {
    const file = folder.files.find(({ path }) => `/${frame.path}`.endsWith(`/${path}`));
    return file ? [locationAt(file, linesOf(file), frame.line)] : [];
  }
  // A function that a table calls is installed twice, and the later file counts.
  const bySchema = new Map<string, Location>();
  for (const file of folder.files) {
    for (const { schema, name, line } of await folder.routinesOf(file)) {
      if (name !== frame.name || schema !== (frame.schema ?? schema)) continue;
      const lines = linesOf(file);
      const location = locationAt(file, lines, line + (frame.line ?? 1) - 1);
      const quote = file.override === undefined ? /^AS (\$\w*\$)$/.exec(lines[line - 1] ?? '')?.[1] : undefined;
      const isBeyond =
        quote !== undefined && (location.line < line || location.line > lines.indexOf(`${quote};`, line));
      const match = isBeyond ? 'beyond' : frame.line === undefined && !file.override ? 'routine' : undefined;
      bySchema.set(schema, match ? { ...location, match, place: file, alternatives: [] } : location);
    }
  }
  return [...bySchema.values()];
}

function locationAt(object: MappedFile, lines: readonly string[], line: number): Location {
  const text = lines[line - 1];
  const common = { object, line, text: text?.trim() ?? '', alternatives: [] };
  if (text === undefined) return { ...common, match: 'beyond', place: object };
  if (object.override !== undefined) return { ...common, match: 'override', place: { file: object.override, line } };
  const placeAt = (wanted: number): Place | undefined => {
    const [, first, , file = object.file] = object.lines.findLast(([start]) => start <= wanted) ?? [];
    return first === undefined ? undefined : { file, line: first };
  };
  const place = placeAt(line);
  if (!place) {
    const raising = lines.flatMap((each, index) => (RAISES.test(each) ? (placeAt(index + 1) ?? []) : []));
    return { ...common, match: 'added', place: object, alternatives: raising };
  }
  const alternatives = otherConditions(lines, line).flatMap((each) => placeAt(each) ?? []);
  return { ...common, match: 'statement', place, alternatives };
}

/** The lines of the ELSIFs that belong to an IF. */
function otherConditions(lines: readonly string[], line: number): number[] {
  const indent = /^( *)IF /.exec(lines[line - 1] ?? '')?.[1];
  if (indent === undefined) return [];
  const rest = lines.slice(line);
  const end = rest.findIndex((text) => text.startsWith(`${indent}END IF;`));
  return rest.slice(0, end).flatMap((text, index) => (text.startsWith(`${indent}ELSIF `) ? line + index + 1 : []));
}
