import { readdir, stat } from 'node:fs/promises';
import { extname, join, sep } from 'node:path';
import type { Table } from '../analyze/schema/objects';
import { messageOf, StartError } from '../errors';

export interface DataFile {
  readonly path: string;
  /** Its folders, and what stands before the table's name, in lower case. */
  readonly qualifiers: readonly string[];
  /** The name of its table. */
  readonly name: string;
  /** The `.fmt` or `.xml` file of the same name. */
  readonly formatPath?: string;
}

/** bcp's format and error files, and notes, lie beside the data. */
const NOT_DATA = /(?:^|[\\/])(?:\.[^]*|readme(?:\.\w+)?)$|\.(?:fmt|xml|err|log|md|sql|sh|ksh|bat)$/i;

export async function findDataFiles(folder: string): Promise<DataFile[]> {
  const entries = await readdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new StartError(`Cannot read the data folder ${folder}: ${messageOf(error)}`);
  });
  const files: DataFile[] = [];
  const stemOf = (entry: string): string => entry.replace(/(?:\.\w+)?(?:\.gz)?$/i, '').toLowerCase();
  const formats = new Map(
    entries
      .filter((name) => /\.(?:fmt|xml)$/i.test(name))
      .sort()
      .reverse()
      .map((name) => [stemOf(name), name]),
  );
  for (const entry of entries.filter((name) => !NOT_DATA.test(name)).sort()) {
    const format = formats.get(stemOf(entry));
    const path = join(folder, entry);
    if ((await stat(path).catch(() => undefined))?.isDirectory()) continue;
    const folders = entry.split(sep);
    const whole = (folders.pop() ?? '').replace(/\.gz$/i, '');
    const parts = whole.slice(0, whole.length - extname(whole).length).split('.');
    const name = parts.pop() ?? '';
    files.push({
      path,
      name,
      formatPath: format && join(folder, format),
      qualifiers: [...folders, ...parts].map((part) => part.toLowerCase()),
    });
  }
  if (files.length === 0) throw new StartError(`There are no data files in ${folder}`);
  return files;
}

/** The tables that a file may be for: `t.bcp`, `db..t.bcp`, `db.owner.t.bcp` or `db/t.bcp`, with any extension. */
export function tablesFor(file: DataFile, tables: readonly Table[]): Table[] {
  const lower = file.name.toLowerCase();
  const isNamed = (name: string | undefined): boolean => !!name && file.qualifiers.includes(name.toLowerCase());
  const preferences = [
    (table: Table) => isNamed(table.database),
    (table: Table) => isNamed(table.owner),
    (table: Table) => table.name === file.name,
    (table: Table) => table.database === undefined,
    (table: Table) => (table.owner ?? 'dbo') === 'dbo',
  ];
  return preferences.reduce(
    (candidates, prefers) => (candidates.some(prefers) ? candidates.filter(prefers) : candidates),
    tables.filter((table) => table.name.toLowerCase() === lower),
  );
}
