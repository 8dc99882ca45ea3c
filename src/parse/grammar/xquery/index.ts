import type * as ast from '../../tree';
import { parseSequence, parseSingle } from './expressions';
import { Reader } from './reader';

/** The query in a method's string, and the variables and columns that it names. Their positions count from 1. */
export function parseXQuery(
  { value, start, end }: ast.StringLiteral,
  namespaces: readonly ast.XmlNamespace[],
  modifies: boolean,
): { xquery: ast.XmlQuery; references: readonly ast.Expression[] } {
  const r: Reader = new Reader(value.replaceAll(/\r\n?/g, '\n'), { start, end }, namespaces);
  parseProlog(r);
  const parts = modifies ? parseChange(r) : { body: parseSequence(r) };
  if (!r.sees(/$/y)) r.expected('no more');
  return { xquery: { namespaces: r.namespaces, ...parts }, references: r.references };
}

function parseProlog(r: Reader): void {
  for (;;) {
    let prefix = '';
    if (r.accept('declare', 'namespace')) {
      prefix = r.name();
      r.expect('=');
    } else if (!r.accept('declare', 'default', 'element', 'namespace')) return;
    r.namespaces = [...r.namespaces, { prefix, uri: r.string() }];
    r.expect(';');
  }
}

function parseChange(r: Reader): Pick<ast.XmlQuery, 'body' | 'change'> {
  if (r.accept('delete')) return { body: parseSequence(r), change: { action: 'delete' } };
  if (r.accept('replace', 'value', 'of')) {
    const body = parseSingle(r);
    r.expect('with');
    return { body, change: { action: 'replace', value: parseSequence(r) } };
  }
  r.expect('insert');
  const value = parseSequence(r);
  const place =
    (['first', 'last'] as const).find((end) => r.accept('as', end, 'into')) ??
    (['before', 'after'] as const).find((side) => r.accept(side));
  if (!place) r.expect('into');
  return { body: parseSingle(r), change: { action: 'insert', value, place: place ?? 'last' } };
}
