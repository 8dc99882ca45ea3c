import { type Bare, NO_COMMENTS, NONE } from '../../comments';
import type { Parser } from '../../parser';
import type * as ast from '../../tree';
import { isName, isWord, parseInteger, parseName, parseObjectName, parseParts, parseVariable } from '../common/names';
import { parseDataType } from '../common/types';
import { parseValue, parseValueOrDefault, stringLiteral } from '../queries/values';

export function parseExecute(p: Parser): Bare<ast.Execute | ast.ExecuteString | ast.ExecuteAs> {
  p.take();
  if (p.accept('as')) return parseExecuteAs(p);
  if (!p.at('(')) return parseProcedureCall(p);
  const text = p.parenthesized(parseValue);
  if (p.at('as')) p.unsupported('A string that runs as another user');
  const server = p.accept('at') ? parseName(p) : undefined;
  return { kind: 'execute-string', text, server, ...parseExecuteOptions(p) };
}

function parseExecuteAs(p: Parser): Bare<ast.ExecuteAs> {
  const who = p.expectOneOf(['user', 'login', 'caller']);
  if (who === 'caller') return { kind: 'execute-as', who };
  p.expect('=');
  const name = parseValue(p);
  if (p.at('with', 'no') || p.at('with', 'cookie')) p.unsupported('An `execute as` that `revert` cannot simply end');
  return { kind: 'execute-as', who, name };
}

export function parseRevert(p: Parser): Bare<ast.ExecuteAs> {
  p.take();
  if (p.at('with', 'cookie')) p.unsupported('`revert with cookie`');
  return { kind: 'execute-as', who: 'revert' };
}

/** The source of `insert t exec p`. A string is the same as `sp_executesql` with no parameters. */
export function parseInsertedExecute(p: Parser): ast.Execute {
  const { start, end } = p.take();
  if (!p.at('(')) return { ...parseProcedureCall(p), comments: NO_COMMENTS, start, end: p.previousEnd };
  const value = p.parenthesized(parseValue);
  if (p.at('at') && !p.onNewLine) p.unsupported('`insert … exec` on another server');
  const procedure: ast.ObjectName = { kind: 'object-name', name: 'sp_executesql', start, end };
  const text: ast.Argument = { kind: 'argument', value, output: false, start: value.start, end: value.end };
  return { kind: 'execute', procedure, args: [text], comments: NO_COMMENTS, start, end: p.previousEnd };
}

function parseExecuteOptions(p: Parser): Pick<ast.Execute, 'results'> {
  if (!p.at('with', 'recompile') && !p.at('with', 'result', 'sets')) return {};
  p.take();
  let results: ast.Execute['results'];
  p.list(() => {
    if (p.accept('recompile')) return;
    p.expect('result');
    p.expect('sets');
    if (!p.accept('undefined')) results = p.accept('none') ? NONE : p.parenthesized(() => p.list(parseDeclaredResult));
  });
  return results ? { results } : {};
}

function parseDeclaredResult(p: Parser): ast.DeclaredResult {
  if (p.at('as', 'for')) p.unsupported('A result set `as for xml`');
  if (p.accept('as')) return { form: p.expectOneOf(['object', 'type']), name: parseObjectName(p) };
  const parseColumn = (): ast.DeclaredColumn => {
    const [name, type] = [parseName(p), parseDataType(p)];
    // A collation changes no value.
    if (p.accept('collate')) parseName(p);
    return { name, type, nullable: p.accept('null') || !p.accept('not', 'null') };
  };
  return { form: 'columns', columns: p.parenthesized(() => p.list(parseColumn)) };
}

export function parseProcedureCall(p: Parser): Bare<ast.Execute> {
  const status = p.atType('variable') && p.peek().key === '=' ? parseVariable(p) : undefined;
  if (status !== undefined) p.take();
  const procedure = p.atType('variable') ? parseVariable(p) : parseObjectName(p);
  const group = optionalGroupNumber(p);
  const args = atArgument(p) ? p.list(parseArgument) : NONE;
  return { kind: 'execute', status, procedure, group, args, ...parseExecuteOptions(p) };
}

export function optionalGroupNumber(p: Parser): number | undefined {
  return p.at(';') && p.peek().type === 'integer' && p.accept(';') ? parseInteger(p) : undefined;
}

function atArgument(p: Parser): boolean {
  return !p.atStatementBoundary() && !p.at('with') && !p.at('throw') && !p.at('(', 'select');
}

function parseArgument(p: Parser): ast.Argument {
  const { start } = p.token;
  const isNamed = (p.atType('variable') || p.atType('global')) && p.peek().key === '=';
  const name = isNamed ? p.text.slice(start, p.take().end) : undefined;
  if (name !== undefined) p.take();
  const value = parseConstant(p);
  return { kind: 'argument', name, value, output: acceptOutput(p), start, end: p.previousEnd };
}

export function acceptOutput(p: Parser): boolean {
  return !p.atLabel() && p.acceptOneOf(['output', 'out']) !== undefined;
}

/** An argument or a parameter's default, where a word stands for itself: `sp_help titles`, `sp_procxmode p, unchained`. */
export function parseConstant(p: Parser): ast.Expression {
  const { token } = p;
  if (p.at('null') || p.at('default') || p.at('case') || (p.peek().key === '(' && p.peek().newlines === 0)) {
    return parseValueOrDefault(p);
  }
  if (p.atType('double-quoted') && !p.quotedIdentifiers) return parseValue(p);
  if (isName(token) && token.text !== '') {
    const text = parseParts(p)
      .map((part) => part.text)
      .join('.');
    return stringLiteral({ ...token, text, end: p.previousEnd });
  }
  const isNextStatement = p.atStatementBoundary() && p.onNewLine;
  return (isWord(token) || isName(token)) && !isNextStatement ? stringLiteral(p.take()) : parseValue(p);
}
