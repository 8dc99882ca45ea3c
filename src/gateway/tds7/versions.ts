/** The releases of the protocol, as numbers that compare in order. TDS 8 is 7.4 inside TLS. */
export const Version = { v71: 0x71, v72: 0x72, v73: 0x73, v74: 0x74 } as const;

const TDS_8 = 0x08000000;
const NEWEST = 0x74000004;

export interface Agreed {
  readonly version: number;
  /** What the server says that it speaks. */
  readonly acknowledged: number;
}

/** Undefined for a client that is too old. */
export function agreeVersion(asked: number): Agreed | undefined {
  if (asked === TDS_8) return { version: Version.v74, acknowledged: TDS_8 };
  const acknowledged = Math.min(asked, NEWEST);
  const version = acknowledged >>> 24;
  if (version < Version.v71) return undefined;
  // The first revision of 7.1 is acknowledged in an older notation.
  return { version, acknowledged: asked === 0x71000000 ? 0x07010000 : acknowledged };
}
