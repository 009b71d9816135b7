/** Memory that two processes map, through Linux's `memfd`. It needs FFI, and is left out where there is none. @module */
import { withGlibc } from "../support/glibc.ts";

const SYMBOLS = {
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  ftruncate: { parameters: ["i32", "i64"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  mmap: { parameters: ["pointer", "usize", "i32", "i32", "i32", "i64"], result: "isize" },
  munmap: { parameters: ["buffer", "usize"], result: "i32" },
} as const;

type Libc = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

const MFD_CLOEXEC = 1, MFD_ALLOW_SEALING = 2, F_ADD_SEALS = 1033;
/** The seals against shrinking, growing, and more seals. Pages that a child cut off would kill the parent. */
const FIXED_SIZE = 1 | 2 | 4;
const O_RDWR = 2, READ_WRITE = 3, MAP_SHARED = 1;

/** The parent's side. Nothing may touch `pages` once this is disposed of. */
export interface SharedPages extends Disposable {
  pages: ArrayBuffer;
  /** The file by which a child finds them. */
  path: string;
}

export function createSharedPages(bytes: number): SharedPages | undefined {
  return withLibc((libc) => {
    const fd = libc.memfd_create(cString("shinar"), MFD_CLOEXEC | MFD_ALLOW_SEALING);
    const sealed = libc.ftruncate(fd, BigInt(bytes)) === 0 && libc.fcntl(fd, F_ADD_SEALS, FIXED_SIZE) === 0;
    const pages = sealed ? map(libc, fd, bytes) : undefined;
    if (!pages) return void libc.close(fd);
    const release = (libc: Libc): number => libc.munmap(pages, BigInt(bytes)) | libc.close(fd);
    return { pages, path: `/proc/${Deno.pid}/fd/${fd}`, [Symbol.dispose]: () => void withLibc(release) };
  });
}

/** The child's side, which stays mapped to its end. No function of the C library stays bound. */
export function mapSharedPages(path: string, bytes: number): ArrayBuffer | undefined {
  return withLibc((libc) => {
    const fd = libc.open(cString(path), O_RDWR), pages = map(libc, fd, bytes);
    libc.close(fd);
    return pages;
  });
}

function map(libc: Libc, fd: number, bytes: number): ArrayBuffer | undefined {
  const address = BigInt(libc.mmap(null, BigInt(bytes), READ_WRITE, MAP_SHARED, fd, 0n));
  return address === -1n
    ? undefined
    : Deno.UnsafePointerView.getArrayBuffer(Deno.UnsafePointer.create(address)!, bytes);
}

const cString = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(`${text}\0`);

const withLibc = <T>(use: (libc: Libc) => T): T | undefined => withGlibc(SYMBOLS, use);
