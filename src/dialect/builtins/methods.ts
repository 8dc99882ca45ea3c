import { BIT, HIERARCHYID, type SqlType, XML } from '../types';
import type { Signature } from './signature';

const NVARCHAR: SqlType = { base: 'varchar', wide: true };

const ofXml = (returns: SqlType): Signature => ({ arity: [1, Infinity], returns, nullable: true, fails: true });
const ofNode = (count: number, returns: SqlType): Signature => ({ arity: [count, count], returns, fails: true });

/** The methods of `xml` and `hierarchyid`, as functions whose first argument is what they are called on. */
export const METHOD_SIGNATURES = {
  'xml bytes': ofXml({ base: 'varbinary' }),
  'xml exist': ofXml(BIT),
  'xml modify': ofXml(XML),
  'xml moment': ofXml(NVARCHAR),
  'xml query': ofXml(XML),
  'xml value': ofXml(NVARCHAR),

  'hierarchyid getancestor': { ...ofNode(2, HIERARCHYID), nullable: true },
  'hierarchyid getdescendant': ofNode(3, HIERARCHYID),
  'hierarchyid getlevel': ofNode(1, { base: 'smallint' }),
  'hierarchyid getreparentedvalue': ofNode(3, HIERARCHYID),
  'hierarchyid getroot': ofNode(0, HIERARCHYID),
  'hierarchyid isdescendantof': ofNode(2, BIT),
  'hierarchyid parse': ofNode(1, HIERARCHYID),
  'hierarchyid tostring': ofNode(1, { ...NVARCHAR, length: 4000, trimmed: true }),
} satisfies Record<string, Signature>;
