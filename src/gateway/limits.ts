import { StartError } from '../errors';

export interface Limits {
  /** Clients that may be logged in, or logging in, at once. The default is 500. */
  readonly maxConnections: number;
  /** The longest request. Bulk copy is read row by row, and there it is the longest row. The default is 32 MiB. */
  readonly maxMessageBytes: number;
  /** The seconds from connecting to being logged in. The default is 15. */
  readonly loginTimeout: number;
  /** The seconds that stopping waits for running requests and open transactions. The default is 30. */
  readonly drainTimeout: number;
}

export const DEFAULT_LIMITS: Limits = {
  maxConnections: 500,
  maxMessageBytes: 32 * 1024 * 1024,
  loginTimeout: 15,
  drainTimeout: 30,
};

/** The longest message of a client that has not logged in. */
export const MAX_LOGIN_BYTES = 128 * 1024;

/** Sockets beyond `maxConnections` that are kept for long enough to be told why they are refused. Any more are closed at once. */
export const SPARE_SOCKETS = 100;

/** A timer cannot wait for longer. */
const MAX_SECONDS = 2_000_000;

export function checkedLimits(given: Partial<Limits>): Limits {
  const limit = (name: keyof Limits, least: number, most: number): number => {
    const value = given[name] ?? DEFAULT_LIMITS[name];
    if (typeof value === 'number' && value >= least && value <= most) return value;
    throw new StartError(`${name} is a number from ${least} to ${most}, not ${value}`);
  };
  return {
    maxConnections: limit('maxConnections', 1, 100_000),
    // A binary value is held as twice as many hex digits, and a string has a limit too.
    maxMessageBytes: limit('maxMessageBytes', 512, 250 * 1024 * 1024),
    loginTimeout: limit('loginTimeout', 0.1, MAX_SECONDS),
    drainTimeout: limit('drainTimeout', 0, MAX_SECONDS),
  };
}
