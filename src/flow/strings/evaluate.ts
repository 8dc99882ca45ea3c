import type { Variable } from '../../analyze/symbols';
import type { Dialect } from '../../dialect';
import { BIGINT, familyOf, INT, isNumber, numeric, type SqlType } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import { BINARY_MARK, hasMarks, NAME_MARK, numberMark, TEXT_MARK, withoutMarks } from './marks';

export type Sample = string | null;

/** What the variables hold on one path, by their names in lower case. A counter or flag holds its digits. */
export type Values = ReadonlyMap<string, Sample>;

export interface Variables {
  find(name: string): Variable | undefined;
  /** It starts as NULL, and not with a caller's value. */
  isLocal(name: string): boolean;
  /** The type that a `convert` gives, if there is such a type. */
  typeOf(type: ast.DataType): SqlType | undefined;
  readonly ignoreCase: boolean;
}

/** A counter stops here, so that a loop has few states. */
export const MANY = 3;
/** One expression with a dozen optional parts would have thousands. */
const MOST_SAMPLES = 32;
/** `str` writes no more. */
const MOST_DECIMALS = 16;

const INTEGER_FUNCTIONS = new Set(['charindex', 'datediff', 'datepart', 'day', 'len', 'month', 'object_id', 'year']);
const LENGTH_FUNCTIONS = new Set(['len', 'char_length']);
const STARTS_A_CLAUSE = /^\s*(,|(and|or|where|having|order|group|top|offset|join|inner|left)\b)/i;
const HOLDS_A_NAME = /col(umn)?(_?name)?\d*$|field(_?name)?\d*$/i;

/** The operands of `a + b + c`. */
export function operandsOf(value: ast.Expression): ast.Expression[] {
  const operands: ast.Expression[] = [];
  let left = value;
  for (; left.kind === 'binary' && (left.operator === '+' || left.operator === '||'); left = left.left)
    operands.unshift(left.right);
  return [left, ...operands];
}

const distinct = (samples: readonly Sample[]): Sample[] => [...new Set(samples)];
const isUnknown = (sample: Sample): boolean => sample !== null && sample.length === 1 && hasMarks(sample);

/** The text as a variable or a `convert` of this type leaves it. A date is written out in a way of its own. */
export function fitted(text: Sample, type: SqlType | undefined): Sample {
  if (text === null) return null;
  if (!type || familyOf(type) !== 'string') return TEXT_MARK;
  if (type.length === undefined || hasMarks(text)) return text;
  return text.slice(0, type.length).padEnd(type.base === 'char' ? type.length : 0);
}

/** Works out string expressions as far as the code shows them. */
export class Evaluator {
  /** Some string grew with the number of rounds. */
  hasRepeated = false;

  constructor(
    private readonly variables: Variables,
    private readonly dialect: Dialect,
    /** How often a loop or an aggregate is taken to go round. */
    readonly rounds: number,
    /** Chooses among too many samples. */
    private readonly thin: (samples: readonly Sample[]) => Sample[],
  ) {}

  samples(value: ast.Expression, values: Values): Sample[] {
    const number = this.numberType(value);
    if (number) return [numberMark(number)];
    switch (value.kind) {
      case 'string':
        return [value.value || (this.dialect.emptyStringIsBlank ? ' ' : '')];
      case 'null':
        return [null];
      case 'variable':
        return [this.held(value.name, values)];
      case 'binary': {
        const operands = operandsOf(value);
        if (operands.length === 1) return [TEXT_MARK];
        return this.joined(operands, values, this.dialect.nullSpreadsInConcatenation);
      }
      case 'case':
        return this.chosen(value, values);
      case 'convert': {
        const { operand, style } = value;
        const from = operand.kind === 'variable' ? this.variables.find(operand.name)?.type : undefined;
        if (from && familyOf(from) === 'binary' && this.integer(style, values) === 1) return [BINARY_MARK];
        const type = this.variables.typeOf(value.type);
        return distinct(this.samples(value.operand, values).map((text) => fitted(text, type)));
      }
      case 'collate':
        return this.samples(value.operand, values);
      case 'subquery':
        return this.selected(value.query, values);
      case 'call':
        return this.called(value, values);
      default:
        return [TEXT_MARK];
    }
  }

