/** The first three groups travel with their lowest byte first. */
function swapped(bytes: Buffer): Buffer {
  bytes.subarray(0, 4).swap32();
  bytes.subarray(4, 8).swap16();
  return bytes;
}

export const GUID_BYTES = 16;

export const guidBytes = (text: string): Buffer => swapped(Buffer.from(text.replaceAll('-', ''), 'hex'));

export const guidText = (bytes: Buffer): string =>
  swapped(Buffer.from(bytes))
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
