const ADVICE: Readonly<Record<string, string>> = {
  'compress decompress': 'PostgreSQL compresses long values by itself. Unpack stored ones when they are loaded.',
  [`encryptbypassphrase decryptbypassphrase encryptbykey decryptbykey encryptbycert decryptbycert encryptbyasymkey
    decryptbyasymkey signbycert verifysignedbycert key_guid key_id cert_id`]:
    'Use pgp_sym_encrypt and its kin, from the pgcrypto extension. Stored values must be encrypted again.',
  'pwdencrypt pwdcompare': 'Use crypt, from the pgcrypto extension.',
  'current_timezone current_timezone_id': "Read current_setting('TimeZone'), which has IANA's name for the zone.",
  'approx_percentile_cont approx_percentile_disc': "Use PostgreSQL's percentile_cont or percentile_disc.",
};

/** What to do without one of SQL Server's built-ins that is not converted. */
export function adviceFor(name: string): string | undefined {
  return Object.entries(ADVICE).find(([names]) => names.split(/\s+/).includes(name))?.[1];
}
