import { BlockList, isIPv6 } from 'node:net';
import { StartError } from '../errors';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export interface Protection {
  readonly hasTls: boolean;
  readonly allowsPlaintext: boolean;
  /** The embedded engine has none. */
  readonly checksPasswords: boolean;
}

/** Refuses an IP address that would let passwords and rows out on a network by accident. */
export function checkExposure(address: string, { hasTls, allowsPlaintext, checksPasswords }: Protection): void {
  if (hasTls && allowsPlaintext) throw new StartError('Choose a certificate or --allow-plaintext, not both');
  if (LOOPBACK.check(address, isIPv6(address) ? 'ipv6' : 'ipv4') || allowsPlaintext) return;
  if (!hasTls) {
    throw new StartError(
      `${address} is not a loopback address. Give --tls-cert and --tls-key, or --allow-plaintext if the network is trusted`,
    );
  }
  if (!checksPasswords) throw new StartError(`The embedded engine lets anyone in, so ${address} needs --database`);
}
