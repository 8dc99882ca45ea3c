import { withoutPasswords } from '../analyze/system/passwords';
import { CATALOGUE, type Code, type Diagnostic, type Level } from '../diagnostics';
import type { Migration } from '../output/migration';
import { progressSince } from '../output/report/progress';
import type { ProjectObject, Status } from '../project/model';
import { SourceFile } from '../source';
import { formatTable } from './table';
import { count, printable, type Colors } from './terminal';

const EXAMPLES: Record<Level, number> = { manual: 3, review: 3, note: 1 };
const LISTED = 10;
const FRAME_WIDTH = 110;
const LEVELS: readonly Level[] = ['manual', 'review', 'note'];
const STATUSES: readonly Status[] = ['converted', 'review', 'manual'];

interface Cause {
  readonly code: Code;
  readonly level: Level;
  readonly objects: Set<ProjectObject>;
  readonly places: { readonly diagnostic: Diagnostic; readonly object?: ProjectObject }[];
}

/** What a conversion has to say: diagnostics by cause, the worst and widest first, and then the totals. */
export function formatSummary(migration: Migration, colors: Colors, verbose: boolean): string {
  const frames = new Frames(migration);
  const limit = verbose ? Infinity : LISTED;
  const causes = causesOf(migration);
  const { project, skipped, verification } = migration;
  const missing = project.missing
    .toSorted((a, b) => b.usedBy.length - a.usedBy.length)
    .map(({ name, kind, usedBy }) => `${name} (${kind}, used by ${usedBy.length})`);
  const sections = [
    ...causes.map((cause) => formatCause(cause, frames, colors, verbose ? Infinity : EXAMPLES[cause.level])),
    formatList(
      'Skipped',
      skipped.map(({ path, reason }) => `${path}: ${reason}`),
      limit,
    ),
    formatList('Used, but not in the input', missing, limit),
    formatTotals(project.objects),
    formatProgress(migration),
    verification &&
      `${verification.server} planned ${count(verification.statements, 'statement')} in ${count(verification.routines, 'routine')}.\n`,
    causes.some(({ level }) => level !== 'note') && colors.dim('"tsql2pg explain CODE" says why, and what to do.\n'),
  ];
  return sections.filter(Boolean).join('\n');
}

function causesOf({ project }: Migration): Cause[] {
  const causes = new Map<string, Cause>();
  const add = (diagnostic: Diagnostic, object?: ProjectObject): void => {
    const { code, level } = diagnostic;
    const cause: Cause = causes.get(`${level} ${code}`) ?? { code, level, objects: new Set(), places: [] };
    causes.set(`${level} ${code}`, cause);
    cause.places.push({ diagnostic, object });
    if (object) cause.objects.add(object);
  };
  for (const diagnostic of project.diagnostics) add(diagnostic);
  for (const object of project.objects) for (const diagnostic of object.diagnostics) add(diagnostic, object);
  return [...causes.values()].sort(
    (a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level) || b.objects.size - a.objects.size,
  );
}

function formatCause({ code, level, objects, places }: Cause, frames: Frames, colors: Colors, limit: number): string {
  const paint = { manual: colors.red, review: colors.yellow, note: colors.cyan }[level];
  const reach = objects.size > 0 ? ` (${count(objects.size, 'object')})` : '';
  const lines = [`${paint(colors.bold(`${level} ${code}`))}: ${CATALOGUE[code].title}${reach}`];
  for (const { diagnostic, object } of places.slice(0, limit)) {
    const { file, line, column, message } = diagnostic;
    // A batch or a query is named by its place.
    const within = object && object.kind !== 'batch' && !/:\d+$/.test(object.name) ? ` in ${object.name}` : '';
    lines.push(printable(`  ${file}:${line}:${column}${within}: ${message}`));
    if (level !== 'note') lines.push(...frames.of(diagnostic, object).map(colors.dim));
  }
  return withRemainder(lines, places.length - limit);
}

function formatList(title: string, items: readonly string[], limit: number): string {
  if (items.length === 0) return '';
  const shown = items.slice(0, limit).map((item) => `  ${printable(item)}`);
  return withRemainder([`${title}:`, ...shown], items.length - limit);
}

function withRemainder(lines: readonly string[], hidden: number): string {
  return `${lines.join('\n')}\n${hidden > 0 ? `  and ${hidden} more (--verbose lists them)\n` : ''}`;
}

function formatTotals(objects: readonly ProjectObject[]): string {
  if (objects.length === 0) return 'The input defines no objects.\n';
  const row = (label: string, members: readonly ProjectObject[]): string[] => [
    label,
    ...STATUSES.map((status) => String(members.filter((object) => object.status === status).length)),
  ];
  const kinds = [...new Set(objects.map(({ kind }) => kind))].sort();
  const rows = kinds.map((kind) =>
    row(
      kind,
      objects.filter((object) => object.kind === kind),
    ),
  );
  return formatTable(['', ...STATUSES], kinds.length > 1 ? [...rows, row('total', objects)] : rows, (i) => i > 0);
}

function formatProgress(migration: Migration): string {
  if (!migration.earlier) return '';
  const { since, changes, gone } = progressSince(migration.earlier, migration);
  const kinds = [...changes.values()].map(({ kind }) => kind);
  const counts = ['settled', 'new', 'changed'].map((kind) => `${kinds.filter((each) => each === kind).length} ${kind}`);
  return printable(`Since ${since}: ${counts.join(', ')}, ${gone.length} gone.\n`);
}

/** The source line of a diagnostic, and a mark under its column. */
class Frames {
  private readonly sources: readonly SourceFile[];
  private readonly masked = new Map<SourceFile, SourceFile>();

  constructor({ sources, units }: Migration) {
    this.sources = [...sources, ...units.flatMap(({ override }) => override ?? [])];
  }

  /** A shell script has a source for each here-document, and a source has the lines of the files that it includes. */
  private lineOf({ file, line }: Diagnostic, likeliest?: SourceFile): string | undefined {
    const has = (source: SourceFile): boolean => source.lineAt(file, line) !== undefined;
    const source = likeliest && has(likeliest) ? likeliest : this.sources.find(has);
    if (!source) return undefined;
    const masked =
      this.masked.get(source) ??
      new SourceFile(source.path, withoutPasswords(source.text), source.database, source.origins);
    this.masked.set(source, masked);
    return masked.lineAt(file, line);
  }

  of(diagnostic: Diagnostic, object?: ProjectObject): string[] {
    const { column } = diagnostic;
    const text = this.lineOf(diagnostic, object?.source);
    if (!text?.trim()) return [];
    const from = Math.max(Math.min(text.search(/\S/), column - 1), column - FRAME_WIDTH / 2);
    const shown = printable(text.slice(from, from + FRAME_WIDTH)).replaceAll('\t', ' ');
    return [`      ${shown.trimEnd()}`, `      ${' '.repeat(column - 1 - from)}^`];
  }
}
