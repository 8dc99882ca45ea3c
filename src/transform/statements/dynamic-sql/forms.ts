import { BIGINT, familyOf } from '../../../dialect/types';
import { isList, type List, type ListKind, type Outline, outlineOf, wordOf } from '../../../flow/strings/outline';
import type { Hole, Token } from './holes';

/** A list whose items run time chooses, in any order and number. */
export interface Slot {
  readonly slot: ListKind;
  readonly items: readonly Item[];
  /** It follows items that every string has, and so may be empty. */
  readonly continues: boolean;
  readonly hasOr: boolean;
  /** Some string has one item twice. */
  readonly repeats: boolean;
}

export interface Item {
  readonly parts: Form;
  /** The code does not show it: it is one thing that a variable could hold. */
  readonly isGuess: boolean;
}

/** The strings that differ only in their holes and in the items of their lists. */
export type Form = readonly Part[];
export type Part = Token | Slot;

export const isSlot = (part: Part): part is Slot => typeof part !== 'string' && 'slot' in part;
export const isHole = (part: Part | List<Token> | undefined): part is Hole =>
  typeof part === 'object' && 'hole' in part;
export const joinsConditions = (kind: ListKind): boolean => kind === 'where' || kind === 'conditions';

/** With all that is inside its slots, each slot before its contents. */
export const partsIn = (form: Form): Part[] =>
  form.flatMap((part) => (isSlot(part) ? [part, ...part.items.flatMap((item) => partsIn(item.parts))] : [part]));

export const slotsIn = (form: Form): Slot[] => partsIn(form).filter(isSlot);

export function withItems(form: Form, itemsOf: (slot: Slot) => readonly Item[]): Form {
  return form.map((part) =>
    isSlot(part)
      ? { ...part, items: itemsOf(part).map((item) => ({ ...item, parts: withItems(item.parts, itemsOf) })) }
      : part,
  );
}

export function withHoles(form: Form, change: (hole: Hole) => Hole): Form {
  return form.map((part) => {
    if (!isSlot(part)) return typeof part === 'string' ? part : change(part);
    return { ...part, items: part.items.map((item) => ({ ...item, parts: withHoles(item.parts, change) })) };
  });
}

export interface Family<Member> {
  readonly form: Form;
  readonly members: readonly Member[];
}

/** Sorts readings into forms. Only lists of the given kinds can become slots. */
export function formsOf<Member extends { readonly tokens: readonly Token[] }>(
  readings: readonly Member[],
  kinds: readonly ListKind[],
): Family<Member>[] {
  const outlined = readings.map((member) => ({ member, outline: simplified(outlineOf(member.tokens), kinds) }));
  return grouped(outlined, ({ outline }) => keyOf(outline)).map((group) => ({
    form: merged(group.map(({ outline }) => outline)),
    members: group.map(({ member }) => member),
  }));
}

function grouped<T>(all: readonly T[], keyFor: (each: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const each of all) {
    const key = keyFor(each);
    groups.set(key, [...(groups.get(key) ?? []), each]);
  }
  return [...groups.values()];
}

function simplified(outline: Outline<Token>, kinds: readonly ListKind[]): Outline<Token> {
  return outline.flatMap((node): Outline<Token> => {
    if (!isList(node)) return [node];
    const whole = node.list === 'values' && valueList(node);
    if (whole) return [whole];
    const items = node.items.map((item) => simplified(item, kinds));
    return kinds.includes(node.list) ? [{ ...node, items }] : spelled(node, items);
  });
}

function spelled<T>({ list, separators }: List<Token>, items: readonly (readonly T[])[]): (T | string)[] {
  return items.flatMap((item, at) => [
    ...(at > 0 ? [separators[at - 1] ?? ','] : list === 'where' ? [list] : list === 'arms' ? ['union all'] : []),
    ...item,
  ]);
}

