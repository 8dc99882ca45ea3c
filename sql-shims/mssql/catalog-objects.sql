-- SQL Server's catalog views of objects and columns. An object's owner is its schema there.

CREATE OR REPLACE VIEW tsql.sys_schemas AS
SELECT d.db, s.name::varchar(128) COLLATE "C" AS name, s.schema_id, s.schema_id AS principal_id
FROM tsql.databases AS d
CROSS JOIN (VALUES ('dbo', 1), ('guest', 2), ('INFORMATION_SCHEMA', 3), ('sys', 4)) AS s (name, schema_id)
UNION ALL
SELECT db, min(owner)::varchar(128), 4 + row_number() OVER (PARTITION BY db ORDER BY min(serial), lower(owner))::integer, 1
FROM (
    SELECT coalesce(s.db, d.db), coalesce(d.owner, s.name), d.serial FROM tsql.descriptions AS d FULL JOIN tsql.real_schemas AS s ON s.target = d.db
) AS owned (db, owner, serial)
WHERE owner <> 'dbo' AND lower(owner) <> 'guest'
GROUP BY db, lower(owner);

-- Constraints that `nocheck` has turned off. PostgreSQL does not have them, so they take their ids from high in the range.
CREATE OR REPLACE VIEW tsql.constraints_off AS
SELECT o.db, (2000000000 + hashtext(o.label || ' ' || c.key) % 100000000)::oid AS id, CASE c.value ->> 'off' WHEN '' THEN 'C' ELSE 'F' END AS type,
    (c.value ->> 'name') COLLATE "C" AS name, o.owner, o.created, o.id AS table_id, c.value AS entry
FROM tsql.main_objects AS o
CROSS JOIN LATERAL jsonb_each(o.detail -> 'constraints') AS c
WHERE c.value ? 'off';

CREATE OR REPLACE VIEW tsql.microsoft_objects AS
SELECT db, id, CASE type WHEN 'SF' THEN coalesce(detail ->> 'form', 'FN') ELSE type END AS type, name, owner, created, source,
    CASE type WHEN 'TR' THEN (SELECT min(tgrelid) FROM pg_catalog.pg_trigger WHERE tgfoid = id) ELSE 0 END AS parent
FROM tsql.main_objects
UNION ALL
SELECT db, id, upper(kind), name, owner, created, NULL, table_id FROM tsql.constraints
UNION ALL
SELECT db, id, CASE WHEN is_primary THEN 'PK' ELSE 'UQ' END, name, owner, created, NULL, table_id FROM tsql.indexes WHERE is_constraint
UNION ALL
SELECT o.db, o.id, o.type, o.name, o.owner, o.created, o.source, coalesce(a.adrelid, 0)
FROM tsql.objects AS o
LEFT JOIN pg_catalog.pg_attrdef AS a ON a.oid = o.id
WHERE o.type = 'D' OR o.type = 'R' AND o.detail IS NOT NULL OR o.type = 'U' AND o.target IS NULL
UNION ALL
SELECT db, id, type, name, owner, created, NULL, table_id FROM tsql.constraints_off
UNION ALL
SELECT tsql.home_of(db), (2147483647 - serial)::oid, 'SN', name, owner, created, NULL, 0 FROM tsql.descriptions WHERE class = 'synonym'
UNION ALL
SELECT d.db, c.oid, 'SO', coalesce(s.name, c.relname::text), coalesce(s.owner, r.name, 'dbo'), s.created, NULL, 0
FROM pg_catalog.pg_class AS c
JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace
LEFT JOIN tsql.real_schemas AS r ON r.target = n.nspname::text
JOIN tsql.databases AS d ON d.db = coalesce(r.db, n.nspname::text)
LEFT JOIN tsql.descriptions AS s ON s.db = n.nspname::text AND s.class = 'sequence' AND s.target = c.relname
WHERE c.relkind = 'S' AND NOT EXISTS (
    SELECT FROM pg_catalog.pg_depend WHERE classid = 'pg_catalog.pg_class'::regclass AND objid = c.oid AND deptype IN ('a', 'i'));

