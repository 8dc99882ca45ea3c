import * as b from '../../../emit/builders';
import { printExpression, printSortKey } from '../../../emit/expressions';
import { printAssignment, printItems, printQuery } from '../../../emit/queries';
import * as q from '../../../emit/query-builders';
import type * as pg from '../../../emit/tree';
import type { Node } from '../../../emit/walk';
import { reversed } from '../../queries/ordering';
import { FILTER_OF } from '../../names';
import { isPlaceholder, placeOfName } from './form-text';

// A list's items are converted together, in their statement, and then cut out of it. To find them, the statement is
// converted again with the list turned by one place: whatever has moved with it is a piece. If anything else has changed,
// the items are not independent, and the list cannot be put together at run time.

/** Where the converted items of a list stand: in the `field` of some node, from `start`. */
export interface Spot {
  readonly array: readonly unknown[];
  readonly field: string;
  readonly start: number;
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const IGNORED = new Set(['origin', 'blankLineBefore']);

function isSame(x: unknown, y: unknown): boolean {
  if (!isObject(x) || !isObject(y)) return x === y || (!x && !y && x !== 0 && y !== 0);
  return Object.keys({ ...x, ...y }).every((key) => IGNORED.has(key) || isSame(x[key], y[key]));
}

export const turned = <T>(items: readonly T[]): T[] => [...items.slice(1), ...items.slice(0, 1)];

const FIELDS = new Set([
  'items',
  'orderBy',
  'set',
  'groupBy',
  'distinctOn',
  'partitionBy',
  'elements',
  'values',
  'rest',
]);

/** With `flips`, the keys of `other` also sort the other way. */
export function spotsOf(block: pg.Block, other: pg.Block, count: number, flips: boolean): Spot[] | undefined {
  const spots: Spot[] = [];
  const matches = (x: unknown, y: unknown, field: string): boolean => {
    if (isSame(x, y)) return true;
    if (!isObject(x) || !isObject(y)) return false;
    if (Array.isArray(x) && FIELDS.has(field)) {
      for (let start = 0; start + count <= x.length; start++) {
        const moved = turned(x.slice(start, start + count));
        if (
          !isSame(
            x.toSpliced(start, count, ...(flips && field === 'orderBy' ? reversed(moved as pg.SortKey[]) : moved)),
            y,
          )
        )
          continue;
        spots.push({ array: x, field, start });
        return true;
      }
    }
    return Object.keys({ ...x, ...y }).every((key) => IGNORED.has(key) || matches(x[key], y[key], key));
  };
  return matches(block, other, '') && spots.length > 0 ? spots : undefined;
}

/** A copy, in which `change` has had its say on each part, innermost first. It is also given the part as it was. */
export function changed<T>(root: T, change: (part: unknown, original: unknown) => unknown): T {
  const copy = (part: unknown): unknown => {
    if (!isObject(part)) return change(part, part);
    const entries = Object.entries(part).map(([key, child]) => [key, copy(child)] as const);
    return change(Array.isArray(part) ? entries.map(([, child]) => child) : Object.fromEntries(entries), part);
  };
  return copy(root) as T;
}

/** Whether leaving out the item at `index` leaves out just its pieces. */
export function dropsCleanly(block: pg.Block, without: pg.Block, spots: readonly Spot[], index: number): boolean {
  const expected = changed(block, (part, original) => {
    const spot = spots.find(({ array }) => array === original);
    return spot ? (part as unknown[]).toSpliced(spot.start + index, 1) : part;
  });
  return isSame(expected, without);
}

export const placeholder = (text: string): pg.Expression => ({ kind: 'placeholder', text: `{${text}}` });

export interface CutList {
  readonly place: string;
  /** The places of its items. One that is only there to be turned has none. */
  readonly items: readonly (string | undefined)[];
  readonly spots: readonly Spot[];
}

export interface Cuts {
  readonly lists: readonly CutList[];
  /** The places of the lists of an insert's columns. Each follows its table's. */
  readonly insertsByName: readonly number[];
  /** The place of each condition, by the variable of its flag. */
  readonly flags: ReadonlyMap<string, string>;
  /** What takes the place of each hole's variable. */
  readonly values: ReadonlyMap<string, pg.Expression>;
  /** The places of whole numbers, by the digits that stand for them. */
  readonly digits: ReadonlyMap<string, string>;
}

const INDENT = '        ';

function printPiece(element: unknown, field: string): string {
  if (field === 'rest') return `(${printQuery((element as pg.Compound['rest'][number]).query, INDENT)})`;
  if (field === 'items') return printItems([element as pg.SelectItem], INDENT).join('');
  if (field === 'orderBy') return printSortKey(element as pg.SortKey, INDENT);
  return field === 'set'
    ? printAssignment(element as pg.Assignment, INDENT)
    : printExpression(element as pg.Expression, INDENT);
}

function elementFor(value: pg.Expression, field: string): unknown {
  // Printed as UNION ALL SELECT {arms 2}, all of which gives way to the arms.
  if (field === 'rest') return { operator: 'UNION ALL', query: q.select([value]) };
  return field === 'set' ? { column: '', value } : field === 'items' || field === 'orderBy' ? { value } : value;
}

/** A table can have a column for its row order, which `*` must not show. */
function withoutStars(select: pg.Select): pg.Select {
  const [source, ...others] = select.from ?? [];
  const place = source?.kind === 'table' && others.length === 0 ? placeOfName(source.name.name) : undefined;
  if (place === undefined) return select;
  const columns = { value: placeholder(`columns ${place}`) };
  return { ...select, items: select.items.map((item) => (item.value.kind === 'star' ? columns : item)) };
}

/** `tsql.describe(schema, class, name, …)`, for an object whose name brings its own schema. */
function inOwnSchema(call: Node & { kind: 'call' }): Node {
  const name = call.args[2];
  const place = name?.kind === 'string' ? placeOfName(name.value) : undefined;
  return place === undefined ? call : { ...call, args: call.args.with(0, placeholder(`schema ${place}`)) };
}

/** The block with places for its lists and holes, and the pieces for `tsql.assemble`. */
export function cut(block: pg.Block, cuts: Cuts): { body: pg.Block; pieces: string[] } | undefined {
  const pieces = new Map<string, string>();
  const [met, leftOver] = [new Set<string>(), new Set<unknown>()];
  let isSound = true;
  const keep = (name: string, text: string): void => {
    isSound &&= (pieces.get(name) ?? text) === text;
    pieces.set(name, text);
  };

  const cutLists = (elements: unknown[], original: unknown): unknown[] => {
    for (const { place, items, spots } of cuts.lists) {
      const at = spots.findIndex(({ array }) => array === original);
      const { start, field } = spots[at] ?? {};
      if (start === undefined || field === undefined) continue;
      isSound &&= elements.length === (original as unknown[]).length;
      const name = place + (at === 0 ? '' : String.fromCharCode('a'.charCodeAt(0) + at));
      items.forEach((item, index) => {
        if (item) keep(item.replace(place, name), printPiece(elements[start + index], field));
      });
      elements.splice(
        start,
        items.length,
        elementFor(placeholder(`${field === 'rest' ? 'arms' : field === 'orderBy' ? 'keys' : 'list'} ${name}`), field),
      );
    }
    return elements;
  };
  const cutCondition = (node: pg.Expression & { kind: 'logical' }): pg.Expression => {
    const [first, ...rest] = node.operands;
    const flag = first?.kind === 'binary' && first.left.kind === 'variable' ? first.left : undefined;
    const item = flag && node.operator === 'OR' ? cuts.flags.get(flag.name) : undefined;
    if (item === undefined) {
      const texts = node.operands.map((each) => (each.kind === 'placeholder' ? each.text : each));
      const operands = node.operands.filter((_, at) => texts.indexOf(texts[at] ?? '') === at);
      return operands.length === 1 && first ? first : { ...node, operands };
    }
    leftOver.delete(flag);
    // An inner list of one item has merged with this `or`.
    const inner = b.or(rest);
    const condition = rest.length > 1 && inner.kind === 'logical' ? cutCondition(inner) : inner;
    const text = printExpression(condition, INDENT);
    keep(item, condition.kind === 'logical' && condition.operator === 'OR' ? `(${text})` : text);
    return placeholder(`conditions ${item.replace(/\..*/, '')}`);
  };

  const body = changed(block, (part, original) => {
    const digits = typeof part === 'string' ? cuts.digits.get(part) : undefined;
    if (digits !== undefined) return met.add(digits) && `{digits ${digits}}`;
    if (Array.isArray(part)) return cutLists(part, original);
    if (!isObject(part)) return part;
    // A name from a variable brings its own schema.
    if (typeof part.name === 'string' && placeOfName(part.name) && 'schema' in part) return { name: part.name };
    const node = part as unknown as Node;
    // Text in dollar quotes could not be told from code.
    if (node.kind === 'do' || node.kind === 'createRoutine' || node.kind === 'executeTemplate') isSound = false;
    if (node.kind === 'insert') {
      const place = cuts.insertsByName.find((each) => node.table.name === `hole$${each - 1}$`);
      return place === undefined ? node : { ...node, columns: [`hole$${place}$`] };
    }
    if (node.kind === 'select') return withoutStars(node);
    if (node.kind === 'call' && node.name.schema === 'tsql' && node.name.name === 'describe') return inOwnSchema(node);
    // A name from a variable must not reach PostgreSQL's own functions.
    if (node.kind === 'call' && isPlaceholder(node.name.name) && !node.name.name.startsWith(FILTER_OF)) isSound = false;
    if (node.kind === 'logical') return cutCondition(node);
    if (node.kind !== 'variable') return part;
    if (cuts.flags.has(node.name)) leftOver.add(part);
    return cuts.values.get(node.name) ?? part;
  });
  const isWhole = met.size === cuts.digits.size && [...cuts.flags.values()].every((item) => pieces.has(item));
  if (!isSound || !isWhole || leftOver.size > 0) return undefined;
  return { body, pieces: [...pieces].map(([name, text]) => `${name}: ${text}`) };
}
