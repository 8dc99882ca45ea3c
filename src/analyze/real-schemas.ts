import type { CompileOptions } from '../options';
import type { Span } from '../source';
import { type Databases, isReservedSchema } from './databases';
import type { Environment } from './environment';
import type { Journal } from './journal';
import { targetName } from './names';

/** One of SQL Server's schemas, other than `dbo`, that is a schema in PostgreSQL too. */
export interface RealSchema {
  readonly name: string;
  readonly target: string;
  /** The schema that stands for its database, and holds `dbo`'s objects. */
  readonly home: string;
}

/** Says which PostgreSQL schema holds an owner's objects. Without the option `realSchemas`, it is their database's. */
export class RealSchemas {
  private readonly byTarget = new Map<string, RealSchema>();

  constructor(
    private readonly options: CompileOptions,
    private readonly databases: Databases,
    private readonly journal: Journal,
  ) {}

  all(): RealSchema[] {
    return [...this.byTarget.values()].sort((a, b) => (a.target < b.target ? -1 : 1));
  }

  get(target: string | undefined): RealSchema | undefined {
    return target === undefined ? undefined : this.byTarget.get(target);
  }

  /** Where an object would be that the input lacks. `Other.Sales.Item` must never reach this database's `sales.item`. */
  find(database: string | undefined, owner: string | undefined, current: string | undefined): string {
    const home = this.databases.schemaOf(database);
    if (owner === undefined || !this.options.realSchemas) return home;
    const chosen = this.chosen(home, owner);
    const wanted = chosen ?? usualName(home, owner);
    const holder = this.byTarget.get(wanted);
    const isFree = chosen !== undefined || home === this.databases.schemaOf(current);
    return (holder ? isSame(holder, home, owner) : isFree) ? wanted : prefixed(home, owner);
  }

  /** Where a new object goes. Two schemas that want one name are a fault, since either could be the first. */
  claim(database: string | undefined, owner: string | undefined, env: Environment, at: Span): string {
    const home = this.databases.schemaOf(database);
    if (owner === undefined || !this.options.realSchemas) return home;
    const wanted = this.chosen(home, owner) ?? usualName(home, owner);
    const holder = this.byTarget.get(wanted);
    const isTaken = holder
      ? !isSame(holder, home, owner)
      : env.catalog.survey.databaseNames().some((name) => this.databases.schemaOf(name) === wanted);
    const target = isTaken ? prefixed(home, owner) : wanted;
    if (isTaken) {
      const key = `${database ?? ''}.${owner}`;
      const message = `Schema ${owner} would be ${wanted}, which is taken. Name it with "realSchemas": { "${key}": "${target}" }.`;
      env.report('schema-name-taken', at, message);
    }
    if (!this.byTarget.has(target)) this.journal.set(this.byTarget, target, { name: owner, target, home });
    return target;
  }

  /** The option's key is `shop.sales`, `.sales` for the default database, or `sales` for any. */
  private chosen(home: string, owner: string): string | undefined {
    const name = owner.toLowerCase();
    const choices = Object.entries(this.options.realSchemas ?? {});
    const isOwn = (key: string): boolean =>
      key.endsWith(`.${name}`) && this.databases.schemaOf(key.slice(0, -name.length - 1) || undefined) === home;
    return (choices.find(([key]) => isOwn(key)) ?? choices.find(([key]) => key === name))?.[1];
  }
}

function usualName(home: string, owner: string): string {
  const name = targetName(owner);
  return isReservedSchema(name) || name === home ? prefixed(home, owner) : name;
}

const prefixed = (home: string, owner: string): string => targetName(`${home}_${owner}`);

const isSame = (schema: RealSchema, home: string, owner: string): boolean =>
  schema.home === home && schema.name.toLowerCase() === owner.toLowerCase();