CREATE OR REPLACE VIEW tsql.sys_objects AS
SELECT o.db, o.name::varchar(128) AS name, o.id::integer AS object_id, coalesce(s.schema_id, 2) AS schema_id,
    o.parent::integer AS parent_object_id, o.type::char(2) COLLATE "C" AS type,
    ('{"U": "USER_TABLE", "V": "VIEW", "P": "SQL_STORED_PROCEDURE", "TR": "SQL_TRIGGER", "FN": "SQL_SCALAR_FUNCTION",
        "IF": "SQL_INLINE_TABLE_VALUED_FUNCTION", "TF": "SQL_TABLE_VALUED_FUNCTION", "PK": "PRIMARY_KEY_CONSTRAINT",
        "UQ": "UNIQUE_CONSTRAINT", "F": "FOREIGN_KEY_CONSTRAINT", "C": "CHECK_CONSTRAINT", "D": "DEFAULT_CONSTRAINT",
        "R": "RULE", "SO": "SEQUENCE_OBJECT", "SN": "SYNONYM"}'::jsonb ->> o.type)::varchar(60) COLLATE "C" AS type_desc,
    coalesce(o.created, '1900-01-01') AS create_date, coalesce(o.created, '1900-01-01') AS modify_date, 0::smallint AS is_ms_shipped,
    NULL::integer AS principal_id, 0::smallint AS is_published
FROM tsql.microsoft_objects AS o
LEFT JOIN tsql.sys_schemas AS s ON s.db = o.db AND lower(s.name) = lower(o.owner);

CREATE OR REPLACE VIEW tsql.sys_tables AS
WITH versioned AS (
    SELECT tgrelid::integer AS id, nullif(split_part(encode(tgargs, 'escape'), '\000', 1), '') AS history
    FROM pg_catalog.pg_trigger WHERE tgname = 'system_versioning')
SELECT o.*,
    CASE WHEN v.id IS NOT NULL THEN 2 ELSE (o.object_id IN (SELECT coalesce(to_regclass(history)::integer, 0) FROM versioned))::integer END::smallint AS temporal_type,
    to_regclass(v.history)::integer AS history_table_id, no AS is_memory_optimized, no AS is_replicated, no AS is_tracked_by_cdc, no AS is_filetable, no AS is_external
FROM tsql.sys_objects AS o
LEFT JOIN versioned AS v ON v.id = o.object_id
CROSS JOIN CAST(0 AS smallint) AS no
WHERE o.type = 'U';

CREATE OR REPLACE VIEW tsql.sys_views AS SELECT * FROM tsql.sys_objects WHERE type = 'V';
CREATE OR REPLACE VIEW tsql.sys_procedures AS SELECT * FROM tsql.sys_objects WHERE type = 'P';

-- The last value given out. It is null while there is none, and for a user who may not read the sequence.
CREATE OR REPLACE FUNCTION tsql.last_value_of(p_sequence oid) RETURNS bigint
    LANGUAGE sql
    RETURN CASE WHEN has_sequence_privilege(p_sequence, 'SELECT, USAGE') THEN pg_sequence_last_value(p_sequence) END;

CREATE OR REPLACE VIEW tsql.sys_sequences AS
SELECT o.*, s.seqstart AS start_value, s.seqincrement AS increment, s.seqmin AS minimum_value, s.seqmax AS maximum_value,
    s.seqcycle::integer::smallint AS is_cycling, coalesce(tsql.last_value_of(s.seqrelid), s.seqstart) AS current_value,
    tsql.last_value_of(s.seqrelid) AS last_used_value
FROM tsql.sys_objects AS o
JOIN pg_catalog.pg_sequence AS s ON s.seqrelid = o.object_id::oid;

CREATE OR REPLACE VIEW tsql.sys_synonyms AS
SELECT o.*, (d.detail ->> 'base')::varchar(1035) COLLATE "C" AS base_object_name
FROM tsql.sys_objects AS o
JOIN tsql.descriptions AS d ON d.class = 'synonym' AND 2147483647 - d.serial = o.object_id;

CREATE OR REPLACE VIEW tsql.sys_sql_expression_dependencies AS
SELECT d.db, d.id::integer AS referencing_id, o.id::integer AS referenced_id, o.owner::varchar(128) AS referenced_schema_name,
    o.name::varchar(128) AS referenced_entity_name
FROM tsql.dependencies AS d
JOIN tsql.main_objects AS o ON o.id = d.used_id;