  joined(parts: readonly ast.Expression[], values: Values, nullSpreads: boolean): Sample[] {
    // `concat(@sql, ' and City = ' + @city)` lacks its clause where the value is NULL.
    const mayVanish = (text: Sample): boolean =>
      !nullSpreads &&
      this.dialect.nullSpreadsInConcatenation &&
      hasMarks(text ?? '') &&
      STARTS_A_CLAUSE.test(text ?? '');
    const samples = parts.map((part) => this.samples(part, values));
    return this.product(
      samples.map((each) => (each.some(mayVanish) ? [...each, null] : each)),
      nullSpreads,
    );
  }

  /** What the variable holds until something is assigned to it. */
  initial(name: string): Sample {
    return this.variables.isLocal(name) ? null : this.unknown(name);
  }

  unknown(name: string): string {
    return HOLDS_A_NAME.test(name) && !/sort|order/i.test(name) ? NAME_MARK : TEXT_MARK;
  }

  /** Null where the condition is unknown as SQL means it, and undefined where the code does not decide it. */
  decide(condition: ast.Expression, values: Values): boolean | null | undefined {
    switch (condition.kind) {
      case 'not': {
        const answer = this.decide(condition.operand, values);
        return typeof answer === 'boolean' ? !answer : answer;
      }
      case 'logical': {
        const answers = condition.operands.map((operand) => this.decide(operand, values));
        const decisive = condition.operator === 'or';
        if (answers.includes(decisive)) return decisive;
        return answers.includes(undefined) ? undefined : answers.includes(null) ? null : !decisive;
      }
      case 'is-null': {
        const sample = this.only(condition.operand, values);
        return sample === undefined || hasMarks(sample ?? '') ? undefined : (sample === null) !== condition.negated;
      }
      case 'like': {
        const [text, pattern] = [this.only(condition.operand, values), this.only(condition.pattern, values)];
        const [, sought] = /^%([\w ]+)%$/.exec(pattern ?? '') ?? [];
        if (typeof text !== 'string' || sought === undefined) return undefined;
        return text.toLowerCase().includes(sought.toLowerCase()) !== condition.negated;
      }
      case 'comparison':
        return this.compared(condition, values);
      default:
        return undefined;
    }
  }

  /** A whole number that the code shows. A mark counts as one character, which is right for a cut that passes none. */
  integer(value: ast.Expression | undefined, values: Values): number | undefined {
    switch (value?.kind) {
      case 'number':
        return value.form === 'integer' ? Number(value.text) : undefined;
      case 'variable': {
        const held = this.numberType(value) && values.get(value.name.toLowerCase());
        return held && /^\d+$/.test(held) ? Number(held) : undefined;
      }
      case 'binary': {
        const right = this.integer(value.right, values);
        const left = right === undefined ? undefined : this.integer(value.left, values);
        if (left === undefined || right === undefined) return undefined;
        return value.operator === '+' ? left + right : value.operator === '-' ? left - right : undefined;
      }
      case 'call': {
        const [first, second] = value.args.map((arg) => this.only(arg, values));
        if (typeof first !== 'string') return undefined;
        if (LENGTH_FUNCTIONS.has(value.name)) return (this.dialect.emptyStringIsBlank ? first : first.trimEnd()).length;
        if (value.name === 'datalength' && this.dialect.emptyStringIsBlank) return first.length;
        if (value.name !== 'charindex' || typeof second !== 'string' || value.args.length > 2) return undefined;
        return second.toLowerCase().indexOf(first.toLowerCase()) + 1;
      }
      default:
        return undefined;
    }
  }

  /** The type of a value that is plainly a number, as `@page + 1` is. Names are not bound yet, so the rest are not known. */
  numberType(value: ast.Expression): SqlType | undefined {
    switch (value.kind) {
      case 'variable': {
        const type = this.variables.find(value.name)?.type;
        return type && isNumber(type) ? type : undefined;
      }
      case 'number':
        return value.form === 'integer' && value.text.length < 10 ? INT : undefined;
      case 'convert': {
        const type = this.variables.typeOf(value.type);
        return type && isNumber(type) ? type : undefined;
      }
      case 'global':
        return ['spid', 'rowcount', 'error'].includes(value.name) ? INT : undefined;
      case 'unary':
        return this.numberType(value.operand);
      case 'binary': {
        // The right operand first, so that a long chain of strings ends at once.
        const right = this.numberType(value.right);
        const left = right && familyOf(right) === 'integer' ? this.numberType(value.left) : undefined;
        if (!left || familyOf(left) !== 'integer') return undefined;
        return left.base === 'bigint' || right?.base === 'bigint' ? BIGINT : INT;
      }
      case 'call': {
        const [first] = value.args;
        if (value.function.owner !== undefined) return undefined;
        if (INTEGER_FUNCTIONS.has(value.name)) return INT;
        return first && ['abs', 'isnull'].includes(value.name) ? this.numberType(first) : undefined;
      }
      default:
        return undefined;
    }
  }

