import { wordsIn } from '../analyze/names';
import { isRoutineDefinition } from '../analyze/routines';
import { isExecuteSql } from '../analyze/routines/effects';
import { isDefinition } from '../analyze/schema';
import { isTransfer } from '../analyze/schema/renames';
import type { CompileOptions } from '../options';
import { parseScript } from '../parse';
import type * as ast from '../parse/tree';
import { contains } from '../parse/walk';
import type { SourceFile } from '../source';
import type { Connection } from './connection';

/** A list of so many names costs more than it saves. */
const MOST_WORDS = 50_000;

export const CHANGING_WORDS = ['insert', 'update', 'delete', 'merge', 'truncate', 'writetext', 'trigger'];

/** Each object's name, whether a change to it goes on to others, whether it is a routine, and all the text that defines it. */
const DESCRIBED = `
  SELECT target, class = 'synonym' OR (class = 'relation' AND source IS NOT NULL), class = 'routine', concat_ws(' ', source, (
    SELECT string_agg(value #>> '{}', ' ') FROM jsonb_path_query(detail - 'uses', 'strict $.** ? (@.type() == "string")') AS value
    WHERE class <> 'routine'))
  FROM tsql.descriptions
  WHERE lower(name) = ANY ($1) OR (db = ANY (ARRAY(SELECT nspname::text FROM pg_catalog.pg_namespace))
    AND class IN ('relation', 'routine', 'type', 'default', 'rule', 'sequence', 'synonym') AND target = ANY ($1))`;

/** Names that are more than a word, or whose letter case PostgreSQL may not fold as we do. */
const UNUSUAL_NAMES = `
  SELECT name, target FROM tsql.descriptions WHERE name ~ '[^A-Za-z0-9_]'
  UNION SELECT relname, relname FROM pg_catalog.pg_class WHERE relname ~ '[^A-Za-z0-9_]' AND relkind IN ('r', 'p', 'f', 'v', 'm')`;

/** What a change to a table involves, and whether that is changed in turn. */
const INVOLVED = `
  SELECT p.proname, false
  FROM pg_catalog.pg_trigger g JOIN pg_catalog.pg_class t ON t.oid = g.tgrelid JOIN pg_catalog.pg_proc p ON p.oid = g.tgfoid
  WHERE NOT g.tgisinternal AND t.relname = ANY ($1)
  UNION
  SELECT other.relname, other.oid = c.conrelid AND (c.confupdtype, c.confdeltype) <> ('a', 'a')
  FROM pg_catalog.pg_constraint c
  CROSS JOIN LATERAL (VALUES (c.conrelid, c.confrelid), (c.confrelid, c.conrelid)) AS ends (own, other)
  JOIN pg_catalog.pg_class t ON t.oid = ends.own JOIN pg_catalog.pg_class other ON other.oid = ends.other
  WHERE c.contype = 'f' AND t.relname = ANY ($1)`;

const USERS_OF_TEMPORARIES = `
  SELECT target FROM tsql.descriptions, lower(source COLLATE "C") AS text
  WHERE class = 'routine' AND strpos(source, '#') > 0 AND EXISTS (SELECT FROM unnest($1::text[]) AS name WHERE strpos(text, name) > 0)`;

/**
 * PostgreSQL's names for the installed objects on which the scripts' conversion can depend, or undefined if that is all of
 * them. It goes by words, in strings and comments too, so it finds more than it must.
 */
export async function neededObjects(
  connection: Connection,
  scripts: readonly SourceFile[],
  options: CompileOptions,
): Promise<string[] | undefined> {
  return needAllObjects(scripts, options) ? undefined : namedObjects(connection, scripts);
}

/** The objects that the scripts name, and all on which those depend. With `areChanged`, their triggers and foreign keys count. */
export async function namedObjects(
  connection: Connection,
  scripts: readonly Pick<SourceFile, 'text'>[],
  areChanged?: true,
): Promise<string[] | undefined> {
  const { rows } = await connection.query(UNUSUAL_NAMES);
  const search = new Search(
    connection,
    rows.map(([name, target]) => ({ words: [...wordsIn(name ?? '')], target: target ?? '' })),
  );
  for (const { text } of scripts) search.addText(text, areChanged);
  if (search.names.size > MOST_WORDS) return undefined;
  await search.finish();

  // All the code that shares a #table agrees on its columns, so a callee's table depends on routines that nothing here calls.
  const shared = scripts.flatMap(({ text }) => temporariesIn(text)).filter((name) => search.temporaries.has(name));
  if (shared.length > 0) {
    const users = await connection.query(USERS_OF_TEMPORARIES, [[...new Set(shared)]]);
    for (const [target] of users.rows) search.add(target ?? '', false);
    await search.finish();
  }
  return [...search.names];
}

