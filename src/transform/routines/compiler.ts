import type { Environment } from '../../analyze/environment';
import type { Timing } from '../../analyze/objects';
import type { Program } from '../../analyze/routines';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import { lower } from '../../flow/lower';
import { optimize } from '../../flow/passes';
import { reportWarnings } from '../../flow/warnings';
import type * as ast from '../../parse/tree';
import { recordRoutine } from '../schema';
import { Connection } from '../statements/connection';
import { type BatchInput, declareArguments } from '../statements/driven/arguments';
import { type CompiledBody, type Host, openBody, type Site } from '../statements/site';
import { sealTemporaries } from '../statements/temp-tables/temporary-tables';
import { translatorFor } from '../statements/translator';
import { generate } from './generate';
import { type ConvertedRoutine, transformRoutine } from './routine';

/** Converts the routines and batches of one program. */
export class Compiler implements Host {
  readonly connection: Connection;

  constructor(readonly program: Program) {
    this.connection = new Connection(program.catalog);
  }

  /** The routine must have been added to the program. Throws `NotConverted` if nothing of it can be converted. */
  routine(definition: ast.RoutineDefinition, env: Environment): ConvertedRoutine {
    return transformRoutine(definition, this, env);
  }

  /** Loose statements for install.sql: plain SQL where they need nothing more, and otherwise a DO block. */
  batch(statements: readonly ast.Statement[], env: Environment): pg.ScriptStatement[] {
    const { block } = this.compile(openBody(this.program.addBatch(statements, env), env, this, { mode: 'script' }));
    return !block.declarations?.length && block.body.every(isPlainSql)
      ? [...block.body]
      : [{ kind: 'do', body: block }];
  }

  /** A batch for `run` or the gateway, whose driver executes it until `tsql.kept('step')` is NULL. */
  drivenBatch(statements: readonly ast.Statement[], env: Environment, input?: BatchInput): pg.ScriptStatement {
    const unit = this.program.addBatch(statements, env);
    const { isServed, isolation } = this.connection;
    const readAtExit = {
      error: true,
      rowCount: isServed || input !== undefined || unit.vertex.effects.has('reads @@rowcount'),
    };
    const site = openBody(unit, env, this, { mode: 'driven', readAtExit, isServed, isolation });
    if (input) declareArguments(input, site);
    return { kind: 'do', body: this.compile(site).block };
  }

  /** The passes, for a body whose parameters and the like have been declared at its `entry`. */
  compile(entry: Site): CompiledBody {
    const { body, conventions, analyses, live, env } = entry.facts;
    const routine = lower(body, conventions, analyses, live, translatorFor(entry));
    sealTemporaries(entry);
    reportWarnings(routine, analyses, env);
    optimize(routine, analyses);
    return generate(routine, analyses.structureOf(routine), entry);
  }

  define(definition: ast.RoutineDefinition, env: Environment, timing: Timing): pg.Statement[] {
    const exists = this.program.routine(definition.name, env) && !env.catalog.find(definition.name, env)?.doubt;
    // `if object_id('p') is null exec ('create proc p as return')` must not hide the real p.
    if (timing !== 'always' && !definition.orReplace && exists)
      return [b.fail(2714, `There is already an object named '${definition.name.name}' in the database.`)];
    env.catalog.declareRoutine(definition, env);
    this.program.addRoutine(definition, env);
    const { statements, metadata } = this.routine(definition, env);
    recordRoutine(definition, statements, env);
    return [...statements, ...metadata];
  }
}

const PLAIN_SQL = new Set(['comment', 'insert', 'update', 'delete', 'merge', 'truncate', 'grant', 'revoke']);

const isPlainSql = (statement: pg.Statement): statement is pg.ScriptStatement => PLAIN_SQL.has(statement.kind);
