import { type Connection, isDatabaseError } from '../../database/engine';
import { withInstalledTypes } from '../../database/introspect';
import { StartError } from '../../errors';
import { displayName } from '../../load/source-names';
import { type CompileOptions, keepsOffsets } from '../../options';
import type { SourceFile } from '../../source';
import type { Project } from '../../project/model';
import { md5Of } from './canonical';
import { type ByteOrder, md5 } from './form';
import { numberOf, type Sums, sumTable } from './postgres';
import { planChecksums, ROW_COUNT, SAMPLE, sampledForms, type TablePlan, WHOLE_ROWS, withOffsets } from './plan';
import { readChecksums } from './script';

export interface CheckedTable {
  readonly name: string;
  /** In PostgreSQL, if it could be read. */
  readonly rows?: number;
  readonly differences: readonly string[];
  /** What the checksums do not cover. */
  readonly limits: readonly string[];
}

type Printed = ReadonlyMap<string, bigint>;

const BYTE_ORDERS: readonly ByteOrder[] = ['little', 'big'];

/** Checks what the checksum script printed on the source against the installed tables, in one read-only snapshot. */
export async function compareChecksums(
  connection: Connection,
  project: Project,
  options: CompileOptions,
  output: SourceFile,
): Promise<CheckedTable[]> {
  const plans = planChecksums(project, options);
  const printed = readChecksums(output.text);
  if (plans.length === 0) throw new StartError('The input defines no tables');
  if (printed.size === 0) {
    throw new StartError(
      `${output.path} holds no checksums. Give what checksums.sql, from \`tsql2pg export\`, printed on the source`,
    );
  }
  const orders = byteOrders(plans, printed.get(SAMPLE));
  const sum = (plan: TablePlan): Promise<Sums> =>
    sumTable(connection, plan, md5Of(options), ({ kind }) => orders.get(kind) ?? 'little');
  const hasOffsets = keepsOffsets(await withInstalledTypes(connection, options));

  const checked: CheckedTable[] = [];
  // With row security off, a policy that would hide rows is an error.
  await connection.query(
    'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL row_security = off; SAVEPOINT summing',
  );
  try {
    for (const plan of plans) {
      const name = displayName(plan.table);
      try {
        const sums = await sum(plan);
        const differences = differencesOf(plan, printed.get(plan.id), sums, orders);
        const limits = limitsOf(plan, sums);
        const { offsets } = plan;
        if (offsets && !(hasOffsets && printed.has(offsets.id)))
          limits.push(...offsets.columns.map(({ column }) => `column ${column.name} was compared without its offsets`));
        else if (offsets && differences.length === 0)
          differences.push(...differencesOf(offsets, printed.get(offsets.id), await sum(offsets), orders));
        checked.push({ name, rows: Number(sums.count), differences, limits });
      } catch (error) {
        if (!isDatabaseError(error)) throw error;
        checked.push({ name, differences: [`PostgreSQL cannot read it: ${error.message}`], limits: [] });
      }
      // This also releases the table's lock.
      await connection.query('ROLLBACK TO summing');
    }
  } finally {
    await connection.query('ROLLBACK');
  }

  const known = new Set([SAMPLE, ...plans.flatMap(withOffsets).map(({ id }) => id)]);
  const others = [...printed.keys()].filter((id) => !known.has(id)).length;
  const unknown = `${others} of its tables are not in the input, or have other columns there`;
  return others === 0 ? checked : [...checked, { name: output.path, differences: [unknown], limits: [] }];
}

/** For each kind of value, the byte order under which its sample has the checksum that the server printed, if any. */
function byteOrders(plans: readonly TablePlan[], samples: Printed | undefined): Map<string, ByteOrder | undefined> {
  return new Map(
    sampledForms(plans).map(({ kind, bytes, sample: [, text] }) => [
      kind,
      BYTE_ORDERS.find((order) => numberOf(md5(bytes(text, order))) === samples?.get(kind)),
    ]),
  );
}

function differencesOf(
  { columns }: TablePlan,
  printed: Printed | undefined,
  sums: Sums,
  orders: ReadonlyMap<string, ByteOrder | undefined>,
): string[] {
  if (printed?.size !== (columns.length === 0 ? 1 : columns.length + 2)) {
    return [
      'its checksums are not in the output. Look there for an error, or run `tsql2pg export` again if the table has changed',
    ];
  }
  const count = printed.get(ROW_COUNT);
  if (count !== sums.count) return [`the count of rows is ${count} on the source, and ${sums.count} in PostgreSQL`];

  const differences = columns.flatMap(({ column, form }, at) => {
    if (printed.get(String(at + 1)) === sums.columns[at]) return [];
    return orders.get(form.kind)
      ? `column ${column.name} has other ${form.kind === 'offset' ? 'offsets' : 'values'}`
      : `column ${column.name} cannot be checked: the source did not give the expected checksum for a constant of its kind (${form.kind})`;
  });
  const moved = columns.length > 0 && differences.length === 0 && printed.get(WHOLE_ROWS) !== sums.rows;
  return moved ? ['each column has the right values, but some are in the wrong rows'] : differences;
}

function limitsOf({ columns }: TablePlan, { partial }: Sums): string[] {
  if (columns.length === 0) return ['only the count of rows was compared'];
  return [...partial].map(({ column, form }) => `column ${column.name} was compared only by ${form.partial?.covers}`);
}
