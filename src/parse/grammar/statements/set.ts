import { LANGUAGES } from '../../../dialect/languages';
import { type Bare, NO_COMMENTS } from '../../comments';
import { words } from '../../keywords';
import type { Parser } from '../../parser';
import type * as ast from '../../tree';
import {
  isName,
  isString,
  isWord,
  parseInteger,
  parseName,
  parseNameOrString,
  parseObjectName,
  parseSignedNumber,
  parseVariable,
  parseWord,
} from '../common/names';
import { parseIsolationLevel } from '../queries/queries';
import { parseVariableAssignment } from '../queries/select-items';
import { parseDeclareCursor } from './cursors';

type Setting = Omit<ast.SetOption, 'kind' | 'start' | 'end'>;

/** Their second word is part of the name: `set statistics io, time on`. */
const FAMILIES = words('statistics plan option table session export statement');

/** SQL Server's names for options that Sybase has too. */
const TWINS: ReadonlyMap<string, string> = new Map([
  ['ansi_nulls', 'ansinull'],
  ['ansi_warnings', 'string_rtruncation'],
  ['concat_null_yields_null', 'sqlnull'],
  ['implicit_transactions', 'chained'],
  ['cursor_close_on_commit', 'close_on_endtran'],
]);

/** What `set ansi_defaults on` turns on. */
const ANSI_DEFAULTS = [
  'ansi_nulls',
  'ansi_padding',
  'ansi_warnings',
  'cursor_close_on_commit',
  'implicit_transactions',
  'quoted_identifier',
];

export function parseSet(p: Parser): Bare<ast.SetVariables | ast.SetOptions | ast.DeclareCursor> {
  p.take();
  if (p.atType('variable') && p.peek(2).key === 'cursor') return parseDeclareCursor(p);
  if (p.atType('variable')) return { kind: 'set-variables', assignments: p.list(parseVariableAssignment) };
  const statement = { kind: 'set-options', options: p.list(parseOptions).flat() } as const;
  if (p.syntax.quotingChangesAtOnce) p.quotedIdentifiers = quotingAfter(p.quotedIdentifiers, statement);
  return statement;
}

/** The options of a natively compiled routine's block, as the `set` that they stand for, if any. */
export function parseAtomicOptions(p: Parser): ast.SetOptions[] {
  const span = { start: p.token.start, end: p.token.end };
  const settings = p.parenthesizedList((): Setting[] => {
    if (p.accept('transaction', 'isolation', 'level')) {
      p.expect('=');
      parseIsolationLevel(p);
      return [];
    }
    const name = parseWord(p);
    p.expect('=');
    const value = parseSettingValue(p);
    const isUsual = name === 'delayed_durability' || (typeof value === 'string' && /^(us_)?english$/i.test(value));
    return isUsual ? [] : [{ name, value }];
  });
  // `datefirst` and `dateformat` win over the language's own, wherever they stand.
  const ordered = settings.flat().toSorted((a, b) => Number(b.name === 'language') - Number(a.name === 'language'));
  const options = ordered.flatMap(withImplied).map((setting) => ({ kind: 'set-option' as const, ...setting, ...span }));
  return options.length > 0 ? [{ kind: 'set-options', options, comments: NO_COMMENTS, ...span }] : [];
}

/** Whether `"a"` is a name once the statement has run. */
export function quotingAfter(before: boolean, statement: Bare<ast.Statement>): boolean {
  if (statement.kind !== 'set-options') return before;
  const option = statement.options.findLast(({ name }) => name === 'quoted_identifier');
  return option === undefined ? before : option.value === 'on';
}

function parseOptions(p: Parser): ast.SetOption[] {
  const { start } = p.token;
  const special = optionalSpecialSetting(p);
  const settings = special === undefined ? parseSharedValue(p) : [special];
  return settings
    .flatMap(withImplied)
    .map((setting) => ({ kind: 'set-option', ...setting, start, end: p.previousEnd }));
}

/** `set language british` also sets the order of a date's parts, and the first day of the week. */
function withImplied(setting: Setting): Setting[] {
  const { name, value } = setting;
  if (name === 'ansi_defaults' && value === 'on')
    return ANSI_DEFAULTS.map((written) => ({ name: TWINS.get(written) ?? written, written, value }));
  if (name === 'language' && typeof value !== 'string')
    return [setting, ...['dateformat', 'datefirst'].map((implied) => ({ name: implied, written: name, value }))];
  const conventions = name === 'language' && typeof value === 'string' && LANGUAGES.get(value.toLowerCase());
  if (!conventions) return [setting];
  return [
    setting,
    { name: 'dateformat', value: conventions.dateformat },
    { name: 'datefirst', value: conventions.datefirst },
  ];
}

