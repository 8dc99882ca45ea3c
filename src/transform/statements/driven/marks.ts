import { firstSelect, isDataStatement } from '../../../analyze/queries';
import type { Binding } from '../../../analyze/scope';
import type { ResultColumn } from '../../../analyze/symbols';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { Translation } from '../../../flow/lower';
import { doesNothing, isInstruction } from '../../../flow/traverse';
import type * as ast from '../../../parse/tree';
import { contains } from '../../../parse/walk';
import type { Span } from '../../../source';
import type { ComputePart } from '../../context';
import type { Site } from '../site';

// A wire protocol tells its client more than a script's reader sees: the end and count of each statement, the whole type
// of each column, the line of each error. So a batch that is served sends marks among its other notices.

export type StatementKind = 'select' | 'insert' | 'update' | 'delete' | 'merge' | 'fetch' | 'execute' | 'other';

export interface SentColumn extends ResultColumn {
  readonly identity?: boolean;
  /** The table's column that it shows, where that is known. Text pointers and updatable cursors need it. */
  readonly origin?: {
    readonly database?: string;
    /** After its owner, if that is not `dbo`. */
    readonly table: string;
    readonly column: string;
    readonly isKey?: boolean;
  };
  /** Under `for browse`, it is part of its table's key. A hidden one was not selected. */
  readonly role?: 'key' | 'hidden key';
  /** Of a `text` or `image` column: where each row has its text pointer, as one more value after those of the columns. */
  readonly pointerAt?: number;
}

export interface StatementMark {
  readonly command: StatementKind;
  /** It is a statement of a string that was converted with its batch. */
  readonly isNested?: boolean;
}

export type Mark =
  /** Describes the next result set, whose end is its statement's. */
  | ({ readonly type: 'columns'; readonly columns: readonly SentColumn[]; readonly part?: ComputePart } & StatementMark)
  /** Describes the next outputs. */
  | { readonly type: 'outputs'; readonly columns: readonly ResultColumn[] }
  /** Comes before an error of the statement. */
  | ({ readonly type: 'line'; readonly line: number } & StatementMark)
  | ({ readonly type: 'done'; readonly count?: number; readonly hasStatus?: boolean } & StatementMark)
  /** A change in a procedure has ended. */
  | { readonly type: 'count'; readonly command: StatementKind; readonly count: number }
  /** One of `CLIENT_OPTIONS` has been set. */
  | { readonly type: 'option'; readonly name: string; readonly isOn: boolean };

/** The `set` options that change no converted code, but how batches are read and answered. */
export const CLIENT_OPTIONS: ReadonlySet<string> = new Set([
  'nocount',
  'fmtonly',
  'quoted_identifier',
  'no_browsetable',
]);

export function isServed({ parent, mode, host }: Site): boolean {
  return parent ? isServed(parent) : mode === 'driven' && host.connection.isServed;
}

const json = (mark: Mark): pg.Expression => b.string(JSON.stringify(mark));

export const marked = (mark: Mark, site: Site): pg.Statement[] =>
  isServed(site) ? [b.perform(b.shim('tell', json(mark)))] : [];

export function commandOf(statement: ast.Statement | undefined): StatementKind {
  switch (statement?.kind) {
    case 'select-statement':
    case 'set-variables':
    case 'readtext':
      return 'select';
    case 'execute':
    case 'execute-string':
      return 'execute';
    case 'insert':
    case 'update':
    case 'delete':
    case 'merge':
    case 'fetch':
      return statement.kind;
    default:
      return 'other';
  }
}

const statementMark = (statement: ast.Statement | undefined, { parent }: Site): StatementMark => ({
  command: commandOf(statement),
  isNested: parent && true,
});

const statementHere = ({ point }: Site): ast.Statement | undefined =>
  isInstruction(point) ? point.statement : undefined;

export function markLineOf(statement: ast.Statement | undefined, at: Span, site: Site): pg.Statement[] {
  if (!isServed(site)) return [];
  return marked(
    { type: 'line', line: site.env.source.position(at.start).line, ...statementMark(statement, site) },
    site,
  );
}

export function markColumns(
  columns: readonly ResultColumn[],
  part: ComputePart | undefined,
  site: Site,
): pg.Statement[] {
  if (!isServed(site) || columns.length === 0) return [];
  const sent = part?.kind === 'summary' ? columns : sentColumns(columns, site);
  if (part?.kind !== 'summary') site.host.connection.described.push(sent);
  return marked({ type: 'columns', columns: sent, part, ...statementMark(statementHere(site), site) }, site);
}

