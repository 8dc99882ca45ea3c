import type { Table, TableColumn } from '../../analyze/objects';
import { permanentTables } from '../../load/source-names';
import { type CompileOptions, keepsOffsets } from '../../options';
import type { Project } from '../../project/model';
import { canonicalForm, offsetForm } from './canonical';
import { type CanonicalForm, md5 } from './form';

export interface SummedColumn {
  readonly column: TableColumn;
  readonly form: CanonicalForm;
}

/**
 * What is summed for one table: its rows' count; for each column, the sum of its values' digests; and the sum of each
 * row's digest of those digests, which changes when values move between rows. No sum depends on the order of the rows.
 */
export interface TablePlan {
  readonly table: Table;
  /** Marks its lines in the output. It changes with the table's columns, so that stale output is never compared. */
  readonly id: string;
  /** None if the source server is too old to hash. */
  readonly columns: readonly SummedColumn[];
  /** The offsets of its `datetimeoffset` columns go apart, since a database or an earlier output may lack them. */
  readonly offsets?: TablePlan;
}

/** The names of a table's sums in the output. A column's is its number. */
export const [ROW_COUNT, WHOLE_ROWS] = ['count', 'rows'];
export const SAMPLE = 'sample';

/** A row's digests are hashed in groups, since a wide table's would not fit in one expression. */
const GROUP_SIZE = 100;

export function rowDigest<T>(digests: readonly T[], digestOf: (parts: readonly T[]) => T): T {
  if (digests.length <= GROUP_SIZE) return digestOf(digests);
  const groups = Array.from({ length: Math.ceil(digests.length / GROUP_SIZE) }, (_, at) =>
    digestOf(digests.slice(at * GROUP_SIZE, (at + 1) * GROUP_SIZE)),
  );
  return digestOf(groups);
}

export function canHash({ dialect, sourceVersion }: CompileOptions): boolean {
  return sourceVersion >= dialect.tools.md5.since;
}

/** Computed columns are left out: they hold no data of their own, and may read the clock. */
export function planChecksums(project: Project, options: CompileOptions): TablePlan[] {
  return permanentTables(project).map((table) => {
    const columns = table.columns
      .filter(({ computed }) => !computed && canHash(options))
      .map((column) => ({ column, form: canonicalForm(column.type, options) }));
    const offsets = columns
      .filter(({ column }) => column.type.base === 'datetimeoffset' && keepsOffsets(options))
      .map(({ column, form }) => ({ column, form: offsetForm(form) }));
    return { ...planOf(table, columns), offsets: offsets.length > 0 ? planOf(table, offsets) : undefined };
  });
}

function planOf(table: Table, columns: readonly SummedColumn[]): TablePlan {
  const identity = [table.database, table.owner, table.name, columns.map(({ column, form }) => form.tsql(column.name))];
  return { table, id: md5(Buffer.from(JSON.stringify(identity))).slice(0, 12), columns };
}

export const withOffsets = (plan: TablePlan): TablePlan[] => (plan.offsets ? [plan, plan.offsets] : [plan]);

/** One form of each kind, whose sample stands for all of that kind. */
export function sampledForms(plans: readonly TablePlan[]): CanonicalForm[] {
  const forms = plans
    .flatMap(withOffsets)
    .flatMap(({ columns }) => columns.map(({ form }) => [form.kind, form] as const));
  return [...new Map(forms).values()];
}
