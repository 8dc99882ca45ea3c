/** The bytes of a binary value, which the backend gives as `\x` and hex digits. */
export const bytesOf = (value: string): Buffer => Buffer.from(value.slice(2), 'hex');

export const binaryValue = (bytes: Buffer): string => `\\x${bytes.toString('hex')}`;
