import { BIGINT, INT, numeric, type SqlType } from '../../../dialect/types';
import { hasMarks, numberTypeOfMark, TEXT_MARK } from '../../../flow/strings/marks';
import { endsList, wordOf } from '../../../flow/strings/outline';
import { RESERVED_WORDS, STATEMENT_WORDS, words } from '../../../parse/keywords';

/** What only run time knows of a string. It is a name or a value, and never code. */
export type Hole = { readonly isGuess?: boolean } & (
  | { readonly hole: 'number' | 'numbers'; readonly type: SqlType }
  /** A whole number where no variable can stand. */
  | { readonly hole: 'digits' }
  /** With `meetsColumn`, it is compared with a column or stored in one. `written` tells apart two that look alike. */
  | { readonly hole: 'string'; readonly written: string; readonly meetsColumn: boolean }
  | { readonly hole: 'strings' }
  /** A number, a string or `null`, which is only stored. */
  | { readonly hole: 'value'; readonly type?: SqlType }
  /** The columns of an `insert`, with their parentheses. */
  | { readonly hole: 'names' }
  /** Before a column, the name of the table that a hole gives. */
  | { readonly hole: 'same' }
  /** A `table` must exist, and an `object` need not. A `column` can have its table's name before it. */
  | { readonly hole: 'table' | 'object' | 'procedure' | 'column' | 'name' }
  | { readonly hole: 'direction' }
  /** A table's name and a dot, or nothing. */
  | { readonly hole: 'of'; readonly table: string }
);

export type Token = string | Hole;

export interface Readings {
  readonly readings: readonly (readonly Token[])[];
  /** Why they do not cover all that the string can be. */
  readonly gap?: string;
}

const COMPARISONS = ['=', '<>', '<', '<=', '>', '>=', '!='];
const BEFORE_A_VALUE = new Set([...COMPARISONS, ...words('+ - * / % & | like between then else')]);
const BEFORE_A_TABLE = words('from join update delete insert merge using statistics identity_insert');
const BEFORE_AN_OBJECT = words('table view sequence procedure proc function trigger into exists references');
const CLAUSES = words('select from where on having set order group exec execute');
const CONDITIONS = words('where on having');
export const DECIMAL = numeric(38, 10);

/** Bare text from a variable can be read in several ways. All such holes of a kind are read alike in one reading. */
const CHOICES = {
  value: [
    { hole: 'number', type: BIGINT, isGuess: true },
    { hole: 'number', type: DECIMAL, isGuess: true },
    { hole: 'string', written: '', meetsColumn: true, isGuess: true },
  ],
  operator: [...COMPARISONS, 'like'],
  connective: ['and', 'or'],
  columns: [{ hole: 'column' }, '*'],
} as const satisfies Record<string, readonly Token[]>;

type Choice = { readonly choice: keyof typeof CHOICES };

/** The clause that a token is in, and the word before the parenthesis if it is within one. */
function placeOf(tokens: readonly string[], at: number): { clause: string; within?: string } {
  let within: string | undefined;
  for (let [back, depth] = [at - 1, 0]; back >= 0; back--) {
    const word = wordOf(tokens[back]);
    if (word === ')') depth++;
    else if (word === '(' && depth > 0) depth--;
    else if (word === '(') within ??= wordOf(tokens[back - 3]) === 'for' ? 'pivot' : wordOf(tokens[back - 1]);
    else if (depth === 0 && (CLAUSES.has(word) || STATEMENT_WORDS.has(word))) return { clause: word, within };
  }
  return { clause: '', within };
}

