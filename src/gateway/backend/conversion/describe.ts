import { wordsIn } from '../../../analyze/names';
import { signatureOf, silently, unlessInvalid } from '../../../analyze/routines/signatures';
import type { Relation } from '../../../analyze/symbols';
import type { SqlType } from '../../../dialect/types';
import { QuerySource } from '../../../parse/placeholders';
import { type Segment, Session } from '../../../session';
import { defineBatch } from '../../../session/translate/definition';
import { placeholdersOf } from '../../../session/translate/parameters';
import { SourceFile } from '../../../source';
import type { Context } from './convert';
import type { Surroundings } from './model';
import { optionsFor } from './objects';

/** A session that knows what the text names, and the text's first segment. */
async function analyzing(
  text: string,
  around: Surroundings,
  { options: given, objects, link, scope }: Context,
): Promise<{ session: Session; segment?: Segment }> {
  const source = new SourceFile('', text, around.place.database);
  const options = await optionsFor(given, link);
  const session = new Session(options);
  const { sources } = await objects.describe(source, options, link, scope);
  for (const each of sources.flatMap((known) => session.read(known).segments)) session.declare(each, wordsIn(text));
  for (const [key, table] of around.temporaries) session.compiler.connection.temporaries.set(key, table);
  const [segment] = session.read(source, { ...around.place, quotedIdentifiers: around.quotedIdentifiers }).segments;
  return { session, segment };
}

/** The type of each undeclared variable, by what the text does with it. */
export async function parameterTypes(
  text: string,
  around: Surroundings,
  context: Context,
): Promise<Map<string, SqlType>> {
  const { session, segment } = await analyzing(text, around, context);
  if (!segment || segment.batch.errors.length > 0) return new Map();
  const env = silently(session.environment(segment, []));
  const placeholders = placeholdersOf(
    segment.statements,
    undefined,
    new QuerySource(new SourceFile('', ''), env.options.dialect.syntax),
  );
  const signature = unlessInvalid(() =>
    signatureOf(defineBatch('described', segment.statements, placeholders, session.compiler, env).procedure, env),
  );
  return new Map(signature?.parameters.map(({ name, type }) => [name, type]));
}

/** `name` is quoted. */
export async function tableNamed(name: string, around: Surroundings, context: Context): Promise<Relation | undefined> {
  const { session, segment } = await analyzing(`truncate table ${name}`, around, context);
  const [statement] = segment?.statements ?? [];
  if (!segment || statement?.kind !== 'truncate') return undefined;
  const { table } = statement;
  const found =
    around.temporaries.get(table.name.toLowerCase()) ??
    session.catalog.relation(table, session.environment(segment, []));
  return found?.kind === 'system' ? undefined : found;
}
