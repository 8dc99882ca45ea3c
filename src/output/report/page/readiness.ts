import type { ObjectSummary, Report } from './model';

/** Only calls make a group. Shared tables would join nearly everything. */
const ROUTINES = new Set(['procedure', 'function', 'trigger']);

/** What can move to PostgreSQL now, and what the rest waits for. Objects are known by their indexes. */
export class Readiness {
  /** Ready routines that call each other, the largest group first. Each starts with its most used. */
  readonly groups: readonly (readonly number[])[];
  private readonly needs: readonly number[][];
  private readonly neededBy: readonly number[][];
  private readonly obstacles: ReadonlySet<number>;
  private readonly held: ReadonlySet<number>;
  private readonly groupById = new Map<number, readonly number[]>();

  constructor({ objects, missing }: Pick<Report, 'objects' | 'missing'>) {
    this.needs = objects.map(({ uses }) => [...uses]);
    // A write to a table runs its triggers.
    for (const [id, { table }] of objects.entries()) if (table !== undefined) this.needs[table]?.push(id);
    this.neededBy = objects.map(() => []);
    for (const [id, needs] of this.needs.entries()) for (const need of needs) this.neededBy[need]?.push(id);

    // A client can create a #table, as it does on the source. An override or an acceptance settles any other lack.
    const isObstacle = (object: ObjectSummary): boolean =>
      object.status === 'manual' ||
      (object.status === 'review' && object.missing.some((index) => missing[index]?.kind !== 'temporary table'));
    this.obstacles = new Set(objects.flatMap((object, id) => (isObstacle(object) ? id : [])));
    this.held = reach(this.obstacles, (id) => this.neededBy[id]);

    const joins = (id: number): boolean => this.isReady(id) && ROUTINES.has(objects[id]?.kind ?? '');
    const neighbours = (id: number): number[] => [this.needs[id] ?? [], this.neededBy[id] ?? []].flat().filter(joins);
    const users = (id: number): number => this.neededBy[id]?.length ?? 0;
    const groups: number[][] = [];
    for (const id of objects.keys()) {
      if (this.groupById.has(id) || !joins(id)) continue;
      const group = [...reach([id], neighbours)].sort((a, b) => users(b) - users(a) || a - b);
      if (group.length === 1) continue;
      for (const member of group) this.groupById.set(member, group);
      groups.push(group);
    }
    this.groups = groups.sort((a, b) => b.length - a.length);
  }

  /** Neither it nor anything that it reaches is manual, or uses what the input lacks. */
  isReady(id: number): boolean {
    return !this.held.has(id);
  }

  groupOf(id: number): readonly number[] | undefined {
    return this.groupById.get(id);
  }

  /** These objects, and all that they use, call or fire. */
  neededFor(ids: readonly number[]): number[] {
    return [...reach(ids, (each) => this.needs[each])];
  }

  /** The obstacles that it reaches, the nearest first. It may be one itself. */
  waitsFor(id: number): number[] {
    const reached = reach([id], (each) => (this.held.has(each) ? this.needs[each] : undefined));
    return [...reached].filter((each) => this.obstacles.has(each));
  }

  /** The objects that reach this one. */
  heldBy(id: number): Set<number> {
    const reached = reach([id], (each) => this.neededBy[each]);
    reached.delete(id);
    return reached;
  }

  /** Each obstacle that holds others back, with their number, the worst first. */
  worstObstacles(): [id: number, held: number][] {
    // A set for each of thousands of obstacles would be slow, so the walks share their marks.
    const seenBy = new Int32Array(this.needs.length).fill(-1);
    const counted = [...this.obstacles].map((id): [number, number] => {
      const queue = [id];
      seenBy[id] = id;
      for (const each of queue) {
        for (const user of this.neededBy[each] ?? []) {
          if (seenBy[user] !== id) queue.push(user);
          seenBy[user] = id;
        }
      }
      return [id, queue.length - 1];
    });
    return counted.filter(([, held]) => held > 0).sort((a, b) => b[1] - a[1]);
  }
}

function reach(starts: Iterable<number>, next: (id: number) => readonly number[] | undefined): Set<number> {
  const reached = new Set(starts);
  for (const id of reached) for (const other of next(id) ?? []) reached.add(other);
  return reached;
}
