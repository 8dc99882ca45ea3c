import { Command } from 'commander';
import { VERSION } from '../package';
import { clientCommand } from './commands/client';
import { compareCommand } from './commands/compare';
import { convertCommand } from './commands/convert';
import { explainCommand } from './commands/explain';
import { exportCommand } from './commands/export';
import { loadCommand } from './commands/load';
import { locateCommand } from './commands/locate';
import { probeCommand } from './commands/probe';
import { runCommand } from './commands/run';
import { serveCommand } from './commands/serve';
import { translateCommand } from './commands/translate';
import { verifyCommand } from './commands/verify';

/** A command's file only declares it. Its action imports what does the work, so that no command loads another's. */
export function createProgram(): Command {
  const program = new Command('tsql2pg')
    .description('Converts Transact-SQL schemas and procedures to PostgreSQL and PL/pgSQL')
    .version(VERSION)
    .exitOverride();
  const commands = [
    probeCommand(),
    convertCommand(),
    verifyCommand(),
    runCommand(),
    serveCommand(),
    exportCommand(),
    loadCommand(),
    compareCommand(),
    translateCommand(),
    clientCommand(),
    locateCommand(),
    explainCommand(),
  ];
  for (const command of commands) program.addCommand(command.copyInheritedSettings(program));
  return program;
}
