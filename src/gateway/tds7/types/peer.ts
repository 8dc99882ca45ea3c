import type { Collation } from './collation';

/** What a login settled about the form of values. */
export interface Peer {
  readonly version: number;
  readonly collation: Collation;
}