  private held(name: string, values: Values): Sample {
    const held = values.get(name.toLowerCase());
    return held === undefined ? this.initial(name) : held;
  }

  /** The value's one sample, unless nothing is known of it. */
  private only(value: ast.Expression, values: Values): Sample | undefined {
    const [sample, ...others] = this.samples(value, values);
    return sample === undefined || others.length > 0 || isUnknown(sample) ? undefined : sample;
  }

  private compared({ operator, left, right }: ast.Comparison, values: Values): boolean | null | undefined {
    const [x, y] = [this.integer(left, values), this.integer(right, values)];
    if (x !== undefined && y !== undefined) {
      if (Math.min(x, y) >= MANY || this.mayBeAsShort(left, y, values) || this.mayBeAsShort(right, x, values))
        return undefined;
      return { '=': x === y, '<>': x !== y, '<': x < y, '<=': x <= y, '>': x > y, '>=': x >= y }[operator];
    }
    const [first, second] = [this.only(left, values), this.only(right, values)];
    if (first === undefined || second === undefined) return undefined;
    if (first === null || second === null) return this.dialect.nullSpreadsInConcatenation ? null : undefined;
    if (operator !== '=' && operator !== '<>' && (operator !== '>' || second.trim() !== '')) return undefined;
    const [one, other] = [first, second].map((text) => withoutMarks(text).trimEnd().toLowerCase());
    const isDecided = !hasMarks(first + second) || (one !== '' && second.trim() === '');
    return isDecided ? (one === other) === (operator === '=') : undefined;
  }

  /** A mark can stand for any number of characters, or for none. */
  private mayBeAsShort(value: ast.Expression, length: number, values: Values): boolean {
    const [operand] = value.kind === 'call' && /len/.test(value.name) ? value.args : [];
    const text = (operand && this.only(operand, values)) ?? '';
    return hasMarks(text) && withoutMarks(text).length <= length;
  }

  private product(parts: readonly (readonly Sample[])[], nullSpreads: boolean): Sample[] {
    const join = (head: Sample, tail: Sample): Sample =>
      nullSpreads && (head === null || tail === null) ? null : (head ?? '') + (tail ?? '');
    return parts.reduce<Sample[]>(
      (heads, tails) => {
        const all = distinct(heads.flatMap((head) => tails.map((tail) => join(head, tail))));
        return all.length > MOST_SAMPLES ? this.thin(all) : all;
      },
      [''],
    );
  }

  private chosen({ operand, arms, else: otherwise, start, end }: ast.Case, values: Values): Sample[] {
    const samples: Sample[] = [];
    for (const { when, then } of arms) {
      const test: ast.Expression = operand
        ? { kind: 'comparison', operator: '=', left: operand, right: when, start, end }
        : when;
      const answer = this.decide(test, values);
      if (answer === true || answer === undefined) samples.push(...this.samples(then, values));
      if (answer === true) return distinct(samples);
    }
    return distinct([...samples, ...(otherwise ? this.samples(otherwise, values) : [null])]);
  }

  private selected({ body, for: clause }: ast.Query, values: Values): Sample[] {
    const items = body.kind === 'select' ? body.items : [];
    const parts = items.flatMap((item) => (item.kind === 'value-item' ? item.value : []));
    if (parts.length === 0 || parts.length < items.length || clause?.mode === 'json') return [TEXT_MARK];
    const row = this.joined(parts, values, true);
    return [...(clause?.mode === 'xml' ? this.repeated(row, ['']) : row), null];
  }

  /** Rows, joined by an aggregate. */
  private repeated(rows: readonly Sample[], separators: readonly Sample[]): Sample[] {
    this.hasRepeated = true;
    const present = rows.filter((row) => row !== null);
    const lists = [present];
    for (let round = 1; round < this.rounds; round++)
      lists.push(this.product([lists.at(-1) ?? [], separators, present], false) as string[]);
    return distinct(lists.flat());
  }

