import type { CompileOptions } from '../options';
import type { Journal } from './journal';
import { freeName, targetName } from './names';

const RESERVED_SCHEMAS: ReadonlySet<string> = new Set(['public', 'tsql', 'information_schema']);

export const isReservedSchema = (name: string): boolean => RESERVED_SCHEMAS.has(name) || name.startsWith('pg_');

/** The schema that stands for each database, and the options that change what a definition means. */
export class Databases {
  /** By the database's name in lower case, where the schema does not simply have that name. */
  private readonly schemas: Map<string, string>;
  /** By schema. */
  private readonly newNames = new Map<string, string>();
  private readonly nullsByDefault = new Map<string, boolean>();

  constructor(
    private readonly options: CompileOptions,
    private readonly journal: Journal,
  ) {
    this.schemas = new Map(Object.entries(options.schemas).map(([name, schema]) => [name.toLowerCase(), schema]));
  }

  schemaOf(database: string | undefined): string {
    if (database === undefined) return 'public';
    const chosen = this.schemas.get(database.toLowerCase());
    if (chosen !== undefined) return chosen;
    const name = targetName(database);
    return isReservedSchema(name) ? targetName(`db_${name}`) : name;
  }

  /** A name that `sp_renamedb` has freed needs a new schema, since the renamed database keeps the old one. */
  create(database: string): void {
    const holder = this.newNames.get(this.schemaOf(database));
    if (holder === undefined || holder.toLowerCase() === database.toLowerCase()) return;
    const schema = freeName(database, (name) => this.newNames.has(name));
    this.journal.set(this.schemas, database.toLowerCase(), schema);
  }

  rename(from: string, to: string): void {
    const schema = this.schemaOf(from);
    this.journal.set(this.schemas, to.toLowerCase(), schema);
    this.journal.set(this.newNames, schema, to);
  }

  currentName(database: string): string {
    return this.newNames.get(this.schemaOf(database)) ?? database;
  }

  allowsNullsByDefault(database: string | undefined): boolean {
    return this.nullsByDefault.get(this.schemaOf(database)) ?? this.options.nullsByDefault;
  }

  allowNullsByDefault(database: string | undefined, allowed: boolean): void {
    this.journal.set(this.nullsByDefault, this.schemaOf(database), allowed);
  }
}
