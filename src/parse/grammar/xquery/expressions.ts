import type * as ast from '../../tree';
import { optionalConstructor } from './constructors';
import type { Reader } from './reader';

type Operator = ast.XQueryOperation['operator'];

const NOTHING: ast.XQuery = { form: 'sequence', items: [] };
const SINGLE_COMPARISONS = { eq: '=', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' } as const;
const AXES = ['child', 'attribute', 'self', 'parent', 'descendant', 'descendant-or-self'] as const;
const KIND_TESTS = ['node', 'text', 'comment', 'processing-instruction'] as const;

export function parseSequence(r: Reader): ast.XQuery {
  const items = [parseSingle(r)];
  while (r.accept(',')) items.push(parseSingle(r));
  return items.length === 1 && items[0] ? items[0] : { form: 'sequence', items };
}

export function parseSingle(r: Reader): ast.XQuery {
  return r.nested(() => {
    if (r.sees(/(?:for|let)\s*\$/y)) return siblingsBefore(parseBinding(r, r.name() === 'for' ? 'for' : 'let'));
    if (r.sees(/(?:some|every)\s*\$/y)) return parseQuantified(r, r.name() === 'every');
    if (!r.accept('if', '(')) return parseOperations(r, ['or'], () => parseOperations(r, ['and'], parseComparison));
    const condition = parseSequence(r);
    r.expect(')', 'then');
    const then = parseSingle(r);
    r.expect('else');
    return { form: 'if', condition, then, else: parseSingle(r) };
  });
}

const not = (operand: ast.XQuery): ast.XQuery => ({ form: 'call', name: 'not', args: [operand] });

function parseQuantified(r: Reader, isEvery: boolean): ast.XQuery {
  r.expect('$');
  const variable = r.name();
  r.expect('in');
  const source = parseSingle(r);
  if (r.accept(',')) r.refuse('`some` and `every` of XQuery are converted with only one variable');
  r.expect('satisfies');
  const condition = parseSingle(r);
  const some: ast.XQuery = { form: 'some', variable, source, condition: isEvery ? not(condition) : condition };
  return isEvery ? not(some) : some;
}

function parseBinding(r: Reader, form: 'for' | 'let', isFirst = true): ast.XQueryBinding {
  r.expect('$');
  const variable = r.name();
  r.expect(form === 'for' ? 'in' : ':=');
  const source = parseSingle(r);
  const next = r.accept(',') ? form : (['for', 'let'] as const).find((word) => r.accept(word));
  if (next) {
    const result = r.nested(() => parseBinding(r, next, isFirst && form === 'let'));
    return { form, variable, source, order: [], result };
  }

  const condition = r.accept('where') ? parseSingle(r) : undefined;
  const order: ast.XQueryBinding['order'][number][] = [];
  for (let more = r.accept('order', 'by') || r.accept('stable', 'order', 'by'); more; more = r.accept(',')) {
    if (!isFirst || form === 'let') r.refuse('`order by` of XQuery is converted only right after a lone `for`');
    order.push({ key: parseSingle(r), descending: !r.accept('ascending') && r.accept('descending') });
  }
  r.expect('return');
  const then = parseSingle(r);
  return { form, variable, source, order, result: condition ? { form: 'if', condition, then, else: NOTHING } : then };
}

/** XQuery here has no sibling axes, so a node's position is written `for $n in . return count(../*[. << $n]) + 1`. */
function siblingsBefore(binding: ast.XQueryBinding): ast.XQuery {
  const rewritten = (query: ast.XQuery): ast.XQuery | undefined => {
    if (query.form === 'operation' && query.right.form === 'number') {
      const left = rewritten(query.left);
      return left && { ...query, left };
    }
    if (query.form !== 'call' || query.name !== 'count') return undefined;
    const [step] = query.args;
    if (step?.form !== 'step' || step.axis !== 'child' || step.predicates.length !== 1) return undefined;
    const { from } = step;
    const [test] = step.predicates;
    const isSibling =
      from.form === 'step' && from.axis === 'parent' && from.from.form === 'context' && from.predicates.length === 0;
    if (!isSibling || test?.form !== 'operation' || test.operator !== '<<') return undefined;
    const { left, right } = test;
    if (left.form !== 'context' || right.form !== 'variable' || right.name !== binding.variable) return undefined;
    return { ...query, args: [{ ...step, from: left, axis: 'preceding-sibling', predicates: [] }] };
  };
  return (binding.source.form === 'context' ? rewritten(binding.result) : undefined) ?? binding;
}

function parseOperations(r: Reader, operators: readonly Operator[], parse: (r: Reader) => ast.XQuery): ast.XQuery {
  let left = parse(r);
  for (;;) {
    const operator = operators.find((each) => r.accept(each));
    if (!operator) return left;
    left = { form: 'operation', operator, left, right: parse(r) };
  }
}

function parseComparison(r: Reader): ast.XQuery {
  const left = parseSum(r);
  const single = Object.entries(SINGLE_COMPARISONS).find(([word]) => r.accept(word))?.[1];
  const operator = single ?? (['!=', '<<', '<=', '>=', '=', '<', '>'] as const).find((each) => r.accept(each));
  return operator ? { form: 'operation', operator, isSingle: single !== undefined, left, right: parseSum(r) } : left;
}

function parseSum(r: Reader): ast.XQuery {
  return parseOperations(r, ['+', '-'], () => parseOperations(r, ['*', 'div', 'mod'], parseFactor));
}

function parseFactor(r: Reader): ast.XQuery {
  const sign = (['-', '+'] as const).find((each) => r.accept(each));
  if (sign)
    return { form: 'operation', operator: sign, left: { form: 'number', text: '0' }, right: r.nested(parseFactor) };
  const operand = parsePath(r);
  if (r.accept('instance', 'of')) r.refuse('`instance of` of XQuery is not converted');
  if (!r.accept('cast', 'as')) return operand;
  const name = r.name();
  r.accept('?');
  return { form: 'call', name, args: [operand] };
}

function parsePath(r: Reader): ast.XQuery {
  let path: ast.XQuery;
  if (r.sees(/\//y)) {
    path = { form: 'root' };
    if (r.token(/\/(?!\/|\s*[\p{L}_*@.])/uy)) return path;
  } else {
    const primary = optionalPrimary(r);
    path = primary ? filtered(primary, r) : parseStep(r, { form: 'context' });
  }
  for (;;) {
    if (r.accept('//')) path = { form: 'step', from: path, axis: 'descendant-or-self', test: 'node', predicates: [] };
    else if (!r.accept('/')) return path;
    path = parseStep(r, path);
  }
}

function filtered(operand: ast.XQuery, r: Reader): ast.XQuery {
  return parsePredicates(r).reduce((operand, predicate) => ({ form: 'filter', operand, predicate }), operand);
}

function parsePredicates(r: Reader): ast.XQuery[] {
  const predicates: ast.XQuery[] = [];
  while (r.accept('[')) {
    predicates.push(parseSequence(r));
    r.expect(']');
  }
  return predicates;
}

function parseStep(r: Reader, from: ast.XQuery): ast.XQueryStep {
  const short = r.accept('..') ? 'parent' : r.accept('.') ? 'self' : undefined;
  if (short) return { form: 'step', from, axis: short, test: 'node', predicates: parsePredicates(r) };
  const axis = r.accept('@') ? 'attribute' : (AXES.find((each) => r.accept(each, '::')) ?? 'child');
  const test =
    KIND_TESTS.find((each) => r.accept(each, '(', ')')) ??
    r.resolve(r.name(), axis === 'attribute' ? 'attribute' : 'element');
  return { form: 'step', from, axis, test, predicates: parsePredicates(r) };
}

function optionalPrimary(r: Reader): ast.XQuery | undefined {
  const value = r.optionalString();
  if (value !== undefined) return { form: 'string', value };
  const text = r.token(/(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy);
  if (text !== undefined) return { form: 'number', text };
  if (r.token(/\.(?!\.)/y)) return { form: 'context' };
  if (r.accept('$')) return { form: 'variable', name: r.name() };
  if (r.accept('(', ')')) return NOTHING;
  if (r.accept('(')) {
    const inner = parseSequence(r);
    r.expect(')');
    return inner;
  }
  const isCall = r.sees(/(?!(?:node|text|comment|processing-instruction)\s*\()[a-z][\w:-]*\s*\((?!:)/y);
  return isCall ? parseCall(r) : optionalConstructor(r);
}

function parseCall(r: Reader): ast.XQuery {
  const name = r.name().replace(/^fn:/, '');
  r.expect('(');
  if (name === 'sql:variable' || name === 'sql:column') {
    const argument = r.references.push(parseReference(r, name));
    r.expect(')');
    return { form: 'sql', argument };
  }
  const args: ast.XQuery[] = [];
  while (!r.accept(')')) {
    if (args.length > 0) r.expect(',');
    args.push(parseSingle(r));
  }
  return { form: 'call', name, args };
}

function parseReference(r: Reader, reader: string): ast.Variable | ast.ColumnReference {
  const written = r.string().trim();
  const { start, end } = r.span;
  if (reader === 'sql:variable') return { kind: 'variable', name: written, start, end };
  const parts = [...written.matchAll(/\[((?:[^\]]|\]\])*)\]|[^.]+/g)];
  const [name = '', table, owner] = parts.map(([bare, quoted]) => quoted?.replaceAll(']]', ']') ?? bare).reverse();
  const prefix = table === undefined ? undefined : ({ kind: 'object-name', owner, name: table, start, end } as const);
  return { kind: 'column', table: prefix, name, start, end };
}
