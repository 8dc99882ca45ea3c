import fc from 'fast-check';
import { useDatabase } from '../support/database';
import { runTsql } from '../support/tsql';
import { program, Server, sourceOf } from './sql-server-programs';

const PROGRAMS = Number(process.env.RANDOM_PROGRAMS ?? 100);
const SEED = Number(process.env.RANDOM_SEED ?? 2005);
const CLEAN_UP = `drop table if exists t; drop routine if exists refuses, p1, p2, p3, p1_rows, p2_rows, p3_rows;
  select set_config('tsql.options', '', false)`;

const db = useDatabase();

test(
  'random programs with TRY and CATCH give what the interpreter gives, or a diagnostic names the limit that they meet',
  async () => {
    let compared = 0;
    const agrees = fc.asyncProperty(
      program,
      fc.boolean(),
      fc.constantFrom('abort', 'continue'),
      async (bodies, hasTrigger, errors) => {
        const { events: wanted, limits } = new Server(bodies, hasTrigger);
        // By default, an error that ends the batch undoes the whole call.
        if (limits.delete('unchecked-error') && errors === 'abort') return;
        const source = sourceOf(bodies, hasTrigger);
        await db.connection.query(CLEAN_UP);
        const events = await runTsql(db, source, { dialect: 'mssql', errors });
        if (events.some(({ type, code }) => type === 'diagnostic' && limits.has(code))) return;
        compared++;
        const got = events.flatMap((event) => {
          if (event.type === 'rows') return [{ rows: event.rows[0].map(Number) }];
          return event.type === 'error' ? [{ error: event.number || event.text }] : [];
        });
        const [gotText, wantedText] = [got, wanted].map((list) => JSON.stringify(list));
        if (gotText !== wantedText)
          throw new Error(`${source}errors ${errors}\nwanted ${wantedText}\ngot    ${gotText}`);
      },
    );
    await fc.assert(agrees, { numRuns: PROGRAMS, seed: SEED, includeErrorInReport: true });
    expect(compared).toBeGreaterThan(PROGRAMS * 0.6);
  },
  PROGRAMS * 2000,
);
