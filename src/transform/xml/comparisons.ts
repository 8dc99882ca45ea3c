import type * as ast from '../../parse/tree';
import {
  BINDINGS,
  computed,
  CONTEXT,
  filtered,
  type Focus,
  isNumeric,
  joined,
  operand,
  refuse,
  reportRounding,
  spells,
  type Term,
} from './terms';
import { path } from './xpath';

type Operator = ast.XQueryOperation['operator'];

function plainly(left: Term, operator: Operator, right: Term): Term {
  const [first, second] = [operand(left, BINDINGS.comparison), operand(right, BINDINGS.comparison)];
  return computed('boolean', path`${first} ${operator} ${second}`, [left, right], BINDINGS.comparison);
}

/** XQuery reads a node as a value of the other side's type. XPath 1.0 orders only numbers, and has no dates. */
export function compared(left: Term, operator: Operator, right: Term, focus: Focus): Term {
  const { atoms = 'string' } = [left, right].find((side) => side.atoms && side.atoms !== 'untyped') ?? {};
  const isEquality = operator === '=' || operator === '!=';
  switch (atoms) {
    case 'untyped':
    case 'string':
      return isEquality
        ? plainly(left, operator, right)
        : refuse(`Comparing strings with \`${operator}\` in XQuery`, focus);
    case 'boolean': {
      if (!isEquality) refuse(`Comparing booleans with \`${operator}\` in XQuery`, focus);
      const both = (value: boolean): Term =>
        joined('and', [spells(left, value), spells(right, value === (operator === '='))]);
      return joined('or', [both(true), both(false)]);
    }
    case 'decimal':
    case 'double':
      if ([left, right].every((side) => side.atoms === 'decimal' && !side.short)) reportRounding(focus);
      return asNumbers(left, operator, right);
    case 'date':
    case 'moment':
      return asDates(left, operator, right, atoms, focus);
  }
}

function asNumbers(left: Term, operator: Operator, right: Term): Term {
  // A text that is no number fails every test, where NaN passes `!=`.
  if (operator === '!=') return joined('or', [plainly(left, '<', right), plainly(left, '>', right)]);
  const asNumber = (term: Term): Term =>
    term.type !== 'number' && isNumeric(term) ? computed('number', path`number(${term.text})`, [term]) : term;
  return plainly(asNumber(left), operator, asNumber(right));
}

/** `2024-01-31` is compared as 20240131. */
function asDates(left: Term, operator: Operator, right: Term, atoms: 'date' | 'moment', focus: Focus): Term {
  if (atoms === 'moment')
    focus.ctx.report('xml-detail', focus.call, 'Moments are compared to the second, and without their zones.');
  const digits = (term: Term): Term =>
    computed(
      'number',
      path`number(translate(substring(${term.text}, 1, ${atoms === 'date' ? '10' : '19'}), "-T:", ""))`,
      [term],
    );
  const [many, other] = left.isMany ? [left, right] : [right, left];
  if (!many.isMany) return asNumbers(digits(left), operator, digits(right));
  if (other.isMany || other.isRelative) refuse('Comparing the dates of two paths in XQuery', focus);
  const [first = left, second = right] = [left, right].map((side) => digits(side === many ? CONTEXT : side));
  return computed('boolean', path`boolean(${filtered(many, asNumbers(first, operator, second).text).text})`, [many]);
}
