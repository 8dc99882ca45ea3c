import { CATALOGUE, type Code, diagnostic, type Diagnostic } from '../../diagnostics';
import type { ProjectObject } from '../../project/model';
import type { Span } from '../../source';
import { type Finding, type Migration, statusOf, type Unit } from './model';

/** `at` is in the unit's override if it has one, and otherwise in its object's source. */
export function finding(code: Code, unit: Unit, at: Span | undefined, message: string): Finding {
  const { object, override } = unit;
  if (override) return { object, diagnostic: diagnostic(code, override, at ?? { start: 0, end: 0 }, message) };
  if (object) return { object, diagnostic: diagnostic(code, object.source, at ?? object.span, message) };
  return { object, diagnostic: { code, level: CATALOGUE[code].level, message, file: unit.path, line: 1, column: 1 } };
}

type Revision = (diagnostics: readonly Diagnostic[], object?: ProjectObject) => readonly Diagnostic[];

/** Changes each object's diagnostics, and the project's own. Statuses follow. */
export function revise(migration: Migration, revision: Revision): Migration {
  const { project } = migration;
  const objects = project.objects.map((object) => {
    const diagnostics = revision(object.diagnostics, object);
    return diagnostics === object.diagnostics ? object : { ...object, diagnostics, status: statusOf(diagnostics) };
  });
  const byKey = new Map(objects.map((object) => [object.key, object]));
  const relink = (unit: Unit): Unit => ({ ...unit, object: unit.object && byKey.get(unit.object.key) });
  const units = migration.units.map(relink);
  return {
    ...migration,
    project: { ...project, objects, steps: units, diagnostics: revision(project.diagnostics) },
    units,
    leftOut: migration.leftOut.map(relink),
  };
}

export function withFindings(migration: Migration, findings: readonly Finding[]): Migration {
  const added = new Map<string | undefined, Diagnostic[]>();
  for (const { object, diagnostic } of findings) {
    if (!added.get(object?.key)?.push(diagnostic)) added.set(object?.key, [diagnostic]);
  }
  return revise(migration, (diagnostics, object) => {
    const more = added.get(object?.key);
    return more ? [...diagnostics, ...more] : diagnostics;
  });
}

/** An accepted diagnostic stays in the report, as a note. */
export function withAcceptances(migration: Migration): Migration {
  const { acceptances = [] } = migration;
  if (acceptances.length === 0) return migration;
  return revise(migration, (diagnostics, object) =>
    diagnostics.map((each) => {
      const acceptance = acceptances.find(
        ({ code, object: name }) => (code === each.code || code === each.formerCode) && isNamed(object, name),
      );
      if (!acceptance || each.level === 'note') return each;
      const remark = acceptance.reason ? `accepted: ${acceptance.reason}` : 'accepted';
      return { ...each, level: 'note', message: `${each.message} (${remark})` };
    }),
  );
}

function isNamed(object: ProjectObject | undefined, name: string | undefined): boolean {
  if (name === undefined) return true;
  const spellings = object ? [object.name, `${object.database}..${object.name}`] : [];
  return spellings.some((spelling) => spelling.toLowerCase() === name.toLowerCase());
}
