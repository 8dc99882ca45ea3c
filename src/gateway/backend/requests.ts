import { splitName } from '../../analyze/names';
import type { Dialect } from '../../dialect';
import { familyOf, INT, type SqlType } from '../../dialect/types';
import type { BatchArgument } from '../../transform/routines';
import { isTooLong, replaceTokens, TOO_LONG, tokensOf, variableFor } from './conversion/tokens';
import type { Given } from './executor';
import type { Parameter, Request } from './model';

// Each request becomes a batch of T-SQL, with its values beside it.

/** A request that no batch can say. */
export class BadRequest extends Error {
  constructor(
    readonly number: number,
    message: string,
  ) {
    super(message);
  }
}

export const quoted = (name: string): string => `[${name.replaceAll(']', ']]')}]`;

/** A name of any number of parts, as in `sales..top ten`. */
export const quotedName = (name: string): string =>
  splitName(name)
    .map((part) => part && quoted(part))
    .join('.');

const WORD = /^\w+$/;
const VARIABLE = /^@[\p{L}\p{N}_@#$]+$/u;

function argumentOf(parameter: Parameter, name: string | undefined, isConverted: boolean): BatchArgument {
  if (name !== undefined && !VARIABLE.test(name))
    throw new BadRequest(102, 'A parameter’s name must be that of a variable.');
  if (parameter.kind === 'default') return { name, type: INT, isDefault: true };
  if (parameter.kind === 'table') return { name, type: { base: 'text' } };
  const { type, output } = parameter;
  return { name, type: isConverted && !output ? withoutLength(type) : type, output };
}

/** Some drivers give each value its own length. Where that shows nowhere, it would only cost a conversion. */
function withoutLength(type: SqlType): SqlType {
  const { base, wide } = type;
  return base === 'varchar' || base === 'varbinary' ? { base, wide } : type;
}

function valuesOf(parameters: readonly Parameter[], dialect: Dialect): Given['values'] {
  return parameters.map((parameter) => {
    if (parameter.kind === 'default') return null;
    if (parameter.kind === 'table') {
      for (const row of parameter.rows) for (const value of row) checkText(value ?? '', 'string');
      return parameter;
    }
    const { value, type } = parameter;
    checkText(value ?? '', 'string');
    return value === '' && dialect.emptyStringIsBlank && familyOf(type) === 'string' ? ' ' : value;
  });
}

/** A program that cuts a string in the middle of an emoji leaves half a pair. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;

export function checkText(text: string, place: 'batch' | 'string' = 'batch'): string {
  const [found] = UNSTORABLE.exec(text) ?? [];
  if (found === undefined) return text;
  const what = found === '\0' ? 'a zero character' : 'half of a surrogate pair';
  throw new BadRequest(2402, `PostgreSQL cannot hold ${what} in a ${place}.`);
}

/** Each `?` becomes a variable. A text that has none takes unnamed parameters by its undeclared variables, in order. */
export function withVariables(text: string): { text: string; names: string[] } {
  if (isTooLong(text)) throw new BadRequest(TOO_LONG.number, TOO_LONG.text);
  const tokens = tokensOf(checkText(text));
  const marks = tokens.filter(({ key }) => key === '?');
  if (marks.length > 0)
    return {
      text: replaceTokens(text, marks, (_, at) => variableFor(at)),
      names: marks.map((_, at) => variableFor(at)),
    };
  const variables = [
    ...new Set(tokens.flatMap(({ type, start, end }) => (type === 'variable' ? text.slice(start, end) : []))),
  ];
  const numbered = variables.filter((name) => /^@p\d+$/i.test(name));
  return { text, names: numbered.length > 0 ? numbered : variables };
}

export function batchOf(written: string, parameters: readonly Parameter[], dialect: Dialect): Given {
  const isPlain = parameters.length === 0 || (parameters.every(({ name }) => name) && !written.includes('?'));
  const { text, names } = isPlain ? { text: checkText(written), names: [] } : withVariables(written);
  // Some clients make up a name for each `?`.
  const goByPlace = text !== written;
  const unclaimed = names.filter((each) => goByPlace || !parameters.some(({ name }) => name === each));
  const given = parameters.map((each) =>
    argumentOf(each, (goByPlace ? undefined : each.name) ?? unclaimed.shift(), false),
  );
  return { text, input: { arguments: given }, values: valuesOf(parameters, dialect) };
}

export function callOf(name: string, parameters: readonly Parameter[], dialect: Dialect): Given {
  const group = /;\d+$/.exec(checkText(name).trimEnd())?.[0] ?? '';
  const procedure = name.trim().slice(0, -group.length || undefined);
  const args = parameters.map((parameter, at) => {
    const { name: own, output } = argumentOf(parameter, parameter.name, true);
    return `${own ? `${own} = ` : ''}${parameter.kind === 'default' ? 'default' : variableFor(at)}${output ? ' output' : ''}`;
  });
  return {
    text: `exec ${WORD.test(procedure) ? `[${procedure}]` : quotedName(procedure)}${group} ${args.join(', ')}`,
    input: { arguments: parameters.map((each, at) => argumentOf(each, variableFor(at), true)) },
    values: valuesOf(parameters, dialect),
  };
}

export const isExecuteSql = (name: string): boolean => /(^|\.)\[?sp_executesql]?$/i.test(name);

/** The values are those of the parameters from the third on. */
export function stringOf([text, list, ...parameters]: readonly Parameter[], dialect: Dialect): Given {
  if (text?.kind !== 'scalar')
    throw new BadRequest(201, "Procedure 'sp_executesql' expects parameter '@statement', which was not supplied.");
  const declaration = checkText((list?.kind === 'scalar' && list.value) || '');
  const given = parameters.map((each) => argumentOf(each, each.name, true));
  return {
    text: checkText(text.value ?? ''),
    input: { declaration, arguments: given },
    values: valuesOf(parameters, dialect),
  };
}

export function transactionText({ action, name, isolation }: Request & { kind: 'transaction' }): string {
  const level = isolation ? `set transaction isolation level ${isolation} ` : '';
  return `${level}${action} transaction ${name ? quoted(checkText(name)) : ''}`;
}
