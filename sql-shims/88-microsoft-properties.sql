-- SQL Server's extended properties. An MS_Description is PostgreSQL's comment, where the thing can have one.

-- `path` has the kind and the name of up to three levels, in lower case: {schema,dbo,table,orders}. A database's is empty.
CREATE TABLE IF NOT EXISTS tsql.extended_properties (
    db text COLLATE "C" NOT NULL,
    path text[] NOT NULL,
    name text COLLATE "C" NOT NULL,
    value text
);

CREATE UNIQUE INDEX IF NOT EXISTS extended_properties_key ON tsql.extended_properties (db, path, lower(name));
GRANT SELECT ON tsql.extended_properties TO PUBLIC;

-- All that can have a property. `subject` is what follows COMMENT ON.
CREATE OR REPLACE VIEW tsql.property_holders AS
WITH objects AS (
    SELECT db, id, type, name, parent, ARRAY['schema', lower(owner), kind, lower(name)] AS path, kind
    FROM tsql.microsoft_objects
    CROSS JOIN LATERAL (SELECT '{"U": "table", "V": "view", "P": "procedure", "FN": "function", "IF": "function", "TF": "function",
        "SO": "sequence", "SN": "synonym", "TR": "trigger"}'::jsonb ->> type) AS k (kind))
SELECT db, '{}'::text[] COLLATE "C" AS path, NULL COLLATE "C" AS name, 0 AS class, 0 AS major_id, 0 AS minor_id, NULL COLLATE "C" AS subject, NULL COLLATE "C" AS remark
FROM tsql.databases
UNION ALL
SELECT db, ARRAY['schema', lower(name)], name, 3, schema_id, 0, NULL, NULL FROM tsql.sys_schemas
UNION ALL
SELECT db, path, name, 1, id::integer, 0,
    CASE WHEN type IN ('U', 'V', 'SO') THEN kind || ' ' || id::regclass WHEN type <> 'SN' THEN 'routine ' || id::regprocedure END,
    obj_description(id, CASE WHEN type IN ('U', 'V', 'SO') THEN 'pg_class' ELSE 'pg_proc' END)
FROM objects
WHERE kind <> 'trigger'
UNION ALL
SELECT o.db, o.path || ARRAY[CASE f.number WHEN 0 THEN 'column' ELSE 'parameter' END, lower(f.name)], f.name, 1 + f.number, o.id::integer, f.colid,
    'column ' || o.id::regclass || '.' || quote_ident(f.target), col_description(o.id, f.attnum)
FROM objects AS o
JOIN tsql.fields AS f ON f.id = o.id
UNION ALL
SELECT o.db, o.path || ARRAY['index', lower(i.name)], i.name, 7, o.id::integer, i.indid,
    CASE WHEN NOT i.is_constraint THEN 'index ' || i.id::regclass END, CASE WHEN NOT i.is_constraint THEN obj_description(i.id, 'pg_class') END
FROM objects AS o
JOIN tsql.indexes AS i ON i.table_id = o.id
UNION ALL
SELECT o.db, o.path || ARRAY[coalesce(part.kind, 'constraint'), lower(part.name)], part.name, 1, part.id::integer, 0,
    CASE
        WHEN part.type = 'TR' THEN 'routine ' || part.id::regprocedure
        WHEN part.type IN ('PK', 'UQ') THEN 'index ' || part.id::regclass
        ELSE (SELECT format('constraint %I on %s', conname, conrelid::regclass) FROM pg_catalog.pg_constraint WHERE oid = part.id)
    END,
    obj_description(part.id, CASE WHEN part.type = 'TR' THEN 'pg_proc' WHEN part.type IN ('PK', 'UQ') THEN 'pg_class' ELSE 'pg_constraint' END)
FROM objects AS o
JOIN objects AS part ON part.parent = o.id;

CREATE OR REPLACE VIEW tsql.held_properties AS
SELECT h.db, h.path, h.name AS holder, h.class, h.major_id, h.minor_id, p.name, p.value
FROM tsql.property_holders AS h
CROSS JOIN LATERAL (
    SELECT 'MS_Description', h.remark WHERE h.remark IS NOT NULL
    UNION ALL
    SELECT name, value FROM tsql.extended_properties WHERE db = h.db AND path = h.path
) AS p (name, value);

CREATE OR REPLACE VIEW tsql.sys_extended_properties AS
SELECT db, class::smallint AS class,
    ('{"0": "DATABASE", "1": "OBJECT_OR_COLUMN", "2": "PARAMETER", "3": "SCHEMA", "7": "INDEX"}'::jsonb ->> class::text)::varchar(60) COLLATE "C" AS class_desc,
    major_id, minor_id, name::varchar(128) COLLATE "C" AS name, value COLLATE "C" AS value
FROM tsql.held_properties;

-- `user` is what SQL Server 2000 called a schema.
CREATE OR REPLACE FUNCTION tsql.property_path(VARIADIC p_levels text[]) RETURNS text[]
    LANGUAGE sql IMMUTABLE
    RETURN ARRAY(
        SELECT CASE WHEN place = 1 AND lower(part) = 'user' THEN 'schema' ELSE lower(part) END
        FROM unnest(p_levels) WITH ORDINALITY AS level (part, place) WHERE part IS NOT NULL ORDER BY place);

-- fn_listextendedproperty. A last level with no name means all of that kind. Converted code has its database first on its path.
CREATE OR REPLACE FUNCTION tsql.list_properties(
    p_name text DEFAULT NULL, p_type0 text DEFAULT NULL, p_name0 text DEFAULT NULL, p_type1 text DEFAULT NULL, p_name1 text DEFAULT NULL,
    p_type2 text DEFAULT NULL, p_name2 text DEFAULT NULL)
    RETURNS TABLE (objtype text, objname text, name text, value text)
    LANGUAGE plpgsql STABLE SET jit = off AS $$
DECLARE
    v_path text[] COLLATE "C" := tsql.property_path(p_type0, p_name0, p_type1, p_name1, p_type2, p_name2);
    v_length integer := cardinality(v_path);
BEGIN
    RETURN QUERY
    SELECT upper(p.path[cardinality(p.path) - 1]), p.holder::text, p.name::text, p.value::text
    FROM tsql.held_properties AS p
    WHERE p.db = current_schema() AND (p_name IS NULL OR lower(p.name) = lower(p_name COLLATE "C"))
        AND cardinality(p.path) = v_length + v_length % 2 AND p.path[1:v_length] = v_path;
END $$;

CREATE OR REPLACE FUNCTION tsql.change_property(p_db text, p_action text, p_name text, p_value text, p_path text[]) RETURNS integer
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    v_holder tsql.property_holders := (SELECT h FROM tsql.property_holders AS h WHERE db = p_db AND path = p_path COLLATE "C" LIMIT 1);
    v_is_comment boolean := lower(p_name) = 'ms_description' AND v_holder.subject IS NOT NULL;
    v_exists boolean := CASE WHEN v_is_comment THEN v_holder.remark IS NOT NULL
        ELSE EXISTS (SELECT FROM tsql.extended_properties WHERE db = p_db AND path = p_path AND lower(name) = lower(p_name COLLATE "C")) END;
BEGIN
    IF v_holder.db IS NULL THEN
        RETURN tsql.refuse(15135, 'There is no such object, or it can have no extended properties.');
    ELSIF v_exists = (p_action = 'add') THEN
        RETURN tsql.refuse(CASE WHEN v_exists THEN 15233 ELSE 15217 END,
            format('Property %s %s.', p_name, CASE WHEN v_exists THEN 'already exists' ELSE 'does not exist' END));
    ELSIF v_is_comment THEN
        EXECUTE format('COMMENT ON %s IS %L', v_holder.subject, p_value);
    ELSE
        DELETE FROM tsql.extended_properties WHERE db = p_db AND path = p_path AND lower(name) = lower(p_name COLLATE "C");
        INSERT INTO tsql.extended_properties SELECT p_db, p_path, p_name, p_value WHERE p_action <> 'drop';
    END IF;
    RETURN 0;
END $$;

CREATE OR REPLACE FUNCTION tsql.sp_addextendedproperty(
    p_db text, p_name text, p_value text DEFAULT NULL, p_type0 text DEFAULT NULL, p_name0 text DEFAULT NULL, p_type1 text DEFAULT NULL,
    p_name1 text DEFAULT NULL, p_type2 text DEFAULT NULL, p_name2 text DEFAULT NULL) RETURNS integer
    LANGUAGE sql
    RETURN tsql.change_property(p_db, 'add', p_name, p_value, tsql.property_path(p_type0, p_name0, p_type1, p_name1, p_type2, p_name2));

CREATE OR REPLACE FUNCTION tsql.sp_updateextendedproperty(
    p_db text, p_name text, p_value text DEFAULT NULL, p_type0 text DEFAULT NULL, p_name0 text DEFAULT NULL, p_type1 text DEFAULT NULL,
    p_name1 text DEFAULT NULL, p_type2 text DEFAULT NULL, p_name2 text DEFAULT NULL) RETURNS integer
    LANGUAGE sql
    RETURN tsql.change_property(p_db, 'update', p_name, p_value, tsql.property_path(p_type0, p_name0, p_type1, p_name1, p_type2, p_name2));

CREATE OR REPLACE FUNCTION tsql.sp_dropextendedproperty(
    p_db text, p_name text, p_type0 text DEFAULT NULL, p_name0 text DEFAULT NULL, p_type1 text DEFAULT NULL,
    p_name1 text DEFAULT NULL, p_type2 text DEFAULT NULL, p_name2 text DEFAULT NULL) RETURNS integer
    LANGUAGE sql
    RETURN tsql.change_property(p_db, 'drop', p_name, NULL, tsql.property_path(p_type0, p_name0, p_type1, p_name1, p_type2, p_name2));
