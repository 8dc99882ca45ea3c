import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scan, statementsOf, unquoted } from '../database/tokens';
import { bodyOf } from '../database/verify/fragments';
import { codeOf, messageOf, StartError } from '../errors';
import { fingerprint } from '../fingerprint';
import { readManifest } from '../output-manifest';
import { type MappedFile, SOURCE_MAP_PATH } from '../output/report/source-map';
import { SourceFile } from '../source';

/** An output folder, read through its source map. */
export class MappedFolder {
  readonly files: readonly MappedFile[];
  private readonly manifest: ReadonlyMap<string, unknown>;

  constructor(readonly path: string) {
    this.manifest = readManifest(path);
    const { version, files } = JSON.parse(this.read(SOURCE_MAP_PATH)) as { version: unknown; files: MappedFile[] };
    if (version !== 1) throw new StartError(`${join(path, SOURCE_MAP_PATH)} is from a newer tsql2pg`);
    this.files = files;
  }

  /** The map holds only for a file as it was written. */
  read(name: string): string {
    const path = join(this.path, name);
    let text: string;
    try {
      text = readFileSync(path, 'utf8');
    } catch (error) {
      const advice = codeOf(error) === 'ENOENT' ? 'it is not there. "tsql2pg convert -o" writes it' : messageOf(error);
      throw new StartError(`Cannot read ${path}: ${advice}`);
    }
    // Git on Windows checks text out with CRLF, which is no edit.
    const written = [text, text.replaceAll('\r\n', '\n')].find((form) => fingerprint(form) === this.manifest.get(name));
    if (written !== undefined) return written;
    throw new StartError(`${path} has changed since it was written, so its lines cannot be traced. Convert again`);
  }

  async routinesOf(file: MappedFile): Promise<MappedFile['routines']> {
    if (file.override === undefined) return file.routines;
    const source = new SourceFile(file.path, this.read(file.path));
    return statementsOf((await scan(source.text)) ?? []).flatMap((statement) => {
      const at = statement.findIndex(({ word }) => word === '(');
      const isRoutine = statement.slice(0, 4).some(({ word }) => word === 'procedure' || word === 'function');
      if (statement[0]?.word !== 'create' || !isRoutine || at === -1) return [];
      const schema = statement[at - 2]?.word === '.' ? unquoted(statement.slice(at - 3)) : 'public';
      const body = bodyOf(statement);
      const { line } = source.position(body?.language === 'plpgsql' ? body.offset : statement[0].start);
      return [{ schema, name: unquoted(statement.slice(at - 1)), line }];
    });
  }
}