CREATE OR REPLACE VIEW tsql.sys_triggers AS
SELECT o.*, o.parent_object_id AS parent_id, 1::smallint AS parent_class,
    (SELECT bool_and(tgenabled = 'D') FROM pg_catalog.pg_trigger WHERE tgfoid = o.object_id::oid)::integer::smallint AS is_disabled,
    (SELECT detail ? 'insteadOf' FROM tsql.main_objects WHERE id = o.object_id::oid)::integer::smallint AS is_instead_of_trigger
FROM tsql.sys_objects AS o
WHERE o.type = 'TR';

CREATE OR REPLACE VIEW tsql.sys_sql_modules AS
SELECT db, id::integer AS object_id, source COLLATE "C" AS definition, 1::smallint AS uses_ansi_nulls, 1::smallint AS uses_quoted_identifier
FROM tsql.microsoft_objects
WHERE type IN ('V', 'P', 'TR', 'FN', 'IF', 'TF') OR type IN ('D', 'R') AND parent = 0;

-- A length of 0 is the declared one, and -2 twice that.
CREATE OR REPLACE VIEW tsql.microsoft_types AS
SELECT name COLLATE "C" AS name, id, length, precision, scale
FROM (VALUES
    ('image', 34, 16, 0, 0), ('text', 35, 16, 0, 0), ('uniqueidentifier', 36, 16, 0, 0), ('date', 40, 3, 10, 0), ('time', 41, 5, 16, 7),
    ('datetime2', 42, 8, 27, 7), ('datetimeoffset', 43, 10, 34, 7), ('tinyint', 48, 1, 3, 0), ('smallint', 52, 2, 5, 0),
    ('int', 56, 4, 10, 0), ('smalldatetime', 58, 4, 16, 0), ('real', 59, 4, 24, 0), ('money', 60, 8, 19, 4), ('datetime', 61, 8, 23, 3),
    ('float', 62, 8, 53, 0), ('ntext', 99, 16, 0, 0), ('bit', 104, 1, 1, 0), ('decimal', 106, 17, 38, 38), ('numeric', 108, 17, 38, 38),
    ('smallmoney', 122, 4, 10, 4), ('bigint', 127, 8, 19, 0), ('varbinary', 165, 0, 0, 0), ('varchar', 167, 0, 0, 0),
    ('binary', 173, 0, 0, 0), ('char', 175, 0, 0, 0), ('timestamp', 189, 8, 0, 0), ('nvarchar', 231, -2, 0, 0),
    ('nchar', 239, -2, 0, 0), ('xml', 241, -1, 0, 0)
) AS t (name, id, length, precision, scale);

CREATE OR REPLACE FUNCTION tsql.microsoft_type(p_typed jsonb)
    RETURNS TABLE (name text, id integer, max_length smallint, "precision" smallint, scale smallint)
    LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT t.name, t.id,
        CASE
            WHEN t.precision = 38 THEN (ARRAY[5, 9, 13, 17])[width_bucket((p_typed -> 'precision')::integer, ARRAY[0, 10, 20, 29])]
            WHEN t.length IN (0, -2) THEN coalesce((p_typed -> 'length')::integer * greatest(-t.length, 1), -1)
            ELSE t.length
        END::smallint,
        coalesce((p_typed -> 'precision')::integer, t.precision)::smallint, coalesce((p_typed -> 'scale')::integer, t.scale)::smallint
    FROM tsql.microsoft_types AS t
    WHERE t.name = coalesce('{"bigdatetime": "datetime2", "bigtime": "time", "sysname": "nvarchar"}'::jsonb ->> (p_typed ->> 'type'), p_typed ->> 'type');
END;

CREATE OR REPLACE VIEW tsql.sys_types AS
SELECT d.db, t.name::varchar(128) AS name, t.id::smallint AS system_type_id, t.id AS user_type_id, 4 AS schema_id,
    CASE WHEN t.length IN (0, -2) THEN 8000 ELSE t.length END::smallint AS max_length, t.precision::smallint AS precision,
    t.scale::smallint AS scale, 1::smallint AS is_nullable, 0::smallint AS is_user_defined, 0::smallint AS is_table_type,
    0::smallint AS is_assembly_type
