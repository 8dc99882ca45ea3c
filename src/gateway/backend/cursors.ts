import type { Executor } from './executor';
import type { CursorRequest, Parameter, ResponseEvent } from './model';
import { BadRequest, batchOf, checkText, quoted, quotedName } from './requests';
import type { Response } from './responses';
import { columnsOf } from './responses/columns';

interface Declared {
  readonly declaration: string;
  /** Those of its last `open`. A cursor that reads each row as it is fetched needs them again. */
  parameters: readonly Parameter[];
}

/** The protocol's cursors, as the statements of T-SQL's own. One is declared as it is opened, when its parameters are known. */
export class Cursors {
  private readonly declared = new Map<string, Declared>();

  constructor(private readonly executor: Executor) {}

  async execute(request: CursorRequest, response: Response): Promise<void> {
    const { executor } = this;
    const name = quoted(checkText(request.cursor));
    const own = this.declared.get(request.cursor);
    const run = (text: string, parameters = own?.parameters ?? []): Promise<unknown> =>
      executor.run(batchOf(text, parameters, executor.conversions.options.dialect));
    const current = ` where current of ${name}`;
    switch (request.kind) {
      case 'declare-cursor':
        return this.declare(request, name);
      case 'open-cursor': {
        const parameters = request.parameters ?? [];
        const earlier = own && executor.held.cursor(request.cursor) ? `deallocate cursor ${name}` : undefined;
        if (earlier) await response.quietly(() => run(earlier));
        const opening = batchOf(
          `${own?.declaration ?? ''}\nopen ${name}`,
          parameters,
          executor.conversions.options.dialect,
        );
        await response.quietly(() => executor.run(opening));
        if (own) own.parameters = parameters.map((each, at) => ({ ...each, name: opening.input.arguments[at]?.name }));
        if (!response.hasFailed) response.send(this.columnsOf(request.cursor));
        return;
      }
      case 'fetch':
        return this.fetch(request, name, run, response);
      case 'update-cursor':
        return void (await run(request.text + `\n${current}`, request.parameters ?? []));
      case 'delete-cursor':
        return void (await run(`delete ${quotedName(request.table)}${current}`, []));
      case 'close-cursor':
        if (executor.held.cursor(request.cursor) || !own)
          await response.quietly(() => run(request.deallocate ? `deallocate cursor ${name}` : `close ${name}`, []));
        if (request.deallocate) this.declared.delete(request.cursor);
    }
  }

  private declare(
    { cursor, text, readOnly, updatable, scroll = false }: CursorRequest & { kind: 'declare-cursor' },
    name: string,
  ): void {
    if (this.declared.has(cursor))
      throw new BadRequest(573, `There is already another cursor with the name '${cursor}'.`);
    const saysMode = /\bfor\s+(update|read\s+only)\b/i.test(text);
    const columns = updatable?.length ? ` of ${updatable.map(quoted).join(', ')}` : '';
    const mode = saysMode ? '' : updatable ? `for update${columns}` : readOnly ? 'for read only' : '';
    const declaration = `declare ${name} ${scroll ? 'scroll ' : ''}cursor for ${checkText(text).replace(/;\s*$/, '')}\n${mode}`;
    this.declared.set(cursor, { declaration, parameters: [] });
  }

  private columnsOf(name: string): ResponseEvent {
    return {
      kind: 'columns',
      columns: columnsOf(this.executor.held.cursor(name)?.sent ?? []),
      orderBy: [],
      computes: [],
    };
  }

  /** Each `fetch` sends a result set of its own, and the client gets them as one. */
  private async fetch(
    { cursor, count, direction = 'next', offset = 0 }: CursorRequest & { kind: 'fetch' },
    name: string,
    run: (text: string, parameters: readonly Parameter[]) => Promise<unknown>,
    response: Response,
  ): Promise<void> {
    const number = (variable: string, value: number): Parameter => ({
      kind: 'scalar',
      name: variable,
      type: { base: 'int' },
      value: String(value),
    });
    const distance = direction === 'absolute' || direction === 'relative' ? '@tsql_offset' : '';
    // A fetch reads all that the cursor holds, so where no row has to be read again, one fetch takes them all.
    const text =
      this.executor.held.cursor(cursor)?.keyed === undefined
        ? `set cursor rows @tsql_count for ${name} fetch ${direction} ${distance} from ${name} set cursor rows 1 for ${name}`
        : `
      set @tsql_count = @tsql_count - 1 fetch ${direction} ${distance} from ${name}
      while @@fetch_status = 0 and @tsql_count > 0 begin set @tsql_count = @tsql_count - 1 fetch next from ${name} end`;
    const parameters = [
      ...(this.declared.get(cursor)?.parameters ?? []),
      number('@tsql_count', count),
      number('@tsql_offset', offset),
    ];
    if (this.executor.held.cursor(cursor)) response.send(this.columnsOf(cursor));
    const fetched = await response.quietly(() => run(text, parameters));
    if (!response.hasFailed)
      response.send({ kind: 'done', command: 'fetch', count: fetched, inProcedure: false, failed: false });
  }
}
