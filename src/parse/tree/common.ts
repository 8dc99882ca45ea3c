import type { Span } from '../../source';

/** Parentheses that only group have no node, and lie outside the span of what they hold. */
export interface Node<Kind extends string> extends Span {
  readonly kind: Kind;
}

export interface Comment extends Span {
  readonly style: 'line' | 'block';
  /** What stands between the delimiters, untouched. A block comment may hold nested ones. */
  readonly text: string;
  readonly blankBefore: boolean;
}

/** Every comment of a script belongs to exactly one `Comments` or one `closingComments`. */
export interface Comments {
  readonly leading: readonly Comment[];
  /** Between the node's own tokens, and not claimed by a statement, column or parameter inside it. */
  readonly inner: readonly Comment[];
  /** After the node, on its last line. */
  readonly trailing: readonly Comment[];
  /** A blank line precedes the node, or its first leading comment. */
  readonly blankBefore: boolean;
}

export interface Commented<Kind extends string> extends Node<Kind> {
  readonly comments: Comments;
}

/** Names keep their case, and lose their quotes or brackets. */
export interface Identifier extends Node<'identifier'> {
  readonly name: string;
}

/** `server.database.owner.name`; a part left out, as in `db..t`, is undefined. `name` keeps a leading `#` or `@`. */
export interface ObjectName extends Node<'object-name'> {
  readonly server?: string;
  readonly database?: string;
  readonly owner?: string;
  readonly name: string;
}

export interface DataType extends Node<'data-type'> {
  /**
   * As written, since user types are case-sensitive. Names of several words are reduced, in lower case, to `char`,
   * `varchar`, `nchar`, `nvarchar`, `varbinary`, `double precision`, or `unsigned int` (`smallint`, `bigint`, `tinyint`).
   */
  readonly name: string;
  readonly owner?: string;
  /** The length or precision. */
  readonly length?: number | 'max';
  readonly scale?: number;
  /** `xml(collection)`. */
  readonly hasSchemas?: boolean;
}

/** A physical or tuning choice, such as `fillfactor = 80`, `lock datarows` or `on segment`. */
export interface Option extends Node<'option'> {
  /** In lower case. */
  readonly name: string;
  readonly value?: string;
  /** The history table of `system_versioning`, or the two columns of a `period`. */
  readonly names?: readonly ObjectName[];
}