/** `in (0, ' + @ids + ')` is one hole. */
function valueList({ items }: List<Token>): Hole | undefined {
  const tokens = items.flat().filter((token) => token !== '-');
  const holes = tokens.filter(isHole);
  if (holes.length === 0 || tokens.length !== items.length) return undefined;
  const isGuess = holes.some((hole) => hole.isGuess);
  const fit = (kind: Hole['hole'], literal: RegExp): boolean =>
    tokens.every((token) => (isHole(token) ? token.hole === kind : literal.test(wordOf(token))));
  if (fit('string', /^n?'/)) return { hole: 'strings', isGuess };
  const [fraction] = holes.flatMap((hole) =>
    hole.hole === 'number' && familyOf(hole.type) !== 'integer' ? hole.type : [],
  );
  return fit('number', /^\d+$/) ? { hole: 'numbers', type: fraction ?? BIGINT, isGuess } : undefined;
}

const isWhere = (node: Outline<Token>[number] | undefined): node is List<Token> & { list: 'where' } =>
  isList(node) && node.list === 'where';

function keyOf(outline: Outline<Token>): string {
  const keys = outline.flatMap((node) => {
    if (!isList(node)) return typeof node === 'string' ? node : JSON.stringify(node);
    const stars = node.items.filter((item) => item.at(-1) === '*').map(keyOf);
    return isWhere(node) ? [] : `{${node.list} ${stars.join()}}`;
  });
  return keys.join(' ');
}

/** The outlines have one key, so they differ only in their lists, and in where they have a `where`. */
function merged(outlines: readonly Outline<Token>[]): Form {
  const form: Part[] = [];
  let rests = outlines;
  while (rests.some((rest) => rest.length > 0)) {
    const heads = rests.map(([head]) => head);
    const [first] = heads;
    if (heads.some(isWhere)) {
      form.push(...mergedList(heads.map((head) => (isWhere(head) ? head : NO_WHERE))));
      rests = rests.map((rest) => (isWhere(rest[0]) ? rest.slice(1) : rest));
      continue;
    }
    if (isList(first)) form.push(...mergedList(heads as List<Token>[]));
    else if (first !== undefined) form.push(typeof first === 'string' ? first : { ...first });
    rests = rests.map((rest) => rest.slice(1));
  }
  return form;
}

const NO_WHERE: List<Token> = { list: 'where', items: [], separators: [] };

const isDirection = (node: Outline<Token>[number]): boolean =>
  isHole(node) ? node.hole === 'direction' : ['asc', 'desc'].includes(wordOf(node));

/** A name in it may be any of several columns, or several at once. */
const isOpen = (item: Outline<Token>): boolean =>
  wordOf(item[0]) !== 'select' &&
  item.some((node) => isHole(node) && ['column', 'name', 'direction'].includes(node.hole));

function mergedList(lists: readonly List<Token>[]): Form {
  const [first = NO_WHERE] = lists;
  const isShared = (item: Outline<Token>, at: number): boolean =>
    !isOpen(item) &&
    lists.every(({ items, separators }) => {
      const other = items[at];
      return other && keyOf(other) === keyOf(item) && separators[at - 1] === first.separators[at - 1];
    });
  const differs = first.items.findIndex((item, at) => !isShared(item, at));
  const isFixed = differs === -1 && lists.every(({ items }) => items.length === first.items.length);
  const hasOr = lists.some(({ separators }) => separators.includes('or'));
  // In `a and b or c`, `a` is no condition of its own.
  const shared = hasOr && !isFixed ? 0 : differs === -1 ? first.items.length : differs;
  const head = first.items.slice(0, shared).map((_, at) => merged(lists.map(({ items }) => items[at] ?? [])));
  if (isFixed) return spelled(first, head);

  const tails = lists.map(({ items }) =>
    items.slice(shared).map((item) => (first.list === 'order' ? item.filter((node) => !isDirection(node)) : item)),
  );
  const items = grouped(tails.flat(), keyOf).map((group): Item => {
    const parts = merged(group);
    return { parts, isGuess: parts.some((part) => isHole(part) && part.isGuess === true) };
  });
  const repeats = tails.some((tail) => new Set(tail.map(keyOf)).size < tail.length);
  return [...spelled(first, head), { slot: first.list, items, continues: shared > 0, hasOr, repeats }];
}
