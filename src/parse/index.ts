import type { Dialect, Syntax } from '../dialect';
import type { CompileOptions } from '../options';
import type { SourceFile } from '../source';
import { type BatchText, splitBatches } from './batches';
import { claimComments } from './comments';
import { quotingAfter } from './grammar/statements/set';
import { parseBatchStatements } from './grammar/statements/statements';
import type { Spellings } from './lexer';
import { findOtherDialect } from './other-dialect';
import { Parser } from './parser';
import { foldBatches, foldStatements, type Reparse } from './row-runs';
import type * as ast from './tree';

/** Never throws: what does not parse is in the tree as `invalid` statements. With `foldsRows`, see `Insert.standsFor`. */
export function parseScript(
  source: SourceFile,
  options: Pick<CompileOptions, 'dialect'> & Partial<Pick<CompileOptions, 'sourceVersion' | 'methodNamesakes'>>,
  foldsRows = false,
): ast.Script {
  const { text } = source;
  const syntax = { ...syntaxOf(options.dialect, options.sourceVersion), methodNamesakes: options.methodNamesakes };
  const { batches: texts, findings } = splitBatches(text, syntax);
  const parsed = parseBatches(text, texts, syntax, foldsRows);
  const batches = foldsRows ? [...foldBatches(parsed)] : Array.from(parsed, ([batch]) => batch);
  const foreign = findOtherDialect(batches, options.dialect);
  if (foreign !== undefined) findings.push(foreign);
  return { kind: 'script', source, batches, findings, start: 0, end: text.length };
}

/** Keeps only the `laterWords` that this release has yet to reserve. */
function syntaxOf({ syntax, newestVersion }: Dialect, version = newestVersion): Syntax {
  return {
    ...syntax,
    laterWords: Object.fromEntries(Object.entries(syntax.laterWords).filter(([, from]) => version < from)),
  };
}

function* parseBatches(
  text: string,
  texts: readonly BatchText[],
  syntax: Syntax,
  foldsRows: boolean,
): Generator<readonly [ast.Batch, Reparse]> {
  const spellings: Spellings = new Map();
  let { quotedIdentifiers } = syntax;
  for (const span of texts) {
    const p = new Parser(text, span, syntax, quotedIdentifiers, spellings);
    const reparse = reparser(text, syntax, quotedIdentifiers);
    const parsed = parseBatchStatements(p);
    const statements = [
      ...(foldsRows ? foldStatements(parsed, () => reparser(text, syntax, p.quotedIdentifiers)) : parsed),
    ];
    const closingComments = claimComments(p, span.end);
    if (statements.length + closingComments.length === 0) continue;
    yield [{ kind: 'batch', statements, closingComments, errors: p.errors, ...span }, reparse];
    quotedIdentifiers = statements.reduce(quotingAfter, quotedIdentifiers);
  }
}

function reparser(text: string, syntax: Syntax, quotedIdentifiers: boolean): Reparse {
  return function* ({ start, end }) {
    const spellings: Spellings = new Map();
    for (const batch of splitBatches(text.slice(start, end), syntax).batches) {
      const span = { start: start + batch.start, end: start + batch.end };
      yield* parseBatchStatements(new Parser(text, span, syntax, quotedIdentifiers, spellings));
    }
  };
}
