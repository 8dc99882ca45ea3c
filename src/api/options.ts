import { isReservedSchema } from '../analyze/databases';
import { targetName } from '../analyze/names';
import { type Dialect, type DialectName, dialectNamed } from '../dialect';
import { StartError } from '../errors';
import { namesFiles } from '../input/exclusions';
import { type CompileOptions, type Heeded, HEEDED, type RoutineOptions } from '../options';
import type { Acceptance } from '../output/migration/model';
import { checkedFacts, type ServerFacts } from './server-facts';

/** T-SQL to work on: the text itself, text under a name for diagnostics, or a file, folder or glob. */
export type Input =
  | string
  | { readonly name: string; readonly text: string; readonly database?: string }
  | { readonly path: string; readonly database?: string };

export interface Options extends ServerFacts {
  readonly dialect?: DialectName;
  /** The source server's release, such as 15 or 12.5. The default is the newest. */
  readonly sourceVersion?: number;
  /** Shell, sqsh or sqlcmd variables. */
  readonly variables?: Readonly<Record<string, string>>;
  /** The encoding of files that have no byte-order mark. The default is to detect it. */
  readonly encoding?: string;
  /** What an error that the code does not check ends: the call (the default), or only the statement. */
  readonly errors?: 'abort' | 'continue';
  /** The source server's sort order ignores case. */
  readonly ignoreCase?: boolean;
  /** The source database has `allow nulls by default`. */
  readonly nullsByDefault?: boolean;
  /** The source database has `read_committed_snapshot` on. The default is what the script sets, or else off. */
  readonly readCommittedSnapshot?: boolean;
  /** What callers that are not in the input do, which every routine must then allow for. */
  readonly heed?: readonly Heeded[];
  /** Source database to PostgreSQL schema. */
  readonly schemas?: Readonly<Record<string, string>>;
  /** Keeps SQL Server's schemas: `Sales.Order` is `sales.order`. An object also renames some: `{ 'Shop.Sales': 'shop_sales' }`. */
  readonly realSchemas?: boolean | Readonly<Record<string, string>>;
  /** Source type to PostgreSQL type. */
  readonly types?: Readonly<Record<string, string>>;
  readonly routines?: Readonly<Record<string, RoutineOptions>>;
  /** Objects (`rs_*`, `audit.*`) and files (`reset.sql`, `old/`, `db/*.sql`) to leave out. */
  readonly exclude?: readonly string[];
  readonly accept?: readonly Acceptance[];
  /** A folder of hand-written files, laid out like the output folder, that replace generated ones. */
  readonly overrides?: string;
}

/** For the commands that write the reports. */
export interface ReportOptions {
  /** What the report page calls the project. The default is the input's folder. */
  readonly name?: string;
  /** The path of an earlier `report.json`, from which the page shows progress. */
  readonly since?: string;
}

/** Where to run. With neither, on the embedded engine. */
export interface EngineOptions {
  /** A server's URL. */
  readonly database?: string;
  /** A throw-away container: `true`, or an image's name. */
  readonly container?: boolean | string;
}

/** For the commands that install in a scratch place. */
export interface ScratchOptions extends EngineOptions {
  /** The seconds that a loose batch or an override may take to install. The default is 20. */
  readonly batchTimeout?: number;
}

export function compileOptions(options: Options): CompileOptions {
  const dialect = dialectNamed(options.dialect);
  if (!dialect) throw new StartError(`There is no dialect "${options.dialect}"`);
  const { errors = 'abort' } = options;
  if (!['abort', 'continue'].includes(errors)) throw new StartError(`errors is "abort" or "continue", not "${errors}"`);
  const { exclude = [] } = options;
  if (!isListOfPatterns(exclude)) throw new StartError('exclude is a list of patterns, none of them empty');
  const { heed = [] } = options;
  const unknown = [heed].flat().find((each) => !HEEDED.includes(each));
  if (unknown !== undefined) throw new StartError(`heed takes ${HEEDED.join(', ')}; not "${unknown}"`);
  return {
    dialect,
    sourceVersion: options.sourceVersion ?? dialect.newestVersion,
    errors,
    heed: [heed].flat(),
    variables: options.variables ?? {},
    ignoreCase: options.ignoreCase ?? dialect.ignoresCase,
    nullsByDefault: options.nullsByDefault ?? dialect.nullsByDefault,
    readCommittedSnapshot: options.readCommittedSnapshot,
    ...checkedFacts(options, dialect),
    schemas: lowerCaseKeys(options.schemas),
    realSchemas: checkedRealSchemas(options.realSchemas, dialect),
    types: lowerCaseKeys(options.types),
    routines: lowerCaseKeys(options.routines),
    excludedObjects: exclude.filter((pattern) => !namesFiles(pattern)),
  };
}

function checkedRealSchemas(given: Options['realSchemas'], dialect: Dialect): CompileOptions['realSchemas'] {
  if (given === undefined || given === false) return undefined;
  const names = given === true ? {} : given;
  if (typeof names !== 'object' || Array.isArray(names) || !isListOfPatterns(Object.values(names ?? [0])))
    throw new StartError('realSchemas is true, false, or an object that gives some schemas their names');
  if (!dialect.hasSchemas)
    throw new StartError(`realSchemas needs a dialect with schemas, which ${dialect.name} is not`);
  const unfit = Object.values(names).find((name) => isReservedSchema(name) || name !== targetName(name));
  if (unfit !== undefined)
    throw new StartError(
      `realSchemas cannot use "${unfit}": give a name in lower case, of up to 63 bytes, that is not reserved`,
    );
  return lowerCaseKeys(names);
}

function isListOfPatterns(value: unknown): boolean {
  return Array.isArray(value) && value.every((each) => typeof each === 'string' && each.trim() !== '');
}

function lowerCaseKeys<T>(record: Readonly<Record<string, T>> = {}): Record<string, T> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key.toLowerCase(), value]));
}
