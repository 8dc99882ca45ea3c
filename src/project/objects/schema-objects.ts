import type { Environment } from '../../analyze/environment';
import { describeName } from '../../analyze/names';
import {
  type Bindable,
  isRoutine,
  isTable,
  type Synonym,
  type Table,
  type UserType,
  type View,
} from '../../analyze/objects';
import type { Refusal } from '../../analyze/schema/changes';
import { resolveReference } from '../../analyze/schema/constraints';
import type { Diagnostic } from '../../diagnostics';
import { describeType } from '../../dialect/types';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { annotate } from '../../transform/comments';
import { describe } from '../../transform/schema/descriptions';
import { prepareRowFilter } from '../../transform/schema/security-policies';
import { createSequence } from '../../transform/schema/sequences';
import { tableParts } from '../../transform/schema/tables';
import { createView } from '../../transform/schema/views';
import type { CatalogBuilder } from '../final-state/catalog-builder';
import { asWritten } from '../final-state/history';
import type { Lifetimes } from '../final-state/lifetimes';
import { components } from '../../graph';
import { isNamedCommand } from '../outline/effects';
import type { DdlEntry } from '../outline/model';
import { referencesIn } from '../outline/references';
import { attempt, type Workspace } from '../workspace';
import { partsMadeBy } from './attachments';
import { Draft } from './draft';
import type { Drafts } from './drafts';

/** Makes a draft of each object in the final state. */
export function draftObjects(
  ddl: readonly DdlEntry[],
  builder: CatalogBuilder,
  drafts: Drafts,
  workspace: Workspace,
): void {
  const { catalog } = workspace;
  const { applied, refused } = builder.replay;
  for (const entry of ddl) {
    const { effect, statement, env } = entry;
    if (effect.kind !== 'create') continue;
    const object = catalog.get(applied.get(entry));
    const group = (effect.group ?? 1) > 1 ? `;${effect.group}` : '';
    if (object) {
      drafts.add(Draft.of(entry, effect.what, { ...object, key: object.key + group, name: object.name + group }));
      continue;
    }
    const refusal = refused.get(entry);
    if (refusal) env.report(refusal.code, refusal.at, refusal.message);
    if (statement.kind === 'invalid') env.report(statement.code, statement.at, statement.message);
    const named = catalog.name(effect.name, env, effect.what === 'type' ? 'type' : 'object');
    drafts.add(Draft.of(entry, effect.what, { ...named, key: named.key + group })).leaveOut();
  }
  for (const [key, { file, place, statement, order }] of builder.selectedInto) {
    const findings: Diagnostic[] = [];
    const table = catalog.get(key);
    if (table)
      drafts.add(new Draft('table', table, workspace.environment(file, place, findings), statement, order, findings));
  }
}

/** Attaches each `alter table`, index and binding to its object. If the object is missing, it is reported by itself. */
export function attachChanges(
  ddl: readonly DdlEntry[],
  builder: CatalogBuilder,
  lifetimes: Lifetimes,
  drafts: Drafts,
  workspace: Workspace,
): void {
  const { applied, refused } = builder.replay;
  for (const entry of ddl) {
    const { effect, statement, env, diagnostics } = entry;
    if (effect.kind === 'create' || effect.kind === 'attach' || statement.kind === 'create-database') continue;
    if (isNamedCommand(statement)) continue;
    const refusal = refused.get(entry);
    if (refusal && isNoOp(entry, refusal, lifetimes)) continue;
    const subject = drafts.get(applied.get(entry)) ?? (effect.name && drafts.find(effect.name, env));
    if (subject?.installs) {
      if (refusal) env.report(refusal.code, refusal.at, refusal.message);
      subject.include(entry);
      subject.refersTo(referencesIn(statement), env);
    } else if (applied.has(entry)) {
      workspace.diagnostics.push(...diagnostics);
    } else {
      const draft = drafts.add(
        Draft.of(entry, statement.kind === 'create-index' ? 'index' : 'statement', identityOf(entry)),
      );
      if (refusal?.awaits) {
        drafts.reportMissing(refusal.awaits, env, refusal.at);
        draft.refersTo([{ name: refusal.awaits, how: 'read' }]);
      } else if (refusal) {
        env.report(refusal.code, refusal.at, refusal.message);
      }
      draft.leaveOut();
    }
  }
}

/** A refused change is harmless if it removes what is not there, is guarded and finds no column, or binds a dropped object. */
function isNoOp({ effect, env, guarded }: DdlEntry, { awaits, number }: Refusal, lifetimes: Lifetimes): boolean {
  const isGone = guarded && (number === 4924 || effect.kind === 'rename');
  return (
    effect.kind === 'undo' || isGone || (awaits !== undefined && lifetimes.find(awaits, env).some(({ drop }) => drop))
  );
}

function identityOf({ statement, env }: DdlEntry): { key: string; name: string } {
  const { line, column } = env.source.position(statement.start);
  const where = `${env.source.path}:${line}`;
  const name = statement.kind === 'create-index' ? `${statement.name} on ${statement.table.name}` : where;
  return { key: `statement ${where}:${column}:${name}`, name };
}

/** Converts all objects but routines, in the order in which they entered the catalog, so a view follows its sources. */
export function convertObjects(builder: CatalogBuilder, drafts: Drafts, workspace: Workspace): void {
  const keys = new Set([...builder.replay.applied.values(), ...builder.selectedInto.keys()]);
  const lateChanges = lateChangesOf(builder);
  for (const key of keys) {
    const object = workspace.catalog.get(key);
    const draft = drafts.get(key);
    if (!object || !draft || isRoutine(object)) continue;
    const converted = attempt(draft.env, draft.span, () => {
      if (isTable(object)) convertTable(object, draft, lateChanges);
      else if (object.kind === 'view') convertView(object, draft, drafts);
      else if (object.kind === 'sequence')
        draft.add('tables', annotate([createSequence(object, draft.env)], object.definition));
      else draft.add('tables', [explain(object, draft)]);
      draft.metadata.push(...describe(object, draft.env));
      return true;
    });
    if (!converted) draft.leaveOut();
  }
  reportKeyCycles(drafts, workspace);
}

