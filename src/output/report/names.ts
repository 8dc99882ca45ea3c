import { basename, dirname } from 'node:path';
import { withoutPasswords } from '../../analyze/system/passwords';
import { DIALECT_NAMES } from '../../dialect';
import { fingerprint } from '../../fingerprint';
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

/** Anything longer is rows, which would take much memory to copy. */
const LONGEST_CODE = 1_000_000;

/** It changes with the object's own statements, and not with their place or the blanks between their words. */
export function textFingerprint({ source, span, passages = [{ source, span }] }: ProjectObject): string {
  const prints = passages.map((passage) => {
    const text = passage.source.slice(passage.span);
    return text.length > LONGEST_CODE ? fingerprint(text) : withoutPasswords(text).replace(/\s+/g, ' ');
  });
  return fingerprint(prints.sort().join('\n'));
}

/** Loose code is called after its file and line. */
export const isNamedByPlace = ({ kind, name }: { readonly kind: string; readonly name: string }): boolean =>
  (kind === 'batch' || kind === 'statement') && /:\d+$/.test(name);

/** Ways to tell namesakes apart, the most lasting first. None is a line, which an edit above it would move. */
const SUFFIXES: readonly ((object: ProjectObject) => string)[] = [
  ({ source, span }) => source.position(span.start).file ?? source.path,
  textFingerprint,
];

/** What links call each object. Nothing but a namesake changes that, so a link never opens another object. */
export function addressesOf(objects: readonly ProjectObject[]): string[] {
  let addresses = objects.map((object) => {
    const name = qualifiedName(object);
    if (object.kind === 'type') return `type:${name}`;
    return isNamedByPlace(object) ? name.replace(/\d+$/, object.kind) : name;
  });
  for (const suffixOf of SUFFIXES) {
    const counts = new Map<string, number>();
    for (const address of addresses) counts.set(address, (counts.get(address) ?? 0) + 1);
    addresses = objects.map((object, index) => {
      const address = addresses[index] ?? '';
      return counts.get(address) === 1 ? address : `${address}@${suffixOf(object)}`;
    });
  }
  // Those that are still alike have the same text.
  const copies = new Map<string, number>();
  return addresses.map((address) => {
    const earlier = copies.get(address) ?? 0;
    copies.set(address, earlier + 1);
    return earlier === 0 ? address : `${address}@${earlier + 1}`;
  });
}
