/** The XQuery in a method of `xml`. Its parts have a `form` and no `kind`, since they are no nodes of Transact-SQL. */
export interface XmlQuery {
  readonly namespaces: readonly XmlNamespace[];
  /** In `modify`, this chooses the nodes to change. */
  readonly body: XQuery;
  readonly change?: XmlChange;
}

/** The default namespace of elements has the prefix `''`. */
export interface XmlNamespace {
  readonly prefix: string;
  readonly uri: string;
}

export type XmlChange =
  | { readonly action: 'insert'; readonly value: XQuery; readonly place: 'first' | 'last' | 'before' | 'after' }
  | { readonly action: 'replace'; readonly value: XQuery }
  | { readonly action: 'delete' };

/** `uri` is `''` outside any namespace. Either part may be `*`, in a step. */
export interface XmlName extends XmlNamespace {
  readonly local: string;
}

export type XQuery =
  | { readonly form: 'string'; readonly value: string }
  | { readonly form: 'number'; readonly text: string }
  /** `sql:variable` or `sql:column`: a position in the arguments of the method's call. */
  | { readonly form: 'sql'; readonly argument: number }
  | { readonly form: 'variable'; readonly name: string }
  | { readonly form: 'root' }
  | { readonly form: 'context' }
  | XQueryStep
  | { readonly form: 'filter'; readonly operand: XQuery; readonly predicate: XQuery }
  /** The name has no `fn:`, but keeps `xs:`. `x cast as xs:int?` arrives as a call too. */
  | { readonly form: 'call'; readonly name: string; readonly args: readonly XQuery[] }
  | XQueryOperation
  | { readonly form: 'sequence'; readonly items: readonly XQuery[] }
  | { readonly form: 'if'; readonly condition: XQuery; readonly then: XQuery; readonly else: XQuery }
  | XQueryBinding
  /** `every` arrives as `not(some … satisfies not(…))`. */
  | { readonly form: 'some'; readonly variable: string; readonly source: XQuery; readonly condition: XQuery }
  | XQueryElement
  | XQueryAttribute
  | { readonly form: 'text'; readonly value: XQuery }
  /** A comment or a processing instruction. */
  | { readonly form: 'markup'; readonly text: string };

export interface XQueryStep {
  readonly form: 'step';
  readonly from: XQuery;
  readonly axis: XmlAxis;
  readonly test: XmlName | 'node' | 'text' | 'comment' | 'processing-instruction';
  readonly predicates: readonly XQuery[];
}

export type XmlAxis =
  'child' | 'attribute' | 'self' | 'parent' | 'descendant' | 'descendant-or-self' | 'preceding-sibling';

/** `eq`, `lt` and their like arrive as `=` and `<`, with `isSingle`. */
export interface XQueryOperation {
  readonly form: 'operation';
  readonly operator: 'or' | 'and' | '=' | '!=' | '<' | '<=' | '>' | '>=' | '<<' | '+' | '-' | '*' | 'div' | 'mod';
  readonly isSingle?: boolean;
  readonly left: XQuery;
  readonly right: XQuery;
}

/** One variable of a FLWOR expression. Further ones nest in its `result`, and a `where` is an `if` there. */
export interface XQueryBinding {
  readonly form: 'for' | 'let';
  readonly variable: string;
  readonly source: XQuery;
  readonly order: readonly { readonly key: XQuery; readonly descending: boolean }[];
  readonly result: XQuery;
}

export interface XQueryElement {
  readonly form: 'element';
  readonly name: XmlName;
  /** Its own `xmlns` attributes. */
  readonly declares: readonly XmlNamespace[];
  /** Attributes, then text, elements and enclosed expressions. */
  readonly content: readonly XQuery[];
}

export interface XQueryAttribute {
  readonly form: 'attribute';
  readonly name: XmlName;
  readonly value: readonly XQuery[];
}
