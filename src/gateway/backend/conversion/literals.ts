import { LRUCache } from 'lru-cache';
import { INT, numeric, type SqlType } from '../../../dialect/types';
import type { CompileOptions } from '../../../options';
import { parseScript } from '../../../parse';
import type { Token } from '../../../parse/lexer';
import type * as ast from '../../../parse/tree';
import { contains, walk } from '../../../parse/walk';
import { SourceFile } from '../../../source';
import type { BatchArgument } from '../../../transform/routines';
import { replaceTokens, tokensOf, variableFor } from './tokens';

/** A batch with variables in the place of some literals. */
export interface Parameterized {
  readonly text: string;
  readonly arguments: readonly BatchArgument[];
  readonly values: readonly string[];
}

const LONGEST_TEXT = 20_000;
const MOST_LITERALS = 200;
const LONGEST_STRING = 4000;
const SHAPES_SIZE = 4_000_000;

/** Beside a date column, such a literal is read once as the batch is converted. A variable would be read for each row. */
const MAY_BE_DATE = /^(?![\da-f]{8}-[\da-f-]{27}$)(.{0,30}\d[-/.:]\d|\s*\d{6,8}\b|.{0,10}[a-z]{3,9},? +\d)/i;

/**
 * Applications write their values into their SQL. Batches that differ only in those share a conversion:
 *
 *     update t set a = 'x' where id = 5        update t set a = @tsql_1 where id = @tsql_2
 */
export class Shapes {
  /** By shape, the places of the tokens that can be variables. */
  private readonly places = new LRUCache<string, readonly number[]>({
    maxSize: SHAPES_SIZE,
    sizeCalculation: (_, key) => key.length + 100,
  });

  constructor(private readonly options: CompileOptions) {}

  /** `scope` keeps one user's shapes from another's. */
  parameterize(text: string, scope: string): Parameterized | undefined {
    if (text.length > LONGEST_TEXT) return undefined;
    const tokens = tokensOf(text);
    const types = tokens.map((token) => this.typeOf(token));
    if (types.every((type) => !type)) return undefined;
    let shape = scope;
    for (const [at, token] of tokens.entries()) {
      const isDate = types[at]?.base === 'varchar' && MAY_BE_DATE.test(token.text);
      shape += types[at] ? (isDate ? '\0d' : '\0v') : `\0 ${text.slice(token.start, token.end)}`;
    }
    let places = this.places.get(shape);
    if (!places) this.places.set(shape, (places = this.findPlaces(text, tokens, types)));
    if (places.length === 0) return undefined;

    const chosen = places.flatMap((place) => tokens[place] ?? []);
    // Later lines keep their numbers.
    const write = ({ text: value }: Token, at: number): string =>
      variableFor(at) + (value.includes('\n') ? value.replace(/[^\n]/g, '') : '');
    return {
      text: replaceTokens(text, chosen, write),
      arguments: places.map((place, at) => ({ name: variableFor(at), type: types[place] ?? INT, isNeverNull: true })),
      values: chosen.map((token) => token.text),
    };
  }

  /** Undefined for all but the literals that a variable of some type can stand for. */
  private typeOf({ type, text }: Token): SqlType | undefined {
    if (type === 'integer') return Number(text) < 2 ** 31 - 1 && text.length <= 10 ? INT : undefined;
    if (type === 'decimal') {
      const [, whole, fraction] = /^(0|[1-9]\d{0,17})\.(\d{1,18})$/.exec(text) ?? [];
      return whole && fraction ? numeric(whole.length + fraction.length, fraction.length) : undefined;
    }
    // The servers have rules of their own for an empty literal, and for a backslash at the end of a line.
    const isPlain = text.trim() !== '' && text.length <= LONGEST_STRING && !/\\\r?\n/.test(text);
    if ((type !== 'string' && type !== 'national-string') || !isPlain) return undefined;
    const wide = type === 'national-string' && this.options.dialect.nationalLiteralsAreWide;
    return { base: 'varchar', length: LONGEST_STRING, wide };
  }

  private findPlaces(text: string, tokens: readonly Token[], types: readonly (SqlType | undefined)[]): number[] {
    const { batches } = parseScript(new SourceFile('', text), this.options);
    if (batches.some(({ errors }) => errors.length > 0) || contains(batches, needsItsLiterals)) return [];
    const spans = new Map(valuesIn(batches).map(({ start, end }) => [start, end]));
    const places = [...tokens.keys()].filter(
      (at) => types[at] && spans.get(tokens[at]?.start ?? -1) === tokens[at]?.end,
    );
    return places.length <= MOST_LITERALS ? places : [];
  }
}

/** The text outlives its batch, or the converter reads its values, as it does those of `sp_rename`. */
function needsItsLiterals(node: ast.AnyNode): boolean {
  if (node.kind === 'execute') return /^[sx]p_/i.test(node.procedure.name);
  return /^(create|alter|declare-cursor|into$|use$|setuser$)/.test(node.kind);
}

/** The expressions that are only stored, passed or compared with a column, so that their own types show nowhere. */
function valuesIn(batches: readonly ast.Batch[]): ast.Expression[] {
  const found: ast.Expression[] = [];
  const add = (value: ast.Expression): void =>
    void found.push(value.kind === 'unary' && value.operator === '-' ? value.operand : value);
  const compare = (operand: ast.Expression, values: readonly ast.Expression[]): void => {
    if (operand.kind === 'column')
      values.filter((value) => value.kind !== 'string' || !MAY_BE_DATE.test(value.value)).forEach(add);
  };
  const search = (condition: ast.Expression): void => {
    if (condition.kind === 'logical') condition.operands.forEach(search);
    if (condition.kind === 'comparison' && !condition.outer) compare(condition.left, [condition.right]);
    if (condition.kind === 'between') compare(condition.operand, [condition.low, condition.high]);
    if (condition.kind === 'in-list') compare(condition.operand, condition.values);
  };
  walk(batches, (node) => {
    if ((node.kind === 'select' || node.kind === 'update' || node.kind === 'delete') && node.where) search(node.where);
    if (node.kind === 'insert' && node.source.kind === 'values' && node.source.rows.length === 1)
      node.source.rows.flat().forEach(add);
    if (node.kind === 'column-assignment') add(node.value);
    if (node.kind === 'argument') add(node.value);
    if (node.kind === 'variable-assignment' || node.kind === 'variable-declaration') if (node.value) add(node.value);
  });
  return found;
}