function lateChangesOf({ replay }: CatalogBuilder): Set<Environment> {
  return new Set([...replay.applied.keys()].flatMap(({ afterRows, env }) => (afterRows ? [env] : [])));
}

/** Converts again, as the batches have left them, the tables with these keys and the views that read them. */
export function convertReshaped(
  tables: Iterable<string>,
  builder: CatalogBuilder,
  drafts: Drafts,
  { catalog }: Workspace,
): void {
  const reshaped = new Set(tables);
  if (reshaped.size === 0) return;
  const lateChanges = lateChangesOf(builder);
  const readsReshaped = ({ references }: Draft): boolean =>
    references.some(({ reference, env }) => reshaped.has(catalog.keyOf(reference.name, env)));
  for (const key of new Set([...builder.replay.applied.values(), ...reshaped])) {
    const [object, draft] = [catalog.get(key), drafts.get(key)];
    if (!object || !draft?.installs) continue;
    if (object.kind === 'view' && readsReshaped(draft)) reshaped.add(object.key);
    if (!reshaped.has(object.key)) continue;
    // Whatever there is to report was reported for the object or for the batch.
    const quiet = { ...draft.env, report: () => undefined };
    const copy = new Draft(draft.kind, draft.identity, quiet, draft.span, draft.order, []);
    if (object.kind === 'view' && object.suspended) {
      draft.env.report(
        'dropped',
        draft.span,
        `A batch drops something that ${object.name} reads, and so the view too.`,
      );
      draft.reshaped = copy;
      continue;
    }
    draft.reshaped = attempt(quiet, draft.span, () => {
      if (isTable(object)) convertTable(object, copy, lateChanges);
      else if (object.kind === 'view') convertView(object, copy, drafts);
      copy.metadata.push(...describe(object, quiet));
      return copy;
    });
  }
}

function withComments(
  statements: readonly pg.ScriptStatement[],
  definition: ast.Statement | undefined,
): pg.ScriptStatement[] {
  return definition ? annotate(statements, definition) : [...statements];
}

/** `lateChanges` holds the environments of the statements whose keys must follow the batches. */
function convertTable(table: Table, draft: Draft, lateChanges: ReadonlySet<Environment>): void {
  const parts = tableParts(table, draft.env);
  draft.add('tables', withComments(parts.table, table.definition));
  // An insert needs the key that makes it ignore duplicates.
  const lateKeys = table.indexes.filter(({ site, duplicates }) => lateChanges.has(site.env) && !duplicates);
  const isLate = (statement: pg.ScriptStatement): boolean =>
    lateKeys.some(({ target }) => partsMadeBy(statement).includes(target));
  draft.add(
    'keys',
    parts.keys.filter((statement) => !isLate(statement)),
  );
  draft.add('code', prepareRowFilter(table, draft.env));
  draft.add('references', [...parts.keys.filter(isLate), ...parts.references]);
  if (table.definition) draft.refersTo(referencesIn(table.definition).filter(({ how }) => how !== 'create'));
}

function convertView(view: View, draft: Draft, drafts: Drafts): void {
  const env = { ...draft.env, owner: view.site.env.owner };
  const references = referencesIn(view.definition, env);
  draft.refersTo(references, env);
  const missing = references.find(({ name, how }) => {
    const source = drafts.find(name, env);
    return source ? !source.installs : how === 'call' || !env.catalog.relation(name, env);
  });
  if (missing) drafts.reportMissing(missing.name, env);
  draft.add(
    'code',
    withComments([asWritten([view.definition], env, () => createView(view, true, env))], view.definition),
  );
  if (draft.isManual()) draft.leaveOut();
}

/** A default, rule, type or synonym has no object in PostgreSQL. Its file says where it went. */
function explain(object: Bindable | UserType | Synonym, { env, span }: Draft): pg.ScriptStatement {
  return { kind: 'comment', text: `${whatBecomesOf(object)}\n\n${env.source.slice(span)}` };
}

function whatBecomesOf(object: Bindable | UserType | Synonym): string {
  if (object.kind === 'synonym')
    return `Converted code names ${describeName(object.standsFor)} in place of ${object.name}.`;
  if (object.kind !== 'type') {
    return `Each column that ${object.name} is bound to has it as a ${object.kind === 'rule' ? 'CHECK' : 'DEFAULT'}.`;
  }
  if (object.table) return `Variables of type ${object.name} are declared with its columns.`;
  return `Columns and variables of type ${object.name} are declared as what it stands for, ${describeType(object.type)}.`;
}

function reportKeyCycles(drafts: Drafts, { catalog }: Workspace): void {
  const parentsOf = (table: Table): Table[] =>
    table.foreignKeys.flatMap((key) => {
      const reference = resolveReference(key, table);
      return typeof reference === 'string' ? [] : [reference.parent];
    });
  for (const cycle of components(catalog.objects().filter(isTable), parentsOf)) {
    const draft = cycle.length > 1 ? drafts.get(cycle[0]?.key) : undefined;
    const names = cycle.slice(0, 10).map(({ name }) => name);
    const more = cycle.length > names.length ? ` and ${cycle.length - names.length} more` : '';
    draft?.env.report('key-cycle', draft.span, `The foreign keys of ${names.join(', ')}${more} form a cycle.`);
  }
}
