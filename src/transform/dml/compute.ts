import { aggregateType, typeOf } from '../../analyze/expressions';
import { claimName, columnsFor } from '../../analyze/queries/tables';
import { type ComputeLevel, type Mention, recorded } from '../../analyze/query-facts';
import type { Column, ResultColumn } from '../../analyze/symbols';
import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { ComputeClause, ComputePart, Context, RoutineContext } from '../context';
import { aggregateOf, keyOf, transformResult, variableType } from '../expressions';
import { forEquality } from '../queries/columns';
import type { Transformed } from '../queries/failure';
import { buildQuery, plainSelect } from '../queries/query';
import { readerOf, unnested } from './result-sets';
import { setRowCount } from './row-count';

const DETAIL = 'detail_rows';

/** One `compute` clause, as a query with a row for each of its groups. */
interface Summary {
  /** The field with the number of the group's last detail row. */
  readonly end: string;
  readonly fields: readonly string[];
  readonly columns: readonly ResultColumn[];
  readonly query: pg.Select;
  readonly clause: ComputeClause;
}

/**
 * One query reads the data and has a row for each group of the finest `by`: its detail rows as arrays, its summary, and
 * the summary of each wider group that ends with it. A loop then sends those as result sets.
 */
export function transformCompute(query: ast.Query, ctx: RoutineContext): Transformed {
  const { columns, open, compute } = recorded(ctx.facts.queries.results, query);
  if (open) throw new NotConverted('unknown-shape', query, 'compute needs to know the columns that * stands for.');
  const { rows, all, columnOf } = readDetail(query, compute, columns, ctx);
  const shown = all.slice(0, columns.length);
  const taken = new Set(all.map((column) => column.target));
  const rowNumber = claimName('row_number', taken);
  const summaries = compute
    .toSorted((x, y) => y.by.length - x.by.length)
    .map((level) => summarize(level, { columnOf, rowNumber, taken }, ctx));
  const [finest, ...wider] = summaries;
  const part: ComputePart = { kind: 'detail', clauses: summaries.map(({ clause }) => clause) };
  if (!finest) throw new Error('A compute query has no compute clause.');

  const inOrder = [{ value: b.column(rowNumber) }];
  const arrays = shown.map(({ target }) =>
    q.item({ ...b.call('array_agg', b.column(target)), orderBy: inOrder }, target),
  );
  const numbered = q.select([q.STAR, q.item({ ...b.call('row_number'), over: {} }, rowNumber)], {
    from: [
      q.derived(
        rows,
        'source',
        all.map((column) => column.target),
      ),
    ],
  });
  const joined = wider.reduce(
    (left, { query: right, end }, index) =>
      q.join(left, 'LEFT', q.derived(right, `level_${index + 2}`), b.binary(b.column(end), '=', b.column(finest.end))),
    q.derived({ ...finest.query, items: [...arrays, ...finest.query.items] }, 'level_1'),
  );
  const groups = q.select([q.STAR], {
    with: [{ name: DETAIL, body: numbered, materialized: true }],
    from: [joined],
    where: finest.query.groupBy?.length ? undefined : b.isNotNull(b.column(finest.end)),
    orderBy: [{ value: b.column(finest.end) }],
  });

  const record = ctx.routine.declare('compute_group', b.type('record'));
  const field = (name: string): pg.Expression => b.variable(record, name);
  const detail = unnested(
    record,
    shown.map((column) => column.target),
  );
  const send = (summary: Summary): pg.Statement[] =>
    ctx.routine.sendRows(q.select(summary.fields.map(field)), summary.columns, false, {
      kind: 'summary',
      clause: summaries.indexOf(summary),
    });
  const body = [
    ...ctx.routine.sendRows(detail, columns, false, part),
    ...send(finest),
    ...wider.map((summary) => b.ifThen(b.isNotNull(field(summary.end)), send(summary))),
  ];
  const nothing = shown.map(({ type, target }) => q.item(b.cast(b.NULL, variableType(type, ctx)), target));
  const empty = ctx.routine.sendRows(q.select(nothing, { where: b.FALSE }), columns, false, part);
  const count = setRowCount(field(finest.end), ctx);
  return {
    statements: [
      { kind: 'forQuery', targets: [record], query: groups, body },
      b.ifThen(b.not(b.FOUND), empty, count.length > 0 ? count : undefined),
    ],
    mayFail: true,
  };
}

interface Detail {
  readonly rows: pg.Query;
  /** The select list, and then what `compute` uses besides. */
  readonly all: readonly Column[];
  readonly columnOf: (mention: Mention) => Column;
}

function readDetail(
  query: ast.Query,
  levels: readonly ComputeLevel[],
  shown: readonly ResultColumn[],
  ctx: Context,
): Detail {
  const mentions = levels.flatMap(({ by, aggregates }) => [
    ...by,
    ...aggregates.flatMap((each) => each.argument ?? []),
  ]);
  const hidden = [...new Set(mentions.filter((each) => each.position === undefined).map((each) => each.value))];
  const select = plainSelect(query);
  if (hidden[0] && !select) {
    throw new NotConverted('compute-order', hidden[0], 'With distinct, what compute uses must be in the select list.');
  }
  const listed = select ? recorded(ctx.facts.queries.blocks, select).items.flatMap((item) => item.value ?? []) : [];
  const list = (inner: Context): pg.SelectItem[] =>
    [...listed, ...hidden].map((each) => q.item(transformResult(each, inner)));
  const all = columnsFor([...shown, ...hidden.map((value) => ({ ...typeOf(value, ctx), label: '' }))]);
  return {
    rows: buildQuery(query, { ...readerOf(query, ctx), anonymous: true, list: select && list }, ctx),
    all,
    columnOf: ({ value, position }) => {
      const column = all[position ?? shown.length + hidden.indexOf(value)];
      if (!column) throw new Error('A compute clause uses a column that its query lacks.');
      return column;
    },
  };
}

function summarize(
  { aggregates, by }: ComputeLevel,
  { columnOf, rowNumber, taken }: Pick<Detail, 'columnOf'> & { rowNumber: string; taken: Set<string> },
  ctx: Context,
): Summary {
  const end = claimName('last_row', taken);
  const values = aggregates.map(({ call, argument }) => {
    const column: Column = argument
      ? columnOf(argument)
      : { name: '', target: rowNumber, type: { base: 'int' }, nullable: false };
    return {
      field: claimName(`${call.name}_${column.target}`.slice(0, 30), taken),
      value: aggregateOf(call.name, b.column(column.target), column, ctx, { distinct: call.distinct }),
      operand: placeOf(argument),
      column: { ...aggregateType(call.name, column, ctx.options.dialect), label: call.name },
    };
  });
  const groupBy = by.map(columnOf).map((column) => forEquality(keyOf(b.column(column.target), column, ctx), ctx));
  const items = [
    ...values.map(({ value, field }) => q.item(value, field)),
    q.item(b.call('max', b.column(rowNumber)), end),
  ];
  return {
    end,
    fields: values.map(({ field }) => field),
    columns: values.map(({ column }) => column),
    query: q.select(items, { from: [q.table({ name: DETAIL })], groupBy }),
    clause: { by: by.map(placeOf), aggregates: values.map(({ operand, column }) => ({ operand, column })) },
  };
}

const placeOf = (mention: Mention | undefined): number => (mention?.position ?? -1) + 1;
