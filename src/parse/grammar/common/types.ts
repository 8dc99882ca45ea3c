import type { Parser } from '../../parser';
import type * as ast from '../../tree';
import { parseInteger, parseName, parseObjectName } from './names';

export function parseDataType(p: Parser): ast.DataType {
  const { start } = p.token;
  const { name, owner } = parseTypeName(p);
  let length: ast.DataType['length'];
  let scale: number | undefined;
  if (name.toLowerCase() === 'xml' && p.at('(') && p.peek().key !== 'select') {
    p.parenthesized(parseSchemaCollection);
    return { kind: 'data-type', name, owner, hasSchemas: true, start, end: p.previousEnd };
  }
  // In `declare @a int (select 1)` the parenthesis begins the next statement.
  if (p.at('(') && p.peek().key !== 'select') {
    p.take();
    length = p.accept('max') ? 'max' : parseInteger(p);
    if (p.accept(',')) scale = parseInteger(p);
    p.expect(')');
  }
  return { kind: 'data-type', name, owner, length, scale, start, end: p.previousEnd };
}

function parseTypeName(p: Parser): { name: string; owner?: string } {
  if (p.accept('double', 'precision')) return { name: 'double precision' };
  if (p.accept('unsigned')) {
    const size = p.expectOneOf(['int', 'integer', 'smallint', 'bigint', 'tinyint']);
    return { name: `unsigned ${size === 'integer' ? 'int' : size}` };
  }
  if (p.accept('national', 'text')) return { name: 'ntext' };
  if (p.accept('national')) {
    p.expectOneOf(['char', 'character']);
    return { name: p.accept('varying') ? 'nvarchar' : 'nchar' };
  }
  if (p.accept('char', 'varying') || p.accept('character', 'varying')) return { name: 'varchar' };
  if (p.accept('nchar', 'varying')) return { name: 'nvarchar' };
  if (p.accept('binary', 'varying')) return { name: 'varbinary' };
  if (p.accept('character')) return { name: 'char' };
  if (p.at('cursor')) p.unsupported('A cursor parameter');
  if (p.atType('reserved') || p.atType('symbol') || p.atType('end')) p.expected('a type');

  const name = parseName(p);
  return p.accept('.') ? { owner: name, name: parseName(p) } : { name };
}

function parseSchemaCollection(p: Parser): void {
  p.acceptOneOf(['content', 'document']);
  parseObjectName(p);
}

export function optionalNullability(p: Parser): boolean | undefined {
  if (p.accept('null')) return true;
  return p.accept('not', 'null') ? false : undefined;
}
