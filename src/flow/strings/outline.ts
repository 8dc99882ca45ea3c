import { STATEMENT_WORDS, words } from '../../parse/keywords';
import { MARKS } from './marks';

// A string's outline is its tokens, with the lists that code builds piece by piece picked out. It is looser than a parse,
// since half-built strings have one too. Nothing rests on its being right: each piece goes through the real parser later.

export type ListKind = 'where' | 'conditions' | 'order' | 'select' | 'group' | 'set' | 'pivot' | 'values' | 'arms';

export interface List<Token> {
  readonly list: ListKind;
  readonly items: readonly Outline<Token>[];
  /** What stands between the items: commas, `and` and `or`, or the `union all` before each further arm. */
  readonly separators: readonly string[];
}

export type Outline<Token> = readonly (Token | List<Token>)[];

const LETTER = String.raw`\p{L}_@#$\ue000\ue001`;
const TOKEN = new RegExp(
  [
    String.raw`--[^\n]*|/\*[^]*?\*/`,
    String.raw`N?'(?:[^']|'')*'|"(?:[^"]|"")*"|\[(?:[^\]]|\]\])*\]`,
    String.raw`0x[\da-f]*|\$?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`,
    String.raw`[${LETTER}][${LETTER}\p{M}\d${MARKS}]*`,
    String.raw`[<>!*+\-/%&|^]=|<>|![<>]|=\*|\|\||::|\S`,
  ].join('|'),
  'giu',
);

export const tokensOf = (text: string): string[] =>
  (text.match(TOKEN) ?? []).filter((token) => !token.startsWith('--') && !token.startsWith('/*'));

/** In lower case, and empty for anything but plain text. */
export const wordOf = (token: unknown): string => (typeof token === 'string' ? token.toLowerCase() : '');

export const isList = <Token>(node: Token | List<Token> | undefined): node is List<Token> =>
  typeof node === 'object' && node !== null && 'list' in node;

const CLAUSE_WORDS = words(`
  from into where group having order union except intersect option for offset compute output when else end plan rows
  range ; )`);

export const endsList = (word: string): boolean => CLAUSE_WORDS.has(word) || STATEMENT_WORDS.has(word);

const ARM_WORDS = words('from where group having when else end');
const endsArm = (word: string): boolean => endsList(word) && !ARM_WORDS.has(word);

export function outlineOf<Token>(tokens: readonly Token[]): Outline<Token> {
  let at = 0;
  const word = (ahead = 0): string => wordOf(tokens[at + ahead]);
  const take = (count = 1): Token[] => tokens.slice(at, (at += count));

  const parenthesised = (kind: ListKind | undefined): Outline<Token> => {
    const open = take();
    const inside = kind && !STATEMENT_WORDS.has(word()) ? [list(kind), ...clauses()] : clauses();
    return [...open, ...inside, ...take(word() === ')' ? 1 : 0)];
  };
  /** One token, or all that stands in parentheses. */
  const unit = (): Outline<Token> => {
    if (word() !== '(') return take();
    const isPivot = word(-1) === 'in' && word(-3) === 'for';
    return parenthesised(isPivot ? 'pivot' : word(-1) === 'in' ? 'values' : undefined);
  };
  const list = (kind: ListKind): List<Token> => {
    const joinsConditions = kind === 'where' || kind === 'conditions';
    const items: (Token | List<Token>)[][] = [];
    let item: (Token | List<Token>)[] = [];
    const separators: string[] = [];
    let [cases, isInBetween] = [0, false];
    while (at < tokens.length && word() !== ')') {
      const next = word();
      const isClause = endsList(next) && !(next === 'group' && word(-1) === 'within');
      if (cases === 0 && (isClause || (next === 'with' && kind === 'group') || word(1) === 'isolation')) break;
      if (cases === 0 && (joinsConditions ? next === 'or' || (next === 'and' && !isInBetween) : next === ',')) {
        separators.push(next);
        items.push(item);
        item = [];
        at++;
        continue;
      }
      cases += next === 'case' ? 1 : next === 'end' ? -1 : 0;
      if (cases === 0 && (next === 'between' || next === 'and')) isInBetween = next === 'between';
      item.push(...(next === '(' && joinsConditions && item.length === 0 ? parenthesised('conditions') : unit()));
    }
    return { list: kind, items: [...items, item], separators };
  };
  const selectHead = (): Outline<Token> => {
    const head: (Token | List<Token>)[] = take(['distinct', 'all'].includes(word(1)) ? 2 : 1);
    if (word() === 'top') head.push(...take(), ...unit(), ...take(word() === 'percent' ? 1 : 0));
    return [...head, ...take(word() === 'with' && word(1) === 'ties' ? 2 : 0)];
  };
  const isAtArm = (): boolean => word() === 'union' && word(1) === 'all' && word(2) === 'select';
  const arms = (): List<Token> => {
    const items: Outline<Token>[] = [];
    while (isAtArm()) {
      at += 2;
      items.push([...selectHead(), list('select'), ...clauses(endsArm)]);
    }
    return { list: 'arms', items, separators: items.slice(1).map(() => 'union all') };
  };
  const clauses = (ends: (word: string) => boolean = () => false): Outline<Token> => {
    const nodes: (Token | List<Token>)[] = [];
    let isInUpdate = false;
    while (at < tokens.length && word() !== ')' && !ends(word())) {
      const next = word();
      if (isAtArm()) nodes.push(arms());
      else if (next === 'where') {
        at++;
        nodes.push(list('where'));
      } else if (next === 'having') nodes.push(...take(), list('conditions'));
      else if ((next === 'order' || next === 'group') && word(1) === 'by') nodes.push(...take(2), list(next));
      else if (next === 'select') nodes.push(...selectHead(), list('select'));
      else if (next === 'set' && isInUpdate) nodes.push(...take(), list('set'));
      else nodes.push(...unit());
      if (STATEMENT_WORDS.has(next)) isInUpdate = next === 'update';
    }
    return nodes;
  };

  const nodes = [...clauses()];
  while (at < tokens.length) nodes.push(...take(), ...clauses());
  return nodes;
}
