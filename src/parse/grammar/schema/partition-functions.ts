import { type Bare, NONE } from '../../comments';
import type { Parser } from '../../parser';
import type * as ast from '../../tree';
import { parseObjectName } from '../common/names';
import { parseDataType } from '../common/types';
import { parseValue } from '../queries/values';

/** What follows `create partition function`, and its `alter` and `drop`. */
export function parsePartitionFunction(p: Parser, verb: string): Bare<ast.Administration> {
  const subject = parseObjectName(p);
  return { kind: 'administration', command: `${verb} partition function`, subject, ranges: parseRanges(p, verb) };
}

function parseRanges(p: Parser, verb: string): ast.RangesChange {
  if (verb === 'drop') return { action: 'drop' };
  if (verb === 'alter') {
    for (const key of ['(', ')']) p.expect(key);
    const action = p.expectOneOf(['split', 'merge']);
    p.expect('range');
    return { action, value: p.parenthesized(parseValue) };
  }
  const type = p.parenthesized(parseDataType);
  for (const key of ['as', 'range']) p.expect(key);
  const isRight = p.acceptOneOf(['left', 'right']) === 'right';
  for (const key of ['for', 'values']) p.expect(key);
  const values = p.parenthesized(() => (p.at(')') ? NONE : p.list(parseValue)));
  return { action: 'create', type, isRight, values };
}
