/** How RTPS names participants and their endpoints. @module */

/** The 12 bytes that name a participant, in hex. */
export type Prefix = string;

/** A prefix and the 4 bytes of an entity, in hex. */
export type Guid = string;

export const VENDOR = { cyclone: 0x0110, fastDds: 0x010f } as const;

/** The entities that every participant has. A built-in reader has its writer's id, with the kind 0xc7. */
export const ENTITY = {
  unknown: 0,
  participant: 0x1c1,
  livelinessWriter: 0x200c2,
  participantsWriter: 0x100c2,
  publicationsWriter: 0x3c2,
  subscriptionsWriter: 0x4c2,
} as const;

/** The last byte of an entity's id, for topics without keys. */
export const KIND = { writer: 0x03, reader: 0x04 } as const;

export function builtInReaderOf(writer: number): number {
  return writer & ~0xff | 0xc7;
}

export function guidOf(prefix: Prefix, entity: number): Guid {
  return prefix + entity.toString(16).padStart(8, "0");
}

export function prefixOf(guid: Guid): Prefix {
  return guid.slice(0, 24);
}

export function entityOf(guid: Guid): number {
  return parseInt(guid.slice(24), 16);
}

/** It starts with the id of an unknown vendor. */
export function randomPrefix(): Prefix {
  return "0000" + crypto.getRandomValues(new Uint8Array(10)).toHex();
}
