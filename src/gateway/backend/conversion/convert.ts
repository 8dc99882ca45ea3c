import { TEMPORARY_SCHEMA } from '../../../analyze/catalog';
import { findNamed, objectName, wordsIn } from '../../../analyze/names';
import { isRoutineDefinition, type Unit } from '../../../analyze/routines';
import { bindingsOf } from '../../../analyze/routines/bind';
import type { Effect } from '../../../analyze/routines/effects';
import { describeTableVariable } from '../../../analyze/routines/signatures';
import { nextPlace } from '../../../analyze/schema';
import { InstalledRoutines } from '../../../database/installed-routines';
import { definesStored, runsText } from '../../../database/needed-objects';
import type { Diagnostic } from '../../../diagnostics';
import { printScript } from '../../../emit';
import { quoteIdentifier } from '../../../emit/quoting';
import { type CompileOptions, type Heeded } from '../../../options';
import type * as ast from '../../../parse/tree';
import { contains, walk } from '../../../parse/walk';
import { type Segment, Session } from '../../../session';
import { SourceFile } from '../../../source';
import { hasCountsForClients, parseParameterList, setsNoCount } from '../../../transform/routines';
import type { Batch, Conversion, Converted, Reached, Surroundings } from './model';
import { type Basis, describeForDefinition, type InstalledObjects, type Link, optionsFor } from './objects';
import { fmtonlyOf, lengthOfPiece, textFrom } from './pieces';

export interface Context {
  readonly options: CompileOptions;
  readonly objects: InstalledObjects;
  readonly link: Link;
  /** Whose descriptions of objects may be shared. */
  readonly scope: string | undefined;
  /** Is told of a procedure that was installed without `--heed counts`, if that is still news. */
  readonly onUncounted?: (procedure: string) => void;
}

/** A later batch can read any of these, so each batch keeps them. */
const ALWAYS_READ: readonly Effect[] = [
  'reads @@identity',
  'reads @@scope_identity',
  'reads @@transtate',
  'reads @@cursor_status',
  'reads @@cursor_rows',
];

/** These exist for every client, and get their schema with their first object. */
const STANDARD_DATABASES: ReadonlySet<string> = new Set(['master', 'tempdb', 'model', 'sybsystemprocs']);

const NO_BASIS: Basis = { names: [], stamp: '' };

/**
 * Converts the first piece of a batch. Each conversion has a session of its own, which knows only the objects that the
 * text can depend on. Without a `basis`, the result is good for this once.
 */