const isName = (token = ''): boolean => /^[[\p{L}_#"\ue000\ue001]/u.test(token) && !/^N'/i.test(token);
const isWord = (word: string): boolean => RESERVED_WORDS.has(word) || endsList(word) || BEFORE_A_TABLE.has(word);
const isOperand = (word: string): boolean =>
  /^[^\s!%&()*+,\-./;<=>^|~]/.test(word) && (word === 'null' || !isWord(word));

/** Decides from its neighbours what each mark of a sample stands for. */
export function readingsOf(tokens: readonly string[], quotesNames: boolean): Readings {
  const parts: (Token | Choice)[] = [];
  let gap: string | undefined;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as string;
    const isString = /^N?'/i.test(token) || (token.startsWith('"') && !quotesNames);
    let end = at + 1;
    if (!isString && isName(token))
      while (tokens[end] === '.' || (tokens[end - 1] === '.' && isName(tokens[end]))) end++;
    const chain = tokens.slice(at, end);
    const names = endOfInsertList(tokens, at, end);
    if (names !== undefined) {
      // Which columns get which values is known only at run time, so a known table is no help.
      parts.push({ hole: 'table' }, { hole: 'names' });
      at = names;
      continue;
    }
    const outcome = chain.some(hasMarks) ? read(tokens, at, end, isString) : chain;
    if ('gap' in outcome) gap ??= outcome.gap;
    if ('gap' in outcome && !outcome.mayBeEmpty) return { readings: [], gap };
    if (!('gap' in outcome)) parts.push(...outcome);
    at = end - 1;
  }
  let readings = [parts];
  for (const [choice, options] of Object.entries(CHOICES)) {
    const isOpen = (part: Token | Choice): boolean =>
      typeof part !== 'string' && 'choice' in part && part.choice === choice;
    if (!parts.some(isOpen)) continue;
    readings = readings.flatMap((each) => options.map((option) => each.map((part) => (isOpen(part) ? option : part))));
  }
  return { readings: readings as Token[][], gap };
}

/** Where the list of columns after `insert t` ends, if a variable brings some of them. */
function endOfInsertList(tokens: readonly string[], at: number, end: number): number | undefined {
  const isTarget = wordOf(tokens[at - (wordOf(tokens[at - 1]) === 'into' ? 2 : 1)]) === 'insert';
  const close = isTarget && tokens[end] === '(' ? tokens.indexOf(')', end) : -1;
  return close !== -1 && tokens.slice(end, close).some(hasMarks) && wordOf(tokens[end + 1]) !== 'select'
    ? close
    : undefined;
}

type Outcome = readonly (Token | Choice)[] | { readonly gap: string; readonly mayBeEmpty?: boolean };

function read(tokens: readonly string[], at: number, end: number, isString: boolean): Outcome {
  const token = tokens[at] as string;
  const [before, after] = [wordOf(tokens[at - 1]), wordOf(tokens[end])];
  const { clause, within } = placeOf(tokens, at);
  const isStored = within === 'values' || (clause === 'set' && before === '=' && within === undefined);
  if (isString) return [{ hole: 'string', written: token, meetsColumn: isStored || COMPARISONS.includes(before) }];
  const type = numberTypeOfMark(token);
  const isInSequence = ['create', 'alter'].includes(clause) && tokens.some((each) => wordOf(each) === 'sequence');
  if (isInSequence && (type ?? ['with', 'by'].includes(before))) return [{ hole: 'digits' }];
  const isKey = clause === 'order' && within === undefined && (before === 'by' || before === ',');
  if (type) return isKey ? [{ hole: 'column' }] : [{ hole: 'number', type }];
  if (token.startsWith('@')) return { gap: "A variable's name comes from another variable." };
  if (before === '' || before === ';') return { gap: 'The command itself comes from a variable.' };

  if (before === 'use') return { gap: 'Its database comes from a variable.' };
  const statement = wordOf(tokens.slice(0, at).findLast((each) => STATEMENT_WORDS.has(wordOf(each))));
  const role = roleOfName(before, wordOf(tokens[at - 2]), clause, within, statement);
  if (role) return [{ hole: role }];
  if (after === '(' && !isOperand(before) && !['index', 'constraint'].includes(before) && !isWord(before))
    return { gap: "A function's name comes from a variable." };
  if (tokens[end - 2] === '.' && tokens.slice(at, end - 2).some(hasMarks)) {
    const column = tokens[end - 1] ?? '';
    return [{ hole: 'same' }, '.', hasMarks(column) ? { hole: 'name' } : column];
  }
  if (token !== TEXT_MARK || end > at + 1)
    return tokens.slice(at, end).map((part): Token => (hasMarks(part) ? { hole: 'name' } : part));

  const isLast = after === '' || after === ',' || endsList(after);
  const isCount = [before, within].includes('top') || ['offset', 'next', 'first', 'rowcount'].includes(before);
  if (isCount) return [{ hole: 'number', type: INT }];
  if (isKey) return [{ hole: 'column' }];
  if (isStored && isLast && ['(', ',', '='].includes(before)) return [{ hole: 'value' }];
  const selectsNoTable = clause === 'select' && !tokens.slice(at).map(wordOf).includes('from');
  const isArgument =
    clause.startsWith('exec') ||
    within === 'in' ||
    within === 'values' ||
    (before === ',' && within !== undefined && within !== 'pivot' && clause !== 'insert');
  const followsOperator = BEFORE_A_VALUE.has(before) && !(clause === 'select' && (before === '=' || before === '*'));
  if (followsOperator || isArgument || selectsNoTable || (before === 'and' && wordOf(tokens[at - 3]) === 'between'))
    return [{ choice: 'value' }];

  const followsTop = clause === 'select' && [2, 4].some((back) => wordOf(tokens[at - back]) === 'top');
  if (
    (isOperand(before) || before === ')' || before === '*') &&
    !followsTop &&
    !['create', 'alter', 'drop'].includes(clause)
  ) {
    if (clause === 'order') return [{ hole: 'direction' }];
    if (!CONDITIONS.has(clause) || isLast || after === 'and' || after === 'or')
      return { gap: 'A clause comes from a variable.', mayBeEmpty: true };
    return [{ choice: endsCondition(tokens, at) ? 'connective' : 'operator' }];
  }
  const standsAlone =
    (isLast || after === 'and' || after === 'or') &&
    ['where', 'having', 'on', 'and', 'or', '(', 'not'].includes(before);
  if (CONDITIONS.has(clause) && standsAlone && (within === undefined || !isOperand(within)))
    return { gap: 'A condition comes from a variable.' };
  const isWholeList =
    clause === 'select' && within === undefined && before !== ',' && before !== '=' && after === 'from';
  return [isWholeList ? { choice: 'columns' } : { hole: before === 'as' ? 'name' : 'column' }];
}

function roleOfName(
  before: string,
  earlier: string,
  clause: string,
  within: string | undefined,
  statement: string,
): 'table' | 'object' | 'procedure' | undefined {
  if (before === 'exec' || before === 'execute') return 'procedure';
  if (before === 'into' && (earlier === 'insert' || earlier === 'merge')) return 'table';
  if (before === 'table' && (earlier === 'truncate' || earlier === 'alter')) return 'table';
  if (BEFORE_AN_OBJECT.has(before) && (before !== 'exists' || clause === 'drop')) return 'object';
  if (BEFORE_A_TABLE.has(before) && earlier !== 'distinct') return 'table';
  if (before === 'on' && ['create', 'alter', 'drop', ''].includes(statement)) return 'table';
  if (before === 'on' && ['grant', 'revoke'].includes(statement)) return 'object';
  if (before === ',' && clause === 'from' && within === undefined) return 'table';
  return undefined;
}

/** Whether a comparison stands between the token and the start of its condition. */
function endsCondition(tokens: readonly string[], at: number): boolean {
  const start = tokens
    .slice(0, at)
    .findLastIndex((token) => CONDITIONS.has(wordOf(token)) || /^(and|or)$/i.test(token) || token === TEXT_MARK);
  return tokens
    .slice(start + 1, at)
    .some((token) => COMPARISONS.includes(token) || /^(like|in|is|exists)$/i.test(token));
}
