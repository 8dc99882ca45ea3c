import type { CompileOptions } from '../options';
import { parseScript } from '../parse';
import type * as ast from '../parse/tree';
import { contains } from '../parse/walk';
import { SourceFile } from '../source';

const MARK = 'tsql2pg counts ';
const PRINT = `; print case when @@error = 0 then '${MARK}' + convert(varchar(20), @@rowcount) end;`;

/**
 * The script, with a `print` of the row count after each change that is a statement of a batch, on the same line.
 * Converted code reports no counts by itself, since nothing else has a use for them.
 */
export function withRowCounts(script: SourceFile, options: CompileOptions): SourceFile {
  const statements = parseScript(script, options).batches.flatMap((batch) => batch.statements);
  if (contains(statements, (node) => node.kind === 'set-option' && node.name === 'nocount')) return script;
  let [text, copied] = ['', 0];
  statements.forEach((statement, at) => {
    if (!isPlainChange(statement) || readsOutcome(statements[at + 1])) return;
    text += script.text.slice(copied, statement.end) + PRINT;
    copied = statement.end;
  });
  return new SourceFile(script.path, text + script.text.slice(copied), script.database, script.origins);
}

/** The count that such a `print` gave. */
export function rowCountIn(message: string): number | undefined {
  return message.startsWith(MARK) ? Number(message.slice(MARK.length)) : undefined;
}

/** The count of a change that sends rows is that of its result set. */
function isPlainChange(statement: ast.Statement): boolean {
  const changes = ['insert', 'update', 'delete', 'merge'].includes(statement.kind);
  return changes && !contains(statement, ({ kind }) => kind === 'output' || kind === 'execute');
}

/** The `print` would change what it reads. */
function readsOutcome(statement: ast.Statement | undefined): boolean {
  const reads = (node: ast.AnyNode): boolean =>
    (node.kind === 'global' && (node.name === 'rowcount' || node.name === 'error')) ||
    (node.kind === 'call' && node.name === 'rowcount_big');
  return statement !== undefined && (statement.kind === 'declare' || contains(statement, reads));
}
