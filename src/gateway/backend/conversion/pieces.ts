import { isRoutineDefinition } from '../../../analyze/routines';
import type * as ast from '../../../parse/tree';
import { contains } from '../../../parse/walk';

/** `set fmtonly on` gives true, and `set fmtonly off` false. */
export function fmtonlyOf(statement: ast.Statement | undefined): boolean | undefined {
  const option =
    statement?.kind === 'set-options' ? statement.options.find(({ name }) => name === 'fmtonly') : undefined;
  return option && option.value === 'on';
}

const standsAlone = (statement: ast.Statement): boolean =>
  statement.kind === 'use' ||
  isRoutineDefinition(statement) ||
  (fmtonlyOf(statement) !== undefined && 'options' in statement && statement.options?.length === 1);

/** How many of a batch's statements are converted together. No variable or label can cross from one piece to the next. */
export function lengthOfPiece(statements: readonly ast.Statement[]): number {
  const [first] = statements;
  if (first && standsAlone(first)) return 1;
  const found = statements.findIndex((each, at) => standsAlone(each) || statements[at - 1]?.kind === 'setuser');
  if (found === -1) return statements.length;
  const [before, after] = [statements.slice(0, found), statements.slice(found)];
  const declares = contains(before, ({ kind }) => kind === 'declare' || kind === 'declare-table');
  const jumps = contains(before, ({ kind }) => kind === 'goto' || kind === 'label' || kind === 'return');
  return jumps || (declares && contains(after, readsVariable)) ? statements.length : found;
}

const readsVariable = (node: ast.AnyNode): boolean =>
  node.kind === 'variable' || (node.kind === 'object-name' && node.name.startsWith('@'));

/** The text from an offset on, after as many line ends as came before it. */
export const textFrom = (text: string, offset: number): string =>
  text.slice(0, offset).replace(/[^\n]/g, '') + text.slice(offset);