/** After `set dateformat dmy set language us_english` the order is still dmy. `chosen` gathers what the batch has set by name. */
export function keepingChosen(statement: ast.SetOptions, chosen: Set<string>): ast.SetOptions {
  const { options } = statement;
  if (options.some(({ name }) => name === 'language'))
    return { ...statement, options: options.filter(({ name }) => !chosen.has(name)) };
  for (const { name } of options) chosen.add(name);
  return statement;
}

/** `a, b, c on`. */
function parseSharedValue(p: Parser): Setting[] {
  const family = FAMILIES.has(p.token.key) ? `${p.take().key}_` : '';
  // `sqlnull` is `ansinull`, and the standard's rule for concatenation as well.
  const names = p.list(parseOptionName).flatMap((name) => (name === 'sqlnull' ? [name, 'ansinull'] : name));
  // `set plan dump mygroup on`
  const subject = family === 'plan_' && isName(p.token) && atSwitch(p, 1) ? parseName(p) : undefined;
  const value = parseSettingValue(p);
  return names.map((written) => ({ name: family + (TWINS.get(written) ?? written), written, value, subject }));
}

function parseOptionName(p: Parser): string | string[] {
  const name = parseWord(p);
  if (name === 'arithabort') {
    const kinds = ['arith_overflow', 'numeric_truncation'];
    return p.acceptOneOf(kinds) ?? (p.syntax.arithabortHasKinds ? kinds : 'arith_overflow');
  }
  if (name === 'arithignore') p.accept('arith_overflow');
  if (name === 'exists') p.accept('check');
  if (name === 'close' && p.accept('on', 'endtran')) return 'close_on_endtran';
  return name;
}

function atSwitch(p: Parser, ahead: number): boolean {
  const { key } = p.peek(ahead);
  return key === 'on' || key === 'off';
}

function parseSettingValue(p: Parser): ast.SetOption['value'] {
  if (p.atType('variable')) return parseVariable(p);
  if (p.atStatementBoundary()) p.expected("the option's value");
  if (isWord(p.token)) return p.take().key;
  return isString(p.token) || isName(p.token) || p.atType('binary') ? p.take().text : parseSignedNumber(p);
}

function optionalSpecialSetting(p: Parser): Setting | undefined {
  if (p.accept('transaction', 'isolation', 'level') || p.accept('tran', 'isolation', 'level')) {
    return { name: 'isolation', value: p.atType('variable') ? parseVariable(p) : String(parseIsolationLevel(p)) };
  }
  if (p.accept('lock', 'nowait')) return { name: 'lock_timeout', written: 'lock nowait', value: '0' };
  if (p.accept('lock', 'wait')) {
    if (p.atType('variable')) return { name: 'lock_timeout', written: 'lock wait', value: parseVariable(p) };
    const value = p.atStatementBoundary() ? -1 : Math.min(1000 * parseInteger(p), 2 ** 31 - 1);
    return { name: 'lock_timeout', written: 'lock wait', value: String(value) };
  }
  if (p.at('identity_insert') || p.at('identity_update')) {
    return { name: p.take().key, table: parseObjectName(p), value: parseSwitch(p) };
  }
  if (p.accept('cursor', 'rows')) {
    const value = parseSettingValue(p);
    p.expect('for');
    return { name: 'cursor_rows', value, subject: parseName(p) };
  }
  if (p.at('bulk', 'array', 'size') || p.at('bulk', 'batch', 'size') || p.at('transactional', 'messaging')) {
    const name = `${p.take().key}_${p.take().key}${p.accept('size') ? '_size' : ''}`;
    return { name, value: parseSettingValue(p) };
  }
  if (p.accept('role')) {
    const subject = p.atType('variable') ? p.take().text : parseNameOrString(p);
    if (p.accept('with', 'passwd')) parseSettingValue(p);
    return { name: 'role', subject, value: parseSwitch(p) };
  }
  if (p.accept('offsets')) return { name: 'offsets', subject: p.list(parseWord).join(', '), value: parseSwitch(p) };
  if (p.accept('char_convert')) {
    const value = parseSettingValue(p);
    if (p.accept('with')) p.expectOneOf(['error', 'no_error']);
    return { name: 'char_convert', value };
  }
  return p.at('switch') || p.at('tracefile') || p.at('encryption') || p.at('repmode') || p.at('plan', 'for')
    ? parseFreeSetting(p)
    : undefined;
}

/** Tracing and key passwords, whose details nothing reads. */
function parseFreeSetting(p: Parser): Setting {
  const name = p.take().key;
  while (!p.atStatementBoundary() && !p.atType('malformed')) p.take();
  return { name, value: '' };
}

function parseSwitch(p: Parser): string {
  return p.expectOneOf(['on', 'off']);
}
