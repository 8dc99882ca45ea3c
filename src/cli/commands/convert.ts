import { Command } from 'commander';
import { type DeliveryFlags, settingsOf, withDelivery, withSources } from '../flags';
import { withProgress } from '../progress';
import { print } from '../terminal';

export function convertCommand(): Command {
  return withDelivery(withSources(new Command('convert')))
    .description('convert to a folder with one file per object, or without -o to one script')
    .option('--check', 'have PostgreSQL’s parser read the result; needs no database')
    .action(async (paths: string[], flags: DeliveryFlags & { check?: boolean }) => {
      const settings = await settingsOf(paths, flags);
      const { checkMigration, prepareMigration } = await import('../../api/migration');
      const migration = await withProgress(async (onProgress) => {
        const prepared = await prepareMigration(settings.inputs, { ...settings, onProgress });
        return flags.check ? checkMigration(prepared) : prepared;
      });
      const toFolder = settings.output !== undefined;
      if (!toFolder) await print((await import('../../output/files')).singleScript(migration));
      const { deliver } = await import('../delivery');
      await deliver(migration, settings, toFolder ? process.stdout : process.stderr, flags.verbose);
    });
}