FROM tsql.databases AS d
CROSS JOIN tsql.microsoft_types AS t
UNION ALL
SELECT db, 'sysname', 231::smallint, 256, 4, 256::smallint, no, no, no, no, no, no FROM tsql.databases, CAST(0 AS smallint) AS no
UNION ALL
SELECT u.db, u.name::varchar(128), CASE WHEN d.source IS NULL THEN t.id ELSE 243 END::smallint, u.usertype + 157, s.schema_id,
    CASE WHEN d.source IS NULL THEN t.max_length ELSE -1 END::smallint, t.precision, t.scale,
    (u.typed -> 'nullable')::boolean::integer::smallint, 1::smallint, num_nonnulls(d.source)::smallint, 0::smallint
FROM tsql.user_types AS u
-- Only a table type has its text kept.
JOIN tsql.descriptions AS d ON d.db = u.db AND d.class = 'type' AND d.name = u.name
CROSS JOIN LATERAL tsql.microsoft_type(u.typed) AS t
JOIN tsql.sys_schemas AS s ON s.db = u.db AND lower(s.name) = lower(u.owner);

CREATE OR REPLACE VIEW tsql.sys_table_types AS SELECT * FROM tsql.sys_types WHERE is_table_type = 1;

-- The name of SQL Server's usual collation, as the database was converted.
CREATE OR REPLACE FUNCTION tsql.collation_name(p_db text) RETURNS varchar
    LANGUAGE sql STABLE
    RETURN CASE WHEN (SELECT detail ? 'anyCase' FROM tsql.descriptions WHERE db = p_db LIMIT 1) IS FALSE
        THEN 'SQL_Latin1_General_CP1_CS_AS' ELSE 'SQL_Latin1_General_CP1_CI_AS' END;

CREATE OR REPLACE VIEW tsql.microsoft_fields AS
SELECT f.db, f.id, f.number, f.colid, f.attnum, f.name, f.nullable, f.identity, f.default_id, f.typed, t.name AS type_name, t.id AS system_type_id,
    CASE WHEN f.typed ->> 'type' = 'sysname' THEN 256 ELSE coalesce(u.usertype + 157, t.id) END AS user_type_id, t.max_length, t.precision, t.scale,
    CASE WHEN t.name ~ 'char|text' THEN coalesce(f.typed ->> 'collation', tsql.collation_name(f.db)) END::varchar(128) COLLATE "C" AS collation_name
FROM tsql.fields AS f
LEFT JOIN tsql.user_types AS u ON u.db = f.db AND u.name = f.typed ->> 'userType'
CROSS JOIN LATERAL tsql.microsoft_type(coalesce(u.typed, f.typed)) AS t
WHERE f.id NOT IN (SELECT id FROM tsql.system_tables);

CREATE OR REPLACE VIEW tsql.sys_columns AS
SELECT db, id::integer AS object_id, name::varchar(128) AS name, colid AS column_id, system_type_id::smallint AS system_type_id, user_type_id,
    max_length, precision, scale, nullable::integer::smallint AS is_nullable, identity::integer::smallint AS is_identity,
    (typed ? 'computed')::integer::smallint AS is_computed, coalesce(default_id::integer, 0) AS default_object_id, collation_name,
    (typed @> '{"traits": ["rowguidcol"]}')::integer::smallint AS is_rowguidcol, (typed @> '{"traits": ["sparse"]}')::integer::smallint AS is_sparse,
    (typed @> '{"traits": ["filestream"]}')::integer::smallint AS is_filestream
FROM tsql.microsoft_fields
WHERE number = 0;

CREATE OR REPLACE FUNCTION tsql.identity_sequence(p_table oid) RETURNS pg_catalog.pg_sequence
    LANGUAGE sql STABLE
    RETURN (
        SELECT s FROM pg_catalog.pg_depend AS d
        JOIN pg_catalog.pg_sequence AS s ON s.seqrelid = d.objid AND d.classid = 'pg_catalog.pg_class'::regclass
        WHERE d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjid = p_table
        LIMIT 1);

CREATE OR REPLACE VIEW tsql.sys_identity_columns AS
SELECT c.*, s.seqstart AS seed_value, s.seqincrement AS increment_value, tsql.last_value_of(s.seqrelid) AS last_value
FROM tsql.sys_columns AS c
CROSS JOIN LATERAL tsql.identity_sequence(c.object_id) AS s
WHERE c.is_identity = 1;

CREATE OR REPLACE VIEW tsql.sys_computed_columns AS
SELECT c.*, ('(' || (f.typed ->> 'computed') || ')') COLLATE "C" AS definition, (f.typed @> '{"traits": ["persisted"]}')::integer::smallint AS is_persisted
FROM tsql.sys_columns AS c
JOIN tsql.fields AS f ON f.id = c.object_id::oid AND f.colid = c.column_id
WHERE c.is_computed = 1;