/** For each item of the query here, the table's column that it shows, if it is one. */
export function shownColumns(site: Site): (Binding | undefined)[] {
  const { queries } = site.ctx.facts;
  const statement = statementHere(site);
  const query =
    statement?.kind === 'select-statement' || statement?.kind === 'declare-cursor' ? statement.query : undefined;
  const items = query?.body.kind === 'select' ? queries.blocks.get(firstSelect(query))?.items : undefined;
  return (items ?? []).map(({ value }) =>
    value?.kind === 'column' ? (queries.bindings.get(value) ?? queries.starColumns.get(value)) : undefined,
  );
}

/** The columns of the statement here, with the tables' columns that they show. */
export function sentColumns(columns: readonly SentColumn[], site: Site): SentColumn[] {
  const shown = shownColumns(site);
  return columns.map(({ label, type, nullable, pointerAt, role, origin: given }, at) => {
    const found = shown[at];
    const origin = given ?? (found && originOf(found, shown));
    return { label, type, nullable, identity: found?.column.identity, origin, pointerAt, role };
  });
}

type Shown = ReturnType<typeof shownColumns>;

/** A client that updates by the key needs all of it, so part of one is not marked. */
export function originOf(
  { table, column: { name } }: Pick<Binding, 'table' | 'column'>,
  shown: Shown,
): SentColumn['origin'] {
  const { relation } = table;
  if (!relation) return undefined;
  const key = relation.indexes.find(({ primary }) => primary)?.columns.map(({ column }) => column.name) ?? [];
  const isShown = (part: string): boolean => shown.some((each) => each?.table === table && each.column.name === part);
  return {
    database: relation.database,
    table: relation.owner === undefined ? relation.name : `${relation.owner}.${relation.name}`,
    column: name,
    isKey: (key.includes(name) && key.every(isShown)) || undefined,
  };
}

/** The client is told how many rows the statement met. A result set is counted as it is sent. */
export function reportsCount(statement: ast.Statement, sendsRows: boolean): boolean {
  return isDataStatement(statement) && !sendsRows && commandOf(statement) !== 'other';
}

export const setsNoCount = (node: ast.AnyNode): boolean =>
  node.kind === 'set-option' && node.name === 'nocount' && node.value === 'on';

/** Under `--heed counts`, a procedure tells the gateway's clients how many rows each change met. */
export function countsForClients(statement: ast.Statement, { env, unit }: Site): boolean {
  return env.options.heed.includes('counts') && isChange(statement) && hasCountsForClients(unit);
}

export const hasCountsForClients = ({ definition, statements }: Site['unit']): boolean =>
  definition?.kind === 'create-procedure' && contains(statements, isChange) && !contains(statements, setsNoCount);

function isChange(node: ast.AnyNode): boolean {
  if (node.kind === 'select-statement') return firstSelect(node.query).into !== undefined;
  return node.kind === 'insert' || node.kind === 'update' || node.kind === 'delete' || node.kind === 'merge';
}

export function withMarks(statement: ast.Statement, translation: Translation, site: Site): Translation {
  if (countsForClients(statement, site)) {
    const count = b.variable(site.rowCountVariable());
    return endedBy(b.shim('rows_affected', b.string(commandOf(statement)), count), translation);
  }
  if (!isServed(site)) return translation;
  const { statements, op } = translation;
  // These report an error with no exception, and so with no guard to mark their line.
  if (op?.kind === 'raise' || op?.kind === 'commit' || op?.kind === 'rollback')
    return { ...translation, statements: [...markLineOf(statement, statement, site), ...statements] };

  const sendsRows = site.effects.has('sends rows');
  const isCompute = statement.kind === 'select-statement' && statement.query.compute.length > 0;
  const isCall = commandOf(statement) === 'execute';
  const counts = reportsCount(statement, sendsRows);
  const isEnded = statement.kind === 'set-options' || (site.effects.has('writes') && !sendsRows);
  if (!counts && !isCompute && !isCall && !isEnded) return translation;
  const mark = json({
    type: 'done',
    hasStatus: statement.kind === 'execute' || undefined,
    ...statementMark(statement, site),
  });
  const count = counts ? site.rowCountTarget() : undefined;
  return endedBy(b.shim('statement_done', mark, count === undefined ? b.NULL : b.variable(count)), translation);
}

function endedBy(mark: pg.Expression, translation: Translation): Translation {
  const { statements, mayFail } = translation;
  return {
    ...translation,
    statements: [...statements, b.perform(mark)],
    // The mark reads the count, so no pass may put that elsewhere.
    countStore: undefined,
    mayFail: mayFail && !doesNothing(statements),
  };
}
