import { DIALECTS } from '../../src/dialect';
import { DESCRIPTIONS } from '../../src/shims/descriptions';
import { SHIM_SIGNATURES } from '../../src/shims/signatures';
import { useDatabase } from '../support/database';

const database = useDatabase();

// The functions that stand for system tables are made at install time, and are named by the dialects' tables.
// So is keeps_offsets, whose value depends on what the database held before.
const INSTALLED = `
  SELECT proname, coalesce((
    SELECT string_agg(CASE WHEN mode = 'v' THEN '...' || name
      ELSE coalesce(name, '$' || at) || CASE WHEN at > pronargs - pronargdefaults THEN '?' ELSE '' END END, ' ' ORDER BY at)
    FROM (
      SELECT name, mode, row_number() OVER (ORDER BY place) AS at
      FROM unnest(proargnames, proargmodes, proargtypes::oid[]) WITH ORDINALITY AS given (name, mode, type, place)
      WHERE coalesce(mode, 'i') IN ('i', 'b', 'v')) AS inputs), '')
  FROM pg_proc WHERE pronamespace = 'tsql'::regnamespace
    AND NOT (proretset AND pronargdefaults = 1 AND proargnames IS NULL) AND proname <> 'keeps_offsets'`;

test('the generated signatures are those of the installed routines', async () => {
  const installed = (await database.rows(INSTALLED)).map(([name, parameters]) => `${name}(${parameters})`);
  const listed = Object.entries(SHIM_SIGNATURES).flatMap(([name, overloads]) =>
    overloads.map((parameters) => `${name}(${parameters.join(' ')})`),
  );
  // If this fails, run `node scripts/shim-signatures.mjs`.
  expect(listed.sort()).toEqual([...new Set(installed)].sort());
});

test('each overload of a described routine has its description as a comment', async () => {
  const installed = await database.rows(
    `SELECT DISTINCT proname, obj_description(oid, 'pg_proc') FROM pg_proc WHERE pronamespace = 'tsql'::regnamespace`,
  );
  expect(installed.filter(([name]) => DESCRIPTIONS.has(name)).sort()).toEqual([...DESCRIPTIONS].sort());
});

// The type checker holds every other call to this.
test('the routines that stand for a row source, or that the printer writes, are described', () => {
  const names = ['openjson', 'openjson_rows', 'string_split', 'generate_series', 'list_properties', 'assemble'];
  expect(names.filter((name) => !DESCRIPTIONS.has(name))).toEqual([]);
});

test.each(DIALECTS)('each system function and procedure that works in $title has a described shim', (dialect) => {
  const functions = [...dialect.systemFunctions].filter(([, { outcome }]) => outcome === 'works');
  const procedures = [...dialect.systemProcedures].filter(([, { runs }]) => runs);
  const shims = [...functions, ...procedures].map(([name, { shim }]) => shim ?? name);
  // The converter answers `serverproperty` itself.
  expect(shims.filter((name) => !DESCRIPTIONS.has(name) && name !== 'serverproperty')).toEqual([]);
});
