import { basename, dirname } from 'node:path';
import { DIALECT_NAMES } from '../../dialect';
import type { ProjectObject } from '../../project/model';
import type { Migration } from '../migration';

const COMMONPLACE: readonly string[] = [
  'sql',
  'tsql',
  'src',
  'source',
  'db',
  'dbo',
  'ddl',
  'database',
  'schema',
  'scripts',
  'install',
  ...DIALECT_NAMES,
];

/** `shop/sql` is better called `shop`. */
const isCommonplace = (folder: string): boolean => COMMONPLACE.includes(folder.toLowerCase());

/** The name that was given, or else the folder that holds the input, or its first file. */
export function projectName({ name, sources }: Migration): string {
  if (name !== undefined) return name;
  const [first = 'Empty project', ...others] = [
    ...new Set(sources.map(({ path }) => path.replaceAll('\\', '/'))),
  ].sort();
  if (others.length === 0) return basename(first);
  let folder = dirname(first);
  while (folder !== dirname(folder) && !others.every((path) => path.startsWith(`${folder}/`))) folder = dirname(folder);
  while (isCommonplace(basename(folder)) && /[^./]/.test(basename(dirname(folder)))) folder = dirname(folder);
  return /[^./]/.test(basename(folder)) ? basename(folder) : `${basename(first)} and ${others.length} more`;
}

/** As T-SQL would name it from the default database. */
export function qualifiedName({ name, database, owner }: Pick<ProjectObject, 'name' | 'database' | 'owner'>): string {
  if (database !== undefined) return `${database}.${owner ?? ''}.${name}`;
  return owner === undefined ? name : `${owner}.${name}`;
}

/** What links call each object. Nothing but a namesake changes that, so a link never opens another object. */
export function addressesOf(objects: readonly ProjectObject[]): string[] {
  const plain = objects.map((object) => `${object.kind === 'type' ? 'type:' : ''}${qualifiedName(object)}`);
  const counts = new Map<string, number>();
  for (const name of plain) counts.set(name, (counts.get(name) ?? 0) + 1);
  const taken = new Set<string>();
  return objects.map(({ source, span }, index) => {
    const name = plain[index] ?? '';
    if (counts.get(name) === 1) return name;
    const { file = source.path, line } = source.position(span.start);
    let address = `${name}@${file}:${line}`;
    while (taken.has(address)) address += '+';
    taken.add(address);
    return address;
  });
}
