import { NotConverted } from '../../diagnostics';
import { varchar } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import { analyzeExpression } from '../expressions';
import type { Change, Item, Output, Selection } from '../query-facts';
import type { Scope, Table } from '../scope';
import type { Column } from '../symbols';
import { filledColumns, plainChange, referenceTo } from './changes';
import { analyzeItem } from './select';
import { aliasFor, labelledColumns } from './tables';

type Statement = ast.Insert | ast.Update | ast.Delete | ast.Merge;

const ACTION: Column = { name: '$action', target: 'merge_action', type: varchar(10), nullable: false };

/** An `output` clause sees the changed row before and after, and the statement's other tables. */
export function analyzeOutput(
  statement: Statement,
  { target, relation, rows, base }: Change,
  outer: Scope,
): Output | undefined {
  const { output, kind } = statement;
  if (!output) return undefined;
  if (!base && target.relation !== relation) {
    throw new NotConverted('unsupported-syntax', output, 'output is not converted for an insert through this view.');
  }
  const pseudo = (name: string, alias: string, columns = target.columns): Table => ({
    name,
    correlated: true,
    alias,
    columns,
    open: columns === target.columns && target.open,
  });
  // RETURNING has the new row of an update. The old one comes from a second copy of the table, or from the view's query.
  const inserted =
    kind === 'delete' ? undefined : pseudo('inserted', kind === 'insert' ? relation.target.name : target.alias);
  const deleted =
    kind === 'insert' ? undefined : pseudo('deleted', kind === 'delete' || base ? target.alias : 'old_row');
  const action = kind === 'merge' ? pseudo('', 'merge_action', [ACTION]) : undefined;
  const own = [inserted, deleted, action].filter((table) => table !== undefined);
  const others = rows.tables.filter(
    (table) => table !== target && !own.some(({ name }) => name === table.name.toLowerCase()),
  );
  const optional = kind === 'merge' ? new Set([...others, ...own.slice(0, 2)]) : rows.optional;
  const { env } = outer;
  const scope = { env, parent: outer, tables: [...own, ...others], optional };
  const { stored, through } = output;
  const storing = stored ?? output;
  const first = knownItems(storing.items, output, scope);
  const facts = {
    items: stored ? [...first, ...knownItems(output.items, output, scope)] : first,
    inserted,
    deleted,
    action,
  };
  if (!storing.into) return facts;
  const into = plainChange(referenceTo(storing.into), 'insert', env);
  if (into.target.relation?.kind === 'view' && !through)
    throw new NotConverted('invalid-statement', storing.into, 'The target of output … into cannot be a view.');
  const selection = through && analyzeSelection(through, first, output, outer);
  const filled = filledColumns(into.target, storing.columns, [(selection?.items ?? first).length], output, env);
  return { ...facts, into: { relation: into.relation, filled, count: first.length, selection } };
}

function knownItems(nodes: readonly ast.SelectItem[], at: ast.Output, scope: Scope): Item[] {
  const items = nodes.flatMap((item) => analyzeItem(item, scope));
  if (items.every((item) => item.value)) return items;
  throw new NotConverted('unknown-shape', at, 'output needs to know the columns that * stands for.');
}

function analyzeSelection(
  { alias, columns: listed, items, where }: NonNullable<ast.Output['through']>,
  output: readonly Item[],
  at: ast.Output,
  outer: Scope,
): Selection {
  const columns = labelledColumns({ columns: output, open: false }, listed, at, outer.env);
  const table: Table = { ...aliasFor(alias, [], outer), columns, open: false };
  const scope = { env: outer.env, parent: outer, tables: [table] };
  if (where) analyzeExpression(where, scope);
  return { table, items: knownItems(items, at, scope), where };
}
