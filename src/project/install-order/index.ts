import type { Diagnostic } from '../../diagnostics';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Span } from '../../source';
import type { Draft } from '../objects/draft';
import type { Drafts } from '../objects/drafts';
import type { Usage } from '../objects/usage';
import { components } from '../../graph';
import { type Passage, PHASES, type ProjectObject, type Status, type Step, type Use } from '../model';
import { addTo } from '../workspace';

/**
 * Objects keep their order within a file, and files go by the first of their objects' keys. The install then stays the
 * same when files are renamed or moved.
 */
export function inStableOrder(drafts: readonly Draft[]): Draft[] {
  const files = new Map<string, Draft[]>();
  for (const draft of drafts) addTo(files, draft.env.source.path, draft);
  const keyed = [...files.values()].map((own) => ({
    own,
    key: own.map(({ identity }) => identity.key).sort()[0] ?? '',
  }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).flatMap(({ own }) => own);
}

/** Each object after those that it uses. Routines that call each other keep their order, which PostgreSQL allows. */
export function inDependencyOrder(uses: ReadonlyMap<Draft, readonly Use[]>, drafts: Drafts): Draft[] {
  const edgesOf = (draft: Draft): Draft[] => (uses.get(draft) ?? []).flatMap(({ key }) => drafts.get(key) ?? []);
  const rank = ({ kind }: Draft): number => (kind === 'function' ? 0 : 1);
  // A function's body is not checked when it is created, so in a cycle with a view it can go first.
  return components(uses.keys(), edgesOf).flatMap((cycle) =>
    cycle.length === 1 ? cycle : viewsInOrder(cycle, edgesOf).sort((a, b) => rank(a) - rank(b)),
  );
}

function viewsInOrder(cycle: readonly Draft[], edgesOf: (draft: Draft) => Draft[]): Draft[] {
  const members = new Set(cycle);
  return components(inStableOrder(cycle.toSorted((a, b) => a.order - b.order)), (draft) =>
    draft.kind === 'view' ? edgesOf(draft).filter((used) => members.has(used)) : [],
  ).flat();
}

/** A function that a check or computed column calls is installed with the tables, as are those that it calls. */
export function moveFunctionsForward(uses: ReadonlyMap<Draft, readonly Use[]>, drafts: Drafts): void {
  const callers = new Set([...uses.keys()].filter(({ kind }) => kind === 'table'));
  for (const caller of callers) {
    for (const { key, kind } of uses.get(caller) ?? []) {
      const callee = kind === 'function' ? drafts.get(key) : undefined;
      const statements = callee?.steps.get('code');
      if (!callee || !statements) continue;
      callee.steps.set('tables', statements);
      callers.add(callee);
    }
  }
}

export function finish(draft: Draft, ordering: readonly Use[], usage: Usage): ProjectObject {
  const { key, name, database, owner, target } = draft.identity;
  const diagnostics = deduplicate(usage.diagnosticsOf(draft));
  const statements = [...new Set(draft.steps.values())].flat();
  const { kind, env, span, routine, batches } = draft;
  const status = statusOf(diagnostics, draft.installs);
  return {
    key,
    kind,
    name,
    database,
    owner,
    target,
    status,
    diagnostics,
    source: env.source,
    span: { start: span.start, end: span.end },
    passages: passagesOf(draft),
    statements,
    uses: usage.of(draft, ordering),
    routine,
    batches,
  };
}

function statusOf(diagnostics: readonly Diagnostic[], installs: boolean): Status {
  if (!installs || diagnostics.some(({ level }) => level === 'manual')) return 'manual';
  return diagnostics.some(({ level }) => level === 'review') ? 'review' : 'converted';
}

function passagesOf({ parts }: Draft): Passage[] | undefined {
  const passages = parts.flatMap(({ statements, env: { source } }) =>
    statements.map((statement) => ({ source, span: textOf(statement) })),
  );
  return passages.length > 0 ? passages : undefined;
}

/** With its comments, and for a sample all the rows that it stands for. */
function textOf(statement: ast.Statement): Span {
  const { start, end, comments } = statement;
  if (statement.kind === 'insert' && statement.runText) return statement.runText;
  return {
    start: Math.min(start, comments.leading[0]?.start ?? start),
    end: Math.max(end, comments.trailing.at(-1)?.end ?? end),
  };
}

/** Removes exact repeats. `letter-case` is kept once for each name, wherever it stands. */
export function deduplicate(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map<string, Diagnostic>();
  for (const each of diagnostics) {
    const { code, file, line, column, message } = each;
    const key = code === 'letter-case' ? message : [code, file, line, column, message].join('\0');
    if (!distinct.has(key)) distinct.set(key, each);
  }
  return [...distinct.values()];
}

export function stepsOf(
  ordered: readonly Draft[],
  objects: ReadonlyMap<Draft, ProjectObject>,
  databases: { readonly schemas: readonly pg.ScriptStatement[]; readonly metadata: readonly pg.ScriptStatement[] },
): Step[] {
  const installed = ordered.filter((draft) => draft.installs);
  const described = inStableOrder(installed.toSorted((a, b) => a.order - b.order));
  const metadataOf = (all: readonly Draft[]): pg.ScriptStatement[] => [
    ...databases.metadata,
    ...all.flatMap((draft) => draft.metadata),
  ];
  const catalog: Step = {
    phase: 'catalog',
    statements: metadataOf(described),
    reshaped: described.some(({ reshaped }) => reshaped)
      ? metadataOf(described.map((draft) => draft.reshaped ?? draft))
      : undefined,
  };
  const steps = PHASES.flatMap((phase): Step[] => [
    phase === 'catalog' ? catalog : { phase, statements: phase === 'tables' ? databases.schemas : [] },
    ...installed.map((draft) => ({
      phase,
      object: objects.get(draft),
      statements: draft.steps.get(phase) ?? [],
      reshaped: draft.reshaped && (draft.reshaped.steps.get(phase) ?? []),
    })),
  ]);
  return steps.filter(({ statements, reshaped = [] }) => statements.length > 0 || reshaped.length > 0);
}
