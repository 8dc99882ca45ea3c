import { withoutPasswords } from '../analyze/system/passwords';
import { type ClientProcedure, printClient } from '../client/typescript';
import { prepareMigration } from './migration';
import type { Input, Options } from './options';

/** A TypeScript module that calls each procedure that installs, and how many those are. */
export async function client(
  inputs: Input | readonly Input[],
  options: Options,
): Promise<{ text: string; procedures: number }> {
  const migration = await prepareMigration(inputs, options);
  const installed = new Set(migration.units.map(({ object }) => object?.key));
  const procedures = migration.project.objects.flatMap(
    ({ key, kind, name, database, owner, target, routine }): ClientProcedure[] => {
      if (kind !== 'procedure' || !routine || !target || !installed.has(key)) return [];
      const { parameters, resultSets, hasOtherResultSets, header } = routine;
      const qualifier = [database, owner === 'dbo' ? undefined : owner].filter(Boolean).join('_');
      const realCommits = migration.options.routines[name.toLowerCase()]?.realCommits ?? false;
      return [
        {
          name,
          schema: migration.options.realSchemas && owner !== 'dbo' ? owner : undefined,
          qualifier,
          target,
          comment: withoutPasswords(header),
          parameters,
          resultSets,
          hasOtherResultSets,
          realCommits,
        },
      ];
    },
  );
  return { text: printClient(procedures), procedures: procedures.length };
}