export function needAllObjects(scripts: readonly SourceFile[], options: CompileOptions): boolean {
  return scripts.some((script) => contains(parseScript(script, options), dependsOnAll));
}

/**
 * A definition depends on objects that it does not name: a routine on its callers, and on what else changes its tables; a
 * key on the updates that shift it; any name on those that are taken. Dynamic SQL can build a name from pieces.
 */
function dependsOnAll(node: ast.AnyNode): boolean {
  return definesStored(node) || runsText(node) || (node.kind === 'execute' && node.procedure.kind === 'variable');
}

export const runsText = (node: ast.AnyNode): boolean =>
  node.kind === 'execute-string' || (node.kind === 'execute' && isExecuteSql(node));

/** It makes, changes or drops an object that outlasts the connection. */
export function definesStored(node: ast.AnyNode): boolean {
  const isStored = ({ name }: ast.ObjectName): boolean => !name.startsWith('#');
  switch (node.kind) {
    case 'create-table':
    case 'alter-table':
      return isStored(node.name);
    case 'create-index':
    case 'into':
      return isStored(node.table);
    case 'drop':
      return node.names.some(isStored);
    case 'use':
      return false;
    case 'administration':
      return isTransfer(node);
    default:
      return isRoutineDefinition(node as ast.Statement) || isDefinition(node as ast.Statement);
  }
}

const temporariesIn = (text: string): string[] => text.toLowerCase().match(/#[\p{L}\p{N}_]+/gu) ?? [];

/** From names to the objects that have them, and on to the names in those objects' definitions. */
class Search {
  /** Words, and PostgreSQL's names for the objects that they have found. */
  readonly names = new Set<string>();
  /** The `#tables` of the routines that were found. */
  readonly temporaries = new Set<string>();
  private readonly changed = new Set<string>();
  private readonly newNames = new Set<string>();
  private readonly newlyChanged = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly unusual: readonly { readonly words: readonly string[]; readonly target: string }[],
  ) {}

  /** Code that changes any table is taken to change all that it names. */
  addText(text: string, isChanged?: boolean): void {
    const words = wordsIn(text);
    const changes = isChanged ?? CHANGING_WORDS.some((word) => words.has(word));
    for (const word of words) this.add(word, changes);
    for (const each of this.unusual) if (each.words.every((word) => words.has(word))) this.add(each.target, changes);
  }

  add(name: string, isChanged: boolean): void {
    if (!this.names.has(name)) this.newNames.add(name);
    this.names.add(name);
    if (!isChanged || this.changed.has(name)) return;
    this.changed.add(name);
    this.newlyChanged.add(name);
  }

  async finish(): Promise<void> {
    while (this.newNames.size + this.newlyChanged.size > 0) {
      const changed = take(this.newlyChanged);
      await this.readDefinitions(take(this.newNames), false);
      await this.readDefinitions(changed, true);
      if (changed.length === 0) continue;
      const { rows } = await this.connection.query(INVOLVED, [changed]);
      for (const [name, cascades] of rows) this.add(name ?? '', cascades === 't');
    }
  }

  private async readDefinitions(names: readonly string[], areChanged: boolean): Promise<void> {
    if (names.length === 0) return;
    const { rows } = await this.connection.query(DESCRIBED, [names]);
    for (const [target, passesChanges, isRoutine, text] of rows) {
      if (isRoutine === 'f') {
        this.add(target ?? '', areChanged);
        this.addText(text ?? '', areChanged && passesChanges === 't');
      } else if (!areChanged) {
        this.add(target ?? '', false);
        this.addText(text ?? '');
        for (const name of temporariesIn(text ?? '')) this.temporaries.add(name);
      }
    }
  }
}

function take(names: Set<string>): string[] {
  const taken = [...names];
  names.clear();
  return taken;
}
