import { resolveType } from '../../../analyze/expressions';
import { describeName, targetName } from '../../../analyze/names';
import { describeTableVariable, silently } from '../../../analyze/routines/signatures';
import type { ResultColumn } from '../../../analyze/symbols';
import { NotConverted } from '../../../diagnostics';
import { familyOf, isNumber, numeric, rangeOf, type SqlType } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import * as q from '../../../emit/query-builders';
import type * as pg from '../../../emit/tree';
import type { Translation } from '../../../flow/lower';
import type * as ast from '../../../parse/tree';
import type { Context } from '../../context';
import { coerce, variableType } from '../../expressions';
import { unpack } from '../cursors/rows';
import type { Site } from '../site';
import { givenType, resultsOf } from './insert-exec';

/** `exec … with result sets`: the call's result sets are held back, and sent again under the declared names and types. */
export function withDeclaredResults(
  exec: ast.Execute | ast.ExecuteString,
  convertCall: () => Translation,
  site: Site,
): Translation {
  if (!exec.results) return convertCall();
  const { ctx, scope } = site;
  const sent = scope.resultSets.length;
  const call = convertCall();
  const own = scope.resultSets.splice(sent).map(({ columns }) => columns);
  const known = [...own, ...(exec.kind === 'execute' ? resultsOf(exec, site) : [])];
  const before = site.declare('capture', b.type('json'));
  const held = site.declare('held_results', b.type('json'));
  const sends = exec.results.map((result, place) => {
    const columns = columnsOf(result, exec, ctx);
    // Unless the callee's selects are as many as the declared sets, any of them may be the one.
    const candidates = (known.length === exec.results?.length ? known.slice(place, place + 1) : known).filter(
      ({ length }) => length === columns.length,
    );
    const items = columns.map((column, at) => {
      const given = { type: sentType(candidates, at, column, exec, ctx), nullable: true };
      const field = unpack(b.column('fields', 'given'), at, variableType(given.type, ctx));
      const value = coerce(field, given, column, 'variable', exec, ctx);
      return q.item(b.cast(value, variableType(column.type, ctx)), targetName(column.label));
    });
    const nullable = b.string(`{${columns.map((column) => (column.nullable ? 't' : 'f')).join()}}`);
    const rows = b.shim(
      'declared_rows',
      b.variable(held),
      b.number(place + 1),
      b.number(exec.results?.length ?? 0),
      nullable,
    );
    return site.sendRows(q.select(items, { from: [q.functionSource(rows, 'given', ['fields'])] }), columns, true);
  });
  const surplus = b.perform(b.shim('check_result_count', b.variable(held), b.number(sends.length)));
  const statements: pg.Statement[] = [
    b.assign(before, b.shim('capture')),
    ...call.statements,
    b.assign(held, b.shim('held_results', b.variable(before))),
    ...sends.map((send, place) => b.ifThen(b.shim('is_result_due', b.variable(held), b.number(place + 1)), send)),
    surplus,
  ];
  return { ...call, statements, mayFail: true };
}

/** The type in which a column is read from its text. Where the code does not show it, a whole number may still come as 2.5. */
function sentType(
  candidates: readonly (readonly ResultColumn[])[],
  at: number,
  { label, type }: ResultColumn,
  exec: ast.Statement,
  ctx: Context,
): SqlType {
  const known = givenType(
    candidates.filter((columns) => columns[at]?.type.base !== 'null'),
    at,
  );
  if (known) return known;
  if (familyOf(type) === 'string')
    ctx.report(
      'sql-server-detail',
      exec,
      `If ${label} comes as a date, a float, money or a GUID, it has PostgreSQL’s text for that.`,
    );
  return isNumber(type) && type.base !== 'bit' && rangeOf(type) ? numeric(38, 10) : { base: type.base };
}

function columnsOf(result: ast.DeclaredResult, at: ast.Statement, ctx: Context): ResultColumn[] {
  if (result.form === 'columns')
    return result.columns.map(({ name, type, nullable }) => ({
      label: name,
      type: resolveType(type, ctx, 'variable'),
      nullable,
    }));
  const type = result.form === 'type' ? ctx.catalog.tableType(result.name, ctx) : undefined;
  const relation =
    result.form === 'object'
      ? ctx.catalog.relation(result.name, ctx)
      : type && describeTableVariable('@rows', type, at, silently(ctx));
  if (!relation || relation.missing)
    throw new NotConverted('not-converted', result.name, `The columns of ${describeName(result.name)} are not known.`);
  return relation.columns.map(({ name, type: own, nullable }) => ({ label: name, type: own, nullable }));
}
