import { decompressorOf } from "../../files/block_compression.ts";
import type { ByteSource } from "../../files/byte_source.ts";
import { Cursor } from "../../files/cursor.ts";
import { Damage, Incomplete } from "../../files/damage.ts";
import type { LogSession } from "../log_session.ts";
import type { LogRecord } from "../record.ts";
import { RosTranslator, type Topic } from "./translator.ts";

const MAGIC = "#ROSBAG V2.0\n";
const MESSAGE = 2, BAG_HEADER = 3, INDEX = 4, CHUNK = 5, CHUNK_INFO = 6, CONNECTION = 7;

/** A record's own header is short. The text of a type is in its data. */
const MAX_HEADER_BYTES = 65_536;

const INDEX_ENTRY_BYTES = 12;

/** Streams a ROS 1 bag from its start, so that it needs no index. */
export async function* readLog(source: ByteSource, session: LogSession): AsyncGenerator<LogRecord[]> {
  const version = new TextDecoder().decode(source.bytes.subarray(0, MAGIC.length));
  if (version !== MAGIC) throw new Damage(`it starts with "${version.trim()}", and only bags of version 2.0 are read`);
  source.consume(MAGIC.length);
  source.reusesMemory = true;
  const ros = session.ros ??= new RosTranslator(session), bag = new BagParser(ros, source);
  for await (const _ of source.records((cursor) => bag.read(cursor))) {
    if (bag.abandoned) break;
    await bag.openChunk();
    yield ros.take();
  }
  if (!bag.hasHeader) throw new Damage("the record that every bag starts with is missing", MAGIC.length);
  if (source.bytes.length > 0 && source.offset < bag.indexAt && bag.indexAt < source.length) {
    throw new Damage("a record claims more bytes than the file holds", source.offset);
  }
  if (bag.indexAt === 0 && source.bytes.length === 0) {
    session.report.note("index", "The bag has no index: its recording did not end normally.");
  } else if (source.bytes.length > 0 || source.cutOff || bag.chunksToIndex > 0) session.report.cutOff = true;
}

class BagParser {
  hasHeader = false;
  indexAt = 0;
  chunksToIndex = 0;
  /** Whether it has met what a recorder left unfinished. */
  abandoned = false;
  readonly #topics = new Map<number, Topic>();
  #chunk: { compression: string; size: number; bytes: Uint8Array; offset: number } | undefined;

  constructor(private readonly ros: RosTranslator, private readonly source: ByteSource) {}

  /** Reads one record, and returns whether to pause after it. */
  read(cursor: Cursor, nested = false): boolean {
    const { bytes, view } = cursor, start = cursor.at, headerBytes = cursor.u32();
    if (headerBytes === 0 && !nested && (this.indexAt === 0 || this.indexAt > this.source.length)) {
      return this.abandoned = true;
    }
    if (headerBytes > MAX_HEADER_BYTES) throw damage(`a record's header claims ${headerBytes} bytes`, cursor, start);
    const header = cursor.skip(headerBytes), end = cursor.at, length = cursor.u32();
    // Nearly all records are messages, so their three fields are found without making a string.
    let op = 0, connection = -1, time = 0, count = Infinity;
    for (let at = header, size; at + 8 <= end && (size = view.getUint32(at, true)) <= end - at - 4; at += 4 + size) {
      const initial = bytes[at + 4];
      if (size === 4 && initial === 0x6f) op = bytes[at + 7];
      else if (size === 9 && initial === 0x63) connection = view.getUint32(at + 9, true);
      else if (size === 10 && initial === 0x63) count = view.getUint32(at + 10, true);
      else if (size === 13 && initial === 0x74) {
        time = view.getUint32(at + 9, true) + view.getUint32(at + 13, true) / 1e9;
      }
    }
    if (op === INDEX) {
      // Early recorders gave an index too great a length, which ROS's own readers never look at.
      cursor.skip(Math.min(length, count * INDEX_ENTRY_BYTES));
      return false;
    }
    if (op !== MESSAGE) return this.#readOther(op, connection, bytes.subarray(header, end), length, cursor, nested);
    const topic = this.#topics.get(connection), data = cursor.skip(length);
    if (!topic) throw damage(`a message is on connection ${connection}, which was not declared`, cursor, start);
    this.ros.add(topic, time, cursor, data);
    return false;
  }

  /** Reads the records of the compressed chunk at which `read` paused. */
  async openChunk(): Promise<void> {
    if (!this.#chunk) return;
    const { compression, size, bytes, offset } = this.#chunk;
    this.#chunk = undefined;
    try {
      const cursor = new Cursor((await decompressorOf(compression))(bytes, size));
      while (cursor.at < cursor.end) this.read(cursor, true);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      throw new Damage(error instanceof Incomplete ? "a record runs past the end of its chunk" : error.message, offset);
    }
  }

  #readOther(op: number, id: number, header: Uint8Array, length: number, cursor: Cursor, nested: boolean): boolean {
    const start = cursor.at - header.length - 8, field = fieldsOf(header, cursor, start);
    if (op === CHUNK && !nested) {
      const compression = field("compression", textOf);
      // The records of a plain chunk are read as they come, so that a cut loses only the last.
      if (compression === "none") return false;
      if (length === 0) return this.abandoned = true;
      const size = field("size", (value) => value.u32());
      this.#chunk = { compression, size, bytes: cursor.take(length), offset: cursor.base + start };
      return true;
    }
    const data = cursor.take(length);
    if (op === CHUNK_INFO) this.chunksToIndex--;
    else if (op === BAG_HEADER) {
      this.hasHeader = true;
      this.indexAt = field("index_pos", (value) => Number(value.u64()));
      this.chunksToIndex = field("chunk_count", (value) => value.u32());
      if (field("encryptor", textOf, "")) throw new Damage("it is encrypted");
    } else if (op !== CONNECTION) throw damage(`a record is of the unknown kind ${op}`, cursor, start);
    else if (!this.#topics.has(id)) {
      const about = fieldsOf(data, cursor, start), definition = about("message_definition", textOf, "");
      this.#topics.set(id, this.ros.topic(field("topic", textOf), about("type", textOf), false, definition));
    }
    return false;
  }
}

const textOf = (value: Cursor): string => value.text(value.end);

/** Reads the field of a name. It throws if that is damaged, or missing with no `otherwise`. */
type FieldReader = <T>(name: string, read: (value: Cursor) => T, otherwise?: T) => T;

/** Splits a run of `name=value` fields. */
function fieldsOf(bytes: Uint8Array, record: Cursor, start: number): FieldReader {
  const fields = new Map<string, Uint8Array>(), cursor = new Cursor(bytes);
  const whole = <T>(what: string, read: () => T): T => {
    try {
      return read();
    } catch {
      throw damage(`a record's ${what} is missing or damaged`, record, start);
    }
  };
  while (cursor.at < cursor.end) {
    const field = whole("header", () => cursor.take(cursor.u32())), equals = Math.max(0, field.indexOf(0x3d));
    fields.set(new Cursor(field).text(equals), field.subarray(equals + 1));
  }
  return (name, read, otherwise) =>
    !fields.has(name) && otherwise !== undefined
      ? otherwise
      : whole(`field "${name}"`, () => read(new Cursor(fields.get(name)!)));
}

function damage(clause: string, cursor: Cursor, start: number): Damage {
  return new Damage(clause, cursor.base + start);
}