export async function convert(
  batch: Batch,
  around: Surroundings,
  context: Context,
): Promise<{ conversion: Conversion; basis?: Basis }> {
  const { link, objects, scope } = context;
  const { place, quotedIdentifiers } = around;
  const reading = { owner: place.owner, quotedIdentifiers };
  const whole = new SourceFile('', batch.text, place.database);
  const { batches } = new Session(context.options).parse(whole, reading);
  const all = batches.flatMap(({ statements }) => statements);
  const hasErrors = batches.some(({ errors }) => errors.length > 0);
  const length = hasErrors ? all.length : Math.min(lengthOfPiece(all), batches[0]?.statements.length ?? 0);
  const [statements, next] = [all.slice(0, length), all[length]];
  const [first] = statements;
  const rest = next && textFrom(batch.text, next.start);
  if (!first) return { conversion: { kind: 'nothing' }, basis: NO_BASIS };
  const fmtonly =
    length === 1 && first.kind === 'set-options' && first.options.length === 1 ? fmtonlyOf(first) : undefined;
  if (fmtonly !== undefined) return { conversion: { kind: 'fmtonly', isOn: fmtonly, rest }, basis: NO_BASIS };
  if (length === 1 && first.kind === 'use')
    return { conversion: { kind: 'use', database: first.database, rest }, basis: NO_BASIS };
  if (!hasErrors && !isRoutineDefinition(first) && contains(statements, ({ kind }) => kind === 'use')) {
    const refusal = {
      number: 0,
      text: 'Not converted: a use must stand by itself, and no variable or label can last across it.',
    };
    return { conversion: { kind: 'refusal', refusal, line: 1, codes: ['not-converted'] }, basis: NO_BASIS };
  }

  const source = next ? new SourceFile('', batch.text.slice(0, next.start), place.database) : whole;
  const named = new SourceFile(
    '',
    [source.text, batch.input.declaration, ...[...around.procedures.values()].map(({ text }) => text)].join('\n'),
  );
  const options = await optionsFor(context.options, link);
  const defines = contains(statements, changesObjects);
  const described = defines ? undefined : await objects.describe(named, options, link, scope);
  const installed = described?.sources ?? (await describeForDefinition(named, statements, options, link));

  const isRoutine = isRoutineDefinition(first) && length === 1;
  const session = new Session(isRoutine ? heedingClients(options) : options);
  const known = [...installed, ...around.procedures.values()].flatMap((each) => session.read(each).segments);
  const { segments } = session.read(source, reading);
  const words = wordsIn(named.text);
  for (const each of known) session.declare(each, words);
  const [read] = segments.toSorted((a, b) => b.batch.errors.length - a.batch.errors.length);
  if (!read) return { conversion: { kind: 'nothing', rest }, basis: NO_BASIS };
  const given: Segment = { ...read, statements: read.batch.statements, input: batch.input };
  const segment = around.options.includes('noexec') ? session.resumption(given) : given;
  if (!segment) return { conversion: { kind: 'nothing', rest }, basis: NO_BASIS };

  if (options.dialect.keepsAnsiNulls && around.options.includes('ansinull'))
    session.catalog.survey.addWithoutAnsiNulls(segment.statements);
  const { connection, program } = session.compiler;
  for (const [key, table] of around.temporaries) connection.temporaries.set(key, table);
  for (const [key, cursor] of around.cursors) connection.cursors.set(key, cursor);
  const unit = program.addBatch(isRoutine ? [] : segment.statements, session.environment(segment, []));
  program.graph.addEffects(
    unit.vertex,
    around.options.map((name) => `sets ${name}` as const),
  );
  const check = new InstalledRoutines(installed, [source], session, link.connection, heedingClients(options).heed);
  const unheeded = await check.unheeded(segment, mustBeHeeded);
  program.graph.addEffects(unit.vertex, ALWAYS_READ);
  [connection.isServed, connection.isolation] = [true, around.isolation];

  const compiled = session.compile(segment);
  const codes = [...new Set([...compiled.diagnostics, ...unheeded].filter(matters).map(({ code }) => code))];
  if (compiled.refusal) {
    const line = compiled.diagnostics.find(({ message }) => message === compiled.refusal?.text)?.line ?? 1;
    return { conversion: { kind: 'refusal', refusal: compiled.refusal, line, codes }, basis: described };
  }
  const schema = session.catalog.schemaOf(place.database);
  const needsSchema = STANDARD_DATABASES.has(schema) && contains(statements, mayCreate);
  const creation = `DO $$ BEGIN IF to_regnamespace('${schema}') IS NULL THEN CREATE SCHEMA ${quoteIdentifier(schema)}; END IF; END $$;\n`;
  const results = connection.described.splice(0);
  const routines = reachedBy(unit, session);
  if (context.onUncounted && !isRoutine) await findUncounted(routines, link, context.onUncounted);
  const settings = statements.map(fmtonlyOf).filter((each) => each !== undefined);
  const conversion: Conversion = {
    kind: 'converted',
    rest,
    parts: compiled.parts.map((part) => (needsSchema ? creation : '') + printScript(part)),
    direct:
      compiled.diagnostics.some(({ level }) => level === 'manual') || isRoutine
        ? undefined
        : session.directForm(segment),
    missing: compiled.missing.map(({ name, target }) => ({ name, target })),
    codes,
    warnings: unheeded.map(({ message }) => message),
    defines: defines || [...routines.values()].some((each) => each.defines),
    alters: contains(statements, ({ kind }) => kind === 'alter-table'),
    place: statements.reduce((from, statement) => nextPlace(statement, from), place),
    holdings: {
      temporaries: connection.temporaries,
      cursors: connection.cursors,
      procedures: new Map([
        ...proceduresAfter(statements, source, around),
        ...proceduresOfStrings(session, segment, around),
      ]),
    },
    made: isRoutine ? [] : session.temporariesMadeBy(segment),
    dropped: droppedBy(statements),
    results: results.length > 0 ? results : calledResults(first, segment, session),
    endsDescribing: settings.includes(true) ? settings.at(-1) : undefined,
    routines,
    tables: tableColumns(segment, session),
  };
  return { conversion, basis: described };
}

/** A routine that is created here is called from here, by batches that cannot be foreseen. */
export function heedingClients(options: CompileOptions): CompileOptions {
  const usual: Heeded[] = ['@@rowcount', '@@identity', '@@transtate', 'transaction', 'counts'];
  return { ...options, heed: [...options.heed, ...usual, ...(options.dialect.hasTryCatch ? (['try'] as const) : [])] };
}

/** The protocol cuts a text value itself, and in chained mode the batch begins the transaction for its callee. */
const mustBeHeeded = (need: Heeded): boolean => need !== 'textsize' && need !== 'chained';

const matters = ({ level }: Diagnostic): boolean => level !== 'note';

/** A string that is converted with its batch can define something, too. */
function mayCreate(node: ast.AnyNode): boolean {
  const mayDefine = (part: ast.AnyNode): boolean =>
    part.kind === 'string' && /\b(create|alter|drop|into|sp_\w+)\b/i.test(part.value);
  return runsText(node) ? contains(node, mayDefine) : definesStored(node);
}

