import { rowKey } from '../../analyze/queries/keys';
import { bindingOf } from '../../analyze/queries/references';
import { isLarge } from '../../analyze/queries/tables';
import type { Binding, Table } from '../../analyze/scope';
import type { Column } from '../../analyze/symbols';
import { NotConverted } from '../../diagnostics';
import { familyOf } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Span } from '../../source';
import type { Context } from '../context';

/** The columns that `writetext` leaves as they are. */
export function plainColumns(columns: readonly Column[]): Column[] {
  return columns.filter(({ type, computed }) => !isLarge(type) && type.base !== 'timestamp' && !computed);
}

/** A pointer is a digest of the row's key. It also holds a whole-number key itself, so that an index finds the row. */
export function pointerOf(table: Table, column: Column): { pointer: pg.Expression; seek?: pg.Expression } {
  const key = table.relation && rowKey(table.relation);
  const columns = key ?? plainColumns(table.columns);
  const values = columns.map((each) => b.column(each.target, table.alias));
  const name = b.string(`${table.relation?.target.name ?? table.alias}.${column.target}`);
  const row = b.cast({ kind: 'row', elements: [name, ...values] }, b.type('text'));
  const type = key?.[0]?.type;
  const isWhole =
    type?.base === 'numeric'
      ? !type.scale && (type.precision ?? 18) <= 18
      : type && familyOf(type) === 'integer' && type.base !== 'unsigned bigint';
  const seek = isWhole ? values[0] : undefined;
  return { pointer: b.shim('text_pointer', row, seek), seek };
}

export function checkTable({ table }: Binding, at: Span, ctx: Context): void {
  const { relation } = table;
  if (!relation || relation.missing || relation.kind === 'view') {
    throw new NotConverted(
      'unknown-shape',
      at,
      `A text pointer needs the definition of the table behind ${table.name}.`,
    );
  }
  if (!rowKey(relation)) ctx.report('text-pointer', at, `${relation.name} has no unique key.`);
}

export function transformTextPointer(call: ast.Call, ctx: Context): pg.Expression {
  const binding = bindingOf(call.args[0], ctx);
  if (!binding) throw new NotConverted('unknown-column', call, 'textptr needs a text or image column.');
  checkTable(binding, call, ctx);
  if (binding.column.nullable)
    ctx.report(
      'function-detail',
      call,
      'A value that an update set to NULL has a pointer only on that connection, for its last 100 such rows.',
    );
  return currentPointer(binding);
}

/** NULL for a value that has never been written. */
export function currentPointer({ table, column }: Binding): pg.Expression {
  return b.shim('textptr', pointerOf(table, column).pointer, b.isNotNull(b.column(column.target, table.alias)));
}

/** `update t set body = null` is how code gets a pointer to write through, which a NULL that was inserted lacks. */
export function emptyText(table: Table, column: Column): pg.Expression | undefined {
  if (!isLarge(column.type) || table.relation?.kind === 'view') return undefined;
  return b.shim(column.type.base === 'text' ? 'empty_text' : 'empty_image', pointerOf(table, column).pointer);
}