  private called(call: ast.Call, values: Values): Sample[] {
    const { name, args, start, end } = call;
    const [first, second, third, fourth] = args;
    if (!first || call.function.owner !== undefined) return [TEXT_MARK];
    const of = (value: ast.Expression | undefined): Sample[] => (value ? this.samples(value, values) : [null]);
    const changed = (change: (text: string) => Sample | Sample[]): Sample[] =>
      distinct(of(first).flatMap((text) => (text === null || isUnknown(text) ? text : change(text))));
    switch (name) {
      case 'concat':
        return this.joined(args, values, false);
      case 'concat_ws': {
        const separated = args.slice(1).map((arg) => this.product([of(first), of(arg)], true));
        const length = this.only(first, values)?.length ?? 1;
        return this.product(separated, false).map((text) => text?.slice(length) ?? null);
      }
      case 'string_agg':
        return [...this.repeated(of(first), of(second)), null];
      case 'char':
      case 'nchar':
        return first.kind === 'number' ? [String.fromCharCode(Number(first.text))] : [TEXT_MARK];
      case 'quotename': {
        const quote = second?.kind === 'string' && /^['"]$/.test(second.value) ? second.value : undefined;
        const [open, close] = [quote ?? '[', quote ?? ']'];
        return of(first).map((text) => (text === null ? null : open + text.replaceAll(close, close + close) + close));
      }
      case 'space':
        return [' '];
      case 'replicate': {
        const count = second?.kind === 'number' ? this.integer(second, values) : undefined;
        return changed((text) => (text.trim() === '' ? text : count === undefined ? TEXT_MARK : text.repeat(count)));
      }
      case 'str': {
        const type = this.numberType(first);
        if (!third && type && familyOf(type) === 'integer') return [numberMark(type)];
        const decimals = third ? Math.min(third.kind === 'number' ? Number(third.text) : Infinity, MOST_DECIMALS) : 0;
        return [numberMark(numeric(18 + decimals, decimals))];
      }
      case 'max':
      case 'min':
        return of(first);
      case 'upper':
        return changed((text) => text.toUpperCase());
      case 'lower':
        return changed((text) => text.toLowerCase());
      case 'ltrim':
      case 'rtrim':
      case 'trim':
        if (second) return [TEXT_MARK];
        return changed((text) =>
          name === 'ltrim' ? text.trimStart() : name === 'trim' ? text.trim() : text.trimEnd(),
        );
      case 'iif':
        if (!second) return [TEXT_MARK];
        return this.chosen({ kind: 'case', arms: [{ when: first, then: second }], else: third, start, end }, values);
      case 'choose':
        return distinct([...args.slice(1).flatMap(of), null]);
      case 'nullif':
        return distinct(changed((text) => (second && text === this.only(second, values) ? null : text)));
      case 'isnull':
      case 'coalesce':
        return args.map(of).reduceRight((rest, samples) => {
          const mayBeNull = samples.some((text) => text === null || hasMarks(text));
          return distinct([...samples.filter((text) => text !== null), ...(mayBeNull ? rest : [])]);
        });
      case 'replace':
      case 'str_replace': {
        const sought = second && this.only(second, values);
        if (!sought) return [TEXT_MARK];
        const pattern = new RegExp(sought.replace(/[$(-+.?[-^{-}]/g, '\\$&'), this.variables.ignoreCase ? 'i' : '');
        return changed((text) => of(third).map((put) => text.split(pattern).join(put ?? '')));
      }
      case 'formatmessage':
        return changed((text) => {
          const pieces = text.split(/%[sdi]/).map((piece) => [piece.replaceAll('%%', '%')]);
          return this.product(
            pieces.flatMap((piece, at) => (at === 0 ? [piece] : [of(args[at]), piece])),
            false,
          );
        });
      case 'left':
      case 'right':
      case 'substring':
      case 'stuff': {
        const from = this.integer(second, values);
        const length = this.integer(third, values) ?? (name === 'substring' ? Infinity : 0);
        if (from === undefined) return [TEXT_MARK];
        const searches = contains(args, (node) => node.kind === 'call' && node.name === 'charindex');
        const cut = (text: string, start: number, end: number): string | undefined =>
          hasMarks(searches ? text : text.slice(0, start) + text.slice(end)) ? undefined : text.slice(start, end);
        return changed((text) => {
          if (from < 0 && name !== 'substring') return null;
          if (name === 'left') return cut(text, 0, from) ?? TEXT_MARK;
          if (name === 'right') return cut(text, Math.max(0, text.length - from), Infinity) ?? TEXT_MARK;
          if (name === 'substring')
            return cut(text, Math.max(0, from - 1), Math.max(0, from - 1 + length)) ?? TEXT_MARK;
          if (from > text.length) return null;
          return of(fourth).map((put) => text.slice(0, from - 1) + (put ?? '') + text.slice(from - 1 + length));
        });
      }
      default:
        return [TEXT_MARK];
    }
  }
}