CREATE OR REPLACE VIEW tsql.sys_parameters AS
SELECT db, id::integer AS object_id, name::varchar(128) AS name, colid AS parameter_id, system_type_id::smallint AS system_type_id, user_type_id,
    max_length, precision, scale, (typed ? 'output')::integer::smallint AS is_output
FROM tsql.microsoft_fields
WHERE number = 1;

-- The views that SQL Server keeps for older scripts.
CREATE OR REPLACE VIEW tsql.sys_sysobjects AS
SELECT db, name, object_id AS id, type AS xtype, schema_id AS uid, parent_object_id AS parent_obj, create_date AS crdate,
    CASE WHEN type IN ('PK', 'UQ') THEN 'K' ELSE type END::char(2) AS type,
    coalesce(array_position('{S,V,U,P,L,D,R,TR,PK,C,F}'::text[], type::text), 0)::smallint AS sysstat, 0 AS category
FROM tsql.sys_objects;

CREATE OR REPLACE VIEW tsql.sys_syscolumns AS
SELECT db, name::varchar(128) AS name, id::integer AS id, system_type_id::smallint AS xtype, user_type_id AS xusertype, max_length AS length,
    precision AS xprec, scale AS xscale, colid::smallint AS colid, colid::smallint AS colorder, coalesce(default_id::integer, 0) AS cdefault,
    nullable::integer AS isnullable, (8 * nullable::integer + 128 * identity::integer)::smallint AS status,
    (typed ? 'computed')::integer AS iscomputed, coalesce(nullif(precision, 0), (typed -> 'length')::smallint) AS prec, CASE WHEN precision > 0 THEN scale END AS scale
FROM tsql.microsoft_fields;

CREATE OR REPLACE VIEW tsql.sys_systypes AS
SELECT db, name, system_type_id AS xtype, user_type_id AS xusertype, max_length AS length, is_nullable AS allownulls FROM tsql.sys_types;

-- Scripts use type P as a table of numbers.
CREATE OR REPLACE VIEW tsql.sys_spt_values AS
SELECT NULL::varchar(35) COLLATE "C" AS name, number, 'P'::char(3) COLLATE "C" AS type, number / 8 + 1 AS low, 1 << (number % 8) AS high
FROM generate_series(0, 2047) AS number;

CREATE OR REPLACE VIEW tsql.sys_databases AS
SELECT name::varchar(128) AS name, dbid AS database_id, coalesce(created, '1900-01-01') AS create_date, 0::smallint AS state,
    'ONLINE'::varchar(60) COLLATE "C" AS state_desc, 0::smallint AS is_read_only, 160::smallint AS compatibility_level,
    tsql.collation_name(db)::varchar(128) COLLATE "C" AS collation_name, 1::smallint AS is_read_committed_snapshot_on
FROM tsql.databases
WHERE db <> 'sybsystemprocs';

CREATE OR REPLACE VIEW tsql.sys_server_principals AS
SELECT name::varchar(128) AS name, suid AS principal_id, 'S'::char(1) COLLATE "C" AS type, locked::integer::smallint AS is_disabled
FROM tsql.roles
WHERE is_login;

CREATE OR REPLACE VIEW tsql.sys_database_principals AS
SELECT db, name::varchar(128) AS name, uid AS principal_id, CASE uid WHEN gid THEN 'R' ELSE 'S' END::char(1) COLLATE "C" AS type
FROM tsql.users
WHERE uid NOT BETWEEN 16001 AND 16383
UNION ALL
SELECT d.db, r.name::varchar(128), 20000 + r.srid, 'R'
FROM tsql.databases AS d
JOIN tsql.server_roles AS r ON r.srid > 2 AND tsql.role_serves(r.name, d.db);

CREATE OR REPLACE VIEW tsql.sys_database_role_members AS
SELECT r.db, r.principal_id AS role_principal_id, m.principal_id AS member_principal_id
FROM tsql.sys_database_principals AS r
JOIN pg_catalog.pg_auth_members AS a ON a.roleid = to_regrole(quote_ident(lower(nullif(r.name, 'public'))))
JOIN tsql.sys_database_principals AS m ON m.db = r.db AND lower(m.name) = pg_get_userbyid(a.member);
