import type { Bare } from '../../comments';
import type { Parser } from '../../parser';
import type * as ast from '../../tree';
import { parseObjectName } from '../common/names';
import { parseCall } from '../queries/calls';

/** What follows `create security`, `alter security` or `drop security`. */
export function parseSecurityPolicy(p: Parser, action: ast.PolicyChange['action']): Bare<ast.Administration> {
  p.expect('policy');
  const ifExists = action === 'drop' && p.accept('if', 'exists');
  const subject = parseObjectName(p);
  const predicates: ast.SecurityPredicate[] = [];
  while (action !== 'drop' && p.peek(2).key === 'predicate') {
    predicates.push(
      parsePredicate(p, action === 'create' ? p.expectOneOf(['add']) : p.expectOneOf(['add', 'alter', 'drop'])),
    );
    p.accept(',');
  }
  let isEnabled = action === 'create' ? true : undefined;
  if (action !== 'drop' && p.accept('with', '(')) {
    p.list(() => {
      const name = p.expectOneOf(['state', 'schemabinding']);
      p.expect('=');
      const isOn = p.expectOneOf(['on', 'off']) === 'on';
      if (name === 'state') isEnabled = isOn;
    });
    p.expect(')');
  }
  p.accept('not', 'for', 'replication');
  return {
    kind: 'administration',
    command: `${action} security`,
    subject,
    policy: { action, ifExists, predicates, isEnabled },
  };
}

function parsePredicate(p: Parser, action: ast.SecurityPredicate['action']): ast.SecurityPredicate {
  const kind = p.expectOneOf(['filter', 'block']);
  p.expect('predicate');
  const call = action === 'drop' ? undefined : parseCall(p, parseObjectName(p));
  p.expect('on');
  const table = parseObjectName(p);
  let operation: ast.SecurityPredicate['operation'] = kind;
  if (kind === 'block' && p.accept('after')) operation = `after ${p.expectOneOf(['insert', 'update'])}`;
  else if (kind === 'block' && p.accept('before')) operation = `before ${p.expectOneOf(['update', 'delete'])}`;
  return { action, operation, call, table };
}
