import { compileOptions, type Options } from '../../src/api/options';
import { parseScript } from '../../src/parse';
import type * as ast from '../../src/parse/tree';
import { SourceFile } from '../../src/source';

const ROUTINES = new Set(['create-procedure', 'create-function', 'create-trigger']);
const SETTING_UP = /^sp_(addtype|addmessage|bind|procxmode|settriggerorder)/i;

const isRoutine = (statement: ast.Statement) => ROUTINES.has(statement.kind);

/** Whether a statement builds the database, and neither calls the script's procedures nor shows anything. */
function onlyBuilds(statement: ast.Statement): boolean {
  if (statement.kind === 'execute') return SETTING_UP.test(statement.procedure.name);
  if (statement.kind === 'administration') return /^create (security|partition)/.test(statement.command);
  if (statement.kind === 'insert') return !statement.output;
  return /^(create-|alter-table|drop|permission|use$)/.test(statement.kind);
}

/**
 * Splits a script after the last routine of its opening definitions, so that those can be converted with no sight of
 * the calls. Gives nothing if they hold no routine.
 */
export function splitAtCalls(sql: string, options: Options) {
  const { batches } = parseScript(new SourceFile('case.sql', sql), compileOptions(options));
  const firstCall = batches.findIndex(({ statements }) => !statements.every(onlyBuilds));
  // With no such batch, the last one fires a trigger.
  const last = batches.slice(0, firstCall).findLastIndex(({ statements }) => statements.some(isRoutine));
  if (last === -1) return undefined;
  const use = batches
    .slice(0, last)
    .flatMap(({ statements }) => statements)
    .findLast(({ kind }) => kind === 'use');
  const { start } = batches[last + 1];
  const place = use ? `${sql.slice(use.start, use.end)}\ngo\n` : '';
  return { definitions: sql.slice(0, start), calls: place + sql.slice(start) };
}