function changesObjects(node: ast.AnyNode): boolean {
  const dropsRoutine = node.kind === 'drop' && node.object !== 'table';
  return mayCreate(node) || dropsRoutine || node.kind === 'permission' || node.kind === 'administration';
}

type ReachedRoutines = Map<string, Reached & { readonly defines: boolean; readonly hasCounts: boolean }>;

const UNCOUNTED = `
  SELECT proname FROM pg_catalog.pg_proc
  WHERE proname = ANY ($1) AND prokind = 'p' AND strpos(prosrc, 'tsql.rows_affected(') = 0 LIMIT 1`;

async function findUncounted(routines: ReachedRoutines, link: Link, report: (name: string) => void): Promise<void> {
  const counting = [...routines].flatMap(([target, { hasCounts }]) => (hasCounts ? target : []));
  if (counting.length === 0) return;
  const target = (await link.connection.query(UNCOUNTED, [counting])).rows[0]?.[0];
  if (target) report(routines.get(target)?.name ?? target);
}

function reachedBy({ effects }: Unit, { compiler: { program } }: Session): ReachedRoutines {
  const linked = [...effects.links].map((link) => program.graph.vertex(link));
  const units = [...new Set([...linked, ...program.graph.reach(linked)])].flatMap((vertex) => program.unitsOf(vertex));
  return new Map(
    units.flatMap((unit) => {
      const { definition, env, statements } = unit;
      if (!definition || definition.kind === 'create-function') return [];
      const results = unit.effects.has('sends rows') ? (bindingsOf(unit, program).resultSets ?? []) : [];
      const reached = {
        name: definition.name.name,
        hasNoCount: contains(statements, setsNoCount),
        results,
        defines: contains(statements, changesObjects),
        hasCounts: hasCountsForClients(unit),
      };
      return [[program.catalog.targetOf(definition.name, env).name, reached] as const];
    }),
  );
}

function droppedBy(statements: readonly ast.Statement[]): string[] {
  const names: string[] = [];
  walk(statements, (node) => {
    if (node.kind === 'drop') names.push(...node.names.map(({ name }) => name.toLowerCase()));
  });
  return names;
}

function calledResults(first: ast.Statement, segment: Segment, session: Session): Converted['results'] {
  if (first.kind !== 'execute' || first.procedure.kind === 'variable') return [];
  const { program } = session.compiler;
  const callee = program.routine(first.procedure, session.environment(segment, []), first.group);
  return (callee && bindingsOf(callee.unit, program).resultSets) ?? [];
}

function proceduresAfter(
  statements: readonly ast.Statement[],
  source: SourceFile,
  around: Surroundings,
): Map<string, SourceFile> {
  const procedures = new Map(around.procedures);
  walk(statements, (node) => {
    if (node.kind === 'drop' && node.object === 'procedure')
      for (const { name } of node.names) procedures.delete(name.toLowerCase());
    if (node.kind === 'create-procedure' && node.name.name.startsWith('#'))
      procedures.set(node.name.name.toLowerCase(), source);
    return node.kind !== 'create-procedure';
  });
  return procedures;
}

/** The `#procedures` that strings create, where those were converted with the batch. */
function proceduresOfStrings(session: Session, segment: Segment, around: Surroundings): [string, SourceFile][] {
  const env = session.environment(segment, []);
  return session.catalog.objects().flatMap(({ kind, name, target }) => {
    if (kind !== 'procedure' || target.schema !== TEMPORARY_SCHEMA) return [];
    const unit = session.compiler.program.routine(objectName([name], segment.batch), env)?.unit;
    if (!unit?.definition || unit.env.source === around.procedures.get(name.toLowerCase())) return [];
    return [[name.toLowerCase(), new SourceFile('', unit.env.source.slice(unit.definition), segment.place.database)]];
  });
}

/** An argument is a table if the parameter that takes it is: one of the batch's own, or of the procedure that it calls. */
function tableColumns(segment: Segment, session: Session): Map<number, string[]> {
  const { declaration, arguments: given = [] } = segment.input ?? {};
  const env = session.environment(segment, []);
  const [exec] = segment.statements;
  const call =
    declaration === undefined && exec?.kind === 'execute' && exec.procedure.kind !== 'variable' ? exec : undefined;
  const callee = call && session.compiler.program.routine(call.procedure as ast.ObjectName, env, call.group);
  const parameters =
    callee?.parameters.map(({ definition }) => definition) ?? parseParameterList(declaration ?? '', env.options) ?? [];
  return new Map(
    given.flatMap((argument, at) => {
      const name = call ? call.args[at]?.name : argument.name;
      const parameter = name === undefined ? parameters[at] : findNamed(parameters, name);
      const type = parameter && env.catalog.tableType(parameter.type, env);
      if (!parameter || !type) return [];
      return [
        [at, describeTableVariable(parameter.name, type, parameter, env).columns.map(({ target }) => target)] as const,
      ];
    }),
  );
}
