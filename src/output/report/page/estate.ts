import { blocks, rankOf } from './findings';
import { type Cause, type ObjectSummary, type ObjectText, type Report, TEXTS_PER_BLOCK } from './model';
import { Readiness } from './readiness';

export interface Item extends ObjectSummary {
  readonly id: number;
  readonly usedBy: Item[];
}

export interface RankedCause extends Cause {
  readonly code: string;
  readonly objects: Item[];
  /** How many of those objects nothing else holds back. */
  alone: number;
}

export interface Absentee {
  readonly name: string;
  readonly kind: string;
  readonly users: Item[];
}

/** The report's data, with what the views derive from it. */
export class Estate {
  readonly items: readonly Item[];
  readonly causes: readonly RankedCause[];
  /** In the report's order. */
  readonly missing: readonly Absentee[];
  readonly readiness: Readiness;
  private readonly root: string;
  private readonly byAddress: ReadonlyMap<string, Item>;
  private readonly texts = new Map<number, Promise<ObjectText[]>>();

  constructor(readonly report: Report) {
    this.items = report.objects.map((object, id) => ({ ...object, id, usedBy: [] }));
    this.byAddress = new Map(this.items.map((item) => [item.address, item]));
    this.missing = report.missing.map((each) => ({ ...each, users: [] }));
    for (const item of this.items) {
      for (const used of this.usesOf(item)) used.usedBy.push(item);
      for (const { users } of this.lackedBy(item)) users.push(item);
    }
    this.root = commonFolder(this.items.map(({ file }) => file));
    this.readiness = new Readiness(report);
    this.causes = rankCauses(report, this.items);
  }

  usesOf(item: Item): Item[] {
    return this.withIds(item.uses);
  }

  lackedBy(item: Item): Absentee[] {
    return item.missing.flatMap((index) => this.missing[index] ?? []);
  }

  withIds(ids: readonly number[]): Item[] {
    return ids.flatMap((id) => this.items[id] ?? []);
  }

  at(address: string | undefined): Item | undefined {
    return this.byAddress.get(address ?? '');
  }

  /** Without the folders that all the input's files share. */
  shortPath(file: string): string {
    return file.startsWith(this.root) ? file.slice(this.root.length) : file;
  }

  /** The manual's title for a code. */
  titleOf(code: string): string {
    return this.report.causes[code]?.title ?? code;
  }

  async textOf(item: Item): Promise<ObjectText> {
    const index = Math.floor(item.id / TEXTS_PER_BLOCK);
    const block = this.texts.get(index) ?? unpack(index);
    this.texts.set(index, block);
    return (await block)[item.id % TEXTS_PER_BLOCK] ?? { source: [], converted: [] };
  }
}

function commonFolder([first = '', ...others]: readonly string[]): string {
  const parent = (path: string): string => path.replace(/[^\\/]*[\\/]?$/, '');
  let folder = parent(first);
  for (const path of others) while (!path.startsWith(folder)) folder = parent(folder);
  return folder;
}

function rankCauses(report: Report, items: readonly Item[]): RankedCause[] {
  const causes = new Map<string, RankedCause>();
  for (const [code, cause] of Object.entries(report.causes))
    causes.set(code, { ...cause, code, objects: [], alone: 0 });
  for (const item of items) {
    const blocking = new Set(item.diagnostics.filter(blocks).map(({ code }) => code));
    for (const code of new Set(item.diagnostics.map((finding) => finding.code))) {
      const cause = causes.get(code);
      if (!cause || (cause.level !== 'note' && !blocking.has(code))) continue;
      cause.objects.push(item);
      if (blocking.size === 1 && blocking.has(code)) cause.alone++;
    }
  }
  return [...causes.values()]
    .filter((cause) => cause.objects.length > 0)
    .sort((a, b) => b.objects.length - a.objects.length || rankOf(a.level) - rankOf(b.level));
}

async function unpack(index: number): Promise<ObjectText[]> {
  const packed = atob(document.getElementById(`texts-${index}`)?.textContent ?? '');
  const bytes = new Uint8Array(packed.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = packed.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  return (await new Response(stream).json()) as ObjectText[];
}
