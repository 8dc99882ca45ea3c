import { basename } from 'node:path';
import type { ProjectObject } from '../../project/model';
import { addTo } from '../../project/workspace';
import type { Migration } from '../migration';
import type { EarlierObject, EarlierReport } from '../migration/model';
import { isNamedByPlace, qualifiedName, textFingerprint } from './names';
import { blocks } from './page/findings';
import type { Change, Progress } from './page/model';

/** What has happened since an earlier report. `changes` is by the objects' keys. */
export function progressSince(
  earlier: EarlierReport,
  migration: Migration,
): Progress & { readonly changes: ReadonlyMap<string, Change> } {
  const pairs = paired(earlier.objects, migration);
  const changes = new Map<string, Change>();
  for (const object of migration.project.objects) {
    const change = changeOf(pairs.get(object), object);
    if (change) changes.set(object.key, change);
  }
  const summary = { converted: 0, review: 0, manual: 0 };
  for (const { status } of earlier.objects) summary[status]++;
  const kept = new Set(pairs.values());
  const gone = earlier.objects.filter((object) => !kept.has(object));
  return {
    since: earlier.path,
    summary,
    gone: gone.map((object) => ({ kind: object.kind, name: qualifiedName(object), status: object.status })),
    isUneven: earlier.isVerified !== (migration.verification !== undefined),
    changes,
  };
}

function changeOf(before: EarlierObject | undefined, object: ProjectObject): Change | undefined {
  if (!before) return { kind: 'new', gained: [], lost: [] };
  const causesOf = ({ diagnostics }: Pick<EarlierObject, 'diagnostics'>): string[] => [
    ...new Set(diagnostics.filter(blocks).map(({ code }) => code)),
  ];
  const [then, now] = [causesOf(before), causesOf(object)];
  const [gained, lost] = [now.filter((code) => !then.includes(code)), then.filter((code) => !now.includes(code))];
  const isEdited = before.fingerprint !== undefined && before.fingerprint !== textFingerprint(object);
  if (before.status === object.status && gained.length + lost.length === 0 && !isEdited) return undefined;
  const isSettled = object.status === 'converted' && before.status !== 'converted';
  return { kind: isSettled ? 'settled' : 'changed', was: before.status, gained, lost, isEdited };
}

type Identity = Omit<EarlierObject, 'status' | 'diagnostics'>;

/** Ways to know an object again, the surest first. Each gives nothing where it does not apply. */
const MARKS: readonly ((object: Identity) => readonly unknown[] | false)[] = [
  // Loose code is named by its line, which an edit above it moves.
  (each) => isNamedByPlace(each) && each.fingerprint !== undefined && [each.fingerprint],
  // Release 0.1.0 wrote no owners, so there the file tells namesakes apart.
  (each) => [each.name, each.output[0]],
  (each) => [each.name],
  (each) => [each.name.toLowerCase()],
  (each) => each.kind === 'batch' && each.output.length > 0 && [each.output[0]],
  (each) => each.kind === 'statement' && [basename(each.name).replace(/:\d+$/, '')],
];

function paired(
  earlier: readonly EarlierObject[],
  { project, units, leftOut }: Migration,
): Map<ProjectObject, EarlierObject> {
  const paths = new Map([...units, ...leftOut].reverse().map(({ object, path }) => [object?.key, path]));
  // Where the earlier report has owners, another owner's object of the same name is another object.
  const hasOwners = earlier.some((object) => object.fingerprint !== undefined);
  const identityOf = (object: ProjectObject): Identity => ({
    ...object,
    output: [paths.get(object.key) ?? []].flat(),
    fingerprint: isNamedByPlace(object) ? textFingerprint(object) : undefined,
  });
  const unpaired = new Map(project.objects.map((object) => [object, identityOf(object)]));
  const unclaimed = new Set(earlier);
  const pairs = new Map<ProjectObject, EarlierObject>();
  for (const markOf of MARKS) {
    const keyOf = (each: Identity): string | false => {
      const mark = markOf(each);
      return mark && JSON.stringify([each.kind, each.database, hasOwners && each.owner, ...mark]).normalize();
    };
    const candidates = new Map<string, EarlierObject[]>();
    for (const object of [...unclaimed].reverse()) {
      const key = keyOf(object);
      if (key) addTo(candidates, key, object);
    }
    for (const [object, identity] of unpaired) {
      const match = candidates.get(keyOf(identity) || '')?.pop();
      if (!match) continue;
      pairs.set(object, match);
      unpaired.delete(object);
      unclaimed.delete(match);
    }
  }
  return pairs;
}
