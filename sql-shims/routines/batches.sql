-- `tsql2pg run` executes a batch as a DO block, which cannot end the driver's transaction. The block
-- keeps its variables here and returns; the driver sends the real command and runs the block again.
-- Cursors that outlive a batch are kept the same way.

CREATE OR REPLACE FUNCTION tsql.kept(name text) RETURNS text
LANGUAGE sql STABLE
RETURN tsql.state('tsql.kept')::jsonb ->> name;

-- `pairs` holds a name, its value, the next name, and so on.
CREATE OR REPLACE FUNCTION tsql.keep(pairs text[]) RETURNS text
LANGUAGE sql
RETURN tsql.set_for_client('tsql.kept',
    jsonb_strip_nulls(coalesce(tsql.state('tsql.kept'), '{}')::jsonb || jsonb_object(pairs))::text);

-- What a procedure that a batch calls gives back: isql prints both.
CREATE OR REPLACE FUNCTION tsql.returned(status integer, labels text[], types text[], outputs text[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF tsql.aborted() THEN
        RETURN;
    END IF;
    RAISE INFO '%', json_build_object('type', 'status', 'value', status) USING ERRCODE = 'TS100';
    IF cardinality(outputs) > 0 THEN
        RAISE INFO '%', json_build_object('type', 'output', 'columns', labels, 'types', types, 'values', outputs,
                'offsets', tsql.keeps_offsets())
            USING ERRCODE = 'TS100';
    END IF;
END $$;
