import type { Span } from '../source';
import type * as ast from './tree';

/** Parses a stretch of the script again. */
export type Reparse = (span: Span) => Iterable<ast.Statement>;

/** A batch that fails is left out whole, so short runs of batches stay apart. */
const SHORTEST_RUN = 100;

/**
 * Inserts of constants, one after another. A data script's tree is ten times its text, and PostgreSQL's tree is more
 * again, so a long run is folded: it keeps one insert of each shape, which is all that analysis needs, and is parsed
 * again when it is converted.
 */
class Run<Item> {
  /** The items themselves, kept until the run is long enough to be folded. */
  private readonly items: Item[] = [];
  private readonly samples = new Map<string, ast.Insert>();
  private length = 0;
  private end: number;

  constructor(
    private readonly start: number,
    private readonly reparse: Reparse,
  ) {
    this.end = start;
  }

  add(item: Item, rows: readonly ast.Insert[], end: number): void {
    if (this.length < SHORTEST_RUN) this.items.push(item);
    for (const row of rows) {
      const shape = shapeOf(row);
      if (!this.samples.has(shape)) this.samples.set(shape, row);
    }
    this.length += rows.length;
    this.end = end;
  }

  finish(fold: (samples: ast.Insert[], first: Item, end: number) => readonly Item[]): readonly Item[] {
    const { start, end, reparse, items } = this;
    const [first] = items;
    if (first === undefined || this.length < SHORTEST_RUN) return items;
    const samples = [...this.samples.values()].map((row, index) => ({
      ...row,
      runText: { start, end },
      standsFor: () => (index === 0 ? reparse({ start, end }) : []),
    }));
    return fold(samples, first, end);
  }
}

/** `reparser` is asked where a run starts, since `set quoted_identifier` may have changed how text reads. */
export function* foldStatements(
  statements: Iterable<ast.Statement>,
  reparser: () => Reparse,
): Generator<ast.Statement> {
  let run: Run<ast.Statement> | undefined;
  const finish = (): readonly ast.Statement[] => run?.finish((samples) => samples) ?? [];
  for (const statement of statements) {
    if (isRow(statement)) {
      const { leading, trailing } = statement.comments;
      run ??= new Run((leading[0] ?? statement).start, reparser());
      run.add(statement, [statement], (trailing.at(-1) ?? statement).end);
    } else {
      yield* finish();
      run = undefined;
      yield statement;
    }
  }
  yield* finish();
}

/** The same for batches of nothing but rows, as where each has its own `go`. */
export function* foldBatches(batches: Iterable<readonly [ast.Batch, Reparse]>): Generator<ast.Batch> {
  let run: Run<ast.Batch> | undefined;
  const finish = (): readonly ast.Batch[] =>
    run?.finish((statements, first, end) => [{ ...first, statements, end }]) ?? [];
  for (const [batch, reparse] of batches) {
    const { statements, repeat, closingComments } = batch;
    if (statements.every(isRow) && repeat === 1 && closingComments.length === 0) {
      run ??= new Run(batch.start, reparse);
      run.add(batch, statements, batch.end);
    } else {
      yield* finish();
      run = undefined;
      yield batch;
    }
  }
  yield* finish();
}

function isRow(statement: ast.Statement): statement is ast.Insert {
  if (statement.kind !== 'insert' || statement.source.kind !== 'values') return false;
  const isBare = statement.with.length === 0 && !statement.top && !statement.output && !statement.standsFor;
  return isBare && statement.source.rows.every((row) => row.every(isConstant));
}

function isConstant(value: ast.Expression): boolean {
  switch (value.kind) {
    case 'null':
    case 'default':
    case 'number':
    case 'string':
    case 'binary-literal':
      return true;
    case 'unary':
      return isConstant(value.operand);
    case 'convert':
      return isConstant(value.operand) && (value.style === undefined || isConstant(value.style));
    case 'call':
      return value.name === 'getdate' && value.function.owner === undefined && value.args.length === 0;
    default:
      return false;
  }
}

function shapeOf({ target: { name }, columns }: ast.Insert): string {
  let shape = `${name.server}\0${name.database}\0${name.owner}\0${name.name}`;
  for (const column of columns) shape += `\0${column.name}`;
  return shape;
}
