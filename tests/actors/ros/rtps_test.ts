/** The protocol alone, on a network and a clock that exist only here. @module */
import assert from "node:assert/strict";
import { mock } from "node:test";
import { seededRandom } from "shinar";
import { readIdentity, UNKNOWN_CALL, withIdentity } from "../../../actors/ros/graph/call_identity.ts";
import { LIMITS } from "../../../actors/ros/rtps/limits.ts";
import { Outbox } from "../../../actors/ros/rtps/outbox.ts";
import { parseMessage } from "../../../actors/ros/rtps/parse.ts";
import { simulatedNetwork as network } from "../../support/rtps_network.ts";
const TOPIC = { topic: "numbers", type: "Number", reliable: true, durable: false };

const numbered = (number, bytes = 8) => ({
  payload: new Uint8Array(Uint32Array.from({ length: bytes / 4 }, (_, at) => number + at).buffer),
});

function listen(participant, options, net) {
  const heard = [];
  participant.createReader({ ...TOPIC, ...options }, ({ payload }) => {
    const words = new Uint32Array(payload.slice().buffer);
    assert(words.every((word, at) => word === words[0] + at));
    heard.push(Object.assign(Object(words[0]), { at: net.now }));
  });
  return heard;
}

const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);

Deno.test("with a tenth of all datagrams lost, a reliable topic loses nothing, and nothing is a second late", () => {
  for (const seed of range(0, 10)) {
    const net = network({ loss: 0.1, seed }),
      writer = net.join().createWriter(TOPIC),
      heard = listen(net.join(), {}, net);
    const sentAt = [];
    net.pass(1);
    for (const number of range(0, 150)) {
      sentAt.push(net.now);
      writer.write(numbered(number, number % 50 === 7 ? 300_000 : 8));
      net.pass(number % 25 === 24 ? 1.5 : 0.01);
    }
    assert.deepEqual(heard.map(Number), range(0, 150));
    assert(heard.every(({ at }, number) => at - sentAt[number] < 1));
    assert(writer.settled);
  }
});

Deno.test("a participant with nothing to do wakes only to announce itself, every 2 s", () => {
  const net = network(), participants = [net.join(), net.join()];
  const writer = participants[0].createWriter(TOPIC), heard = listen(participants[1], {}, net);
  net.pass(1);
  writer.write(numbered(1));
  net.pass(4);
  const ticks = participants.map((participant) => mock.method(participant, "tick").mock);
  net.pass(60);
  assert.deepEqual([heard.length, ...ticks.map((tick) => tick.callCount())], [1, 30, 30]);
});

Deno.test("a peer that asks for liveliness messages is told that there are none, so that it stops asking", () => {
  const net = network(), [asked, peer] = [net.join(), net.join()];
  const ends = { reader: 0x200c7, writer: 0x200c2 };
  net.pass(1);
  net.sent.length = 0;
  const outbox = new Outbox(Uint8Array.fromHex(peer.prefix), (datagram) => asked.receive(datagram, "10.0.0.1"));
  outbox.acknack(peer.peers[0].metaRoute, ends, 0, [], false);
  outbox.flush();
  const [{ kind, reader, writer, first, last, final }] = parseMessage(net.sent[0], peer.prefix).submessages;
  assert.deepEqual([kind, { reader, writer }, first, last, final], ["heartbeat", ends, 1, 0, true]);
});

Deno.test("a late reader gets a durable writer's last samples if it is durable too, and otherwise only new ones", () => {
  const net = network(), writer = net.join().createWriter({ ...TOPIC, durable: true, depth: 3 });
  for (const number of range(0, 10)) writer.write(numbered(number));
  const late = [{ durable: true }, { durable: true, reliable: false }, {}].map((qos) => listen(net.join(), qos, net));
  net.pass(1);
  writer.write(numbered(10));
  net.pass(1);
  assert.deepEqual([late[0], late[2]].map((heard) => heard.map(Number)), [[7, 8, 9, 10], [10]]);
  assert.equal(Number(late[1].at(-1)), 10);
});

Deno.test("a reader gets nothing from a writer that offers less than it asks for, or has another type", () => {
  const net = network(), writer = net.join().createWriter({ ...TOPIC, reliable: false }), other = net.join();
  const asks = [{}, { reliable: false, durable: true }, { reliable: false, type: "Other" }, { reliable: false }];
  const heard = asks.map((options) => listen(other, options, net));
  net.pass(1);
  writer.write(numbered(1));
  net.pass(1);
  assert.deepEqual(heard.map(({ length }) => length), [0, 0, 0, 1]);
});

Deno.test("after a cut link, a writer of commands repeats only its last", () => {
  const net = network(), writer = net.join().createWriter(TOPIC), heard = listen(net.join(), {}, net);
  writer.backlog = 1;
  net.pass(1);
  net.loss = 1;
  for (const number of range(0, 5)) writer.write(numbered(number));
  net.pass(2);
  net.loss = 0;
  net.pass(1);
  assert.deepEqual(heard.map(Number), [4]);
});

Deno.test("a peer is forgotten when it leaves or its lease ends, and found again when it is back", () => {
  const net = network(), [own, silent, leaving] = [net.join(), net.join(), net.join()];
  const writer = silent.createWriter(TOPIC), heard = listen(own, {}, net);
  net.pass(1);
  leaving.leave();
  leaving.cut = silent.cut = true;
  net.pass(5);
  assert.deepEqual(own.peers.map(({ prefix }) => prefix), [silent.prefix]);
  net.pass(6);
  assert.equal(own.peers.length, 0);
  silent.cut = false;
  net.pass(3);
  writer.write(numbered(5));
  net.pass(1);
  assert.deepEqual(heard.map(Number), [5]);
});

Deno.test("fragments that never add up, and a sample over the limit, take no more than the limit and then nothing", () => {
  const net = network(), own = net.join(), other = net.join(), writer = other.createWriter(TOPIC);
  listen(own, {}, net);
  net.pass(1);
  const outbox = new Outbox(Uint8Array.fromHex(other.prefix), (datagram) => own.receive(datagram, "10.0.0.1"));
  const ends = { reader: 0, writer: parseInt(writer.info.guid.slice(24), 16) };
  for (const [seq, length] of [[1, LIMITS.sampleBytes + 1], ...range(2, 40).map((seq) => [seq, 20e6])]) {
    outbox.fragment({ fragmentBytes: 1000 }, ends, seq, 0, {
      payload: { length, subarray: () => new Uint8Array(1000) },
    }, 1);
  }
  outbox.flush();
  assert(own.heldBytes > 20e6 && own.heldBytes <= LIMITS.heldBytes && own.drops.overLimit > 30);
  net.pass(6);
  assert.equal(own.heldBytes, 0);
});

Deno.test("damaged datagrams are counted, and make a participant neither throw, nor hang, nor grow", () => {
  const net = network({ loss: 0.2 }), random = seededRandom(7, "fuzz"), pick = (count) => Math.floor(random() * count);
  const [own, other] = [net.join(), net.join()], writers = [own, other].map((it) => it.createWriter(TOPIC));
  for (const participant of [own, other]) participant.createReader(TOPIC, () => {});
  for (const number of range(0, 40)) {
    writers[number % 2].write(numbered(number, number % 7 ? 8 : 20_000));
    net.pass(0.05);
  }
  other.leave();
  const corpus = net.sent.filter((datagram) => datagram.subarray(8, 20).toHex() === other.prefix);
  for (let round = 0; round < Number(Deno.env.get("FUZZ_ROUNDS") ?? 20_000); round++) {
    const whole = corpus[pick(corpus.length)], datagram = whole.slice(0, pick(8) ? undefined : pick(whole.length));
    for (let edits = 1 + pick(4); edits > 0; edits--) {
      const at = pick(Math.min(datagram.length, 300));
      datagram.fill([0, 255, 127, pick(256)][pick(4)], at, at + (pick(3) ? 1 : 4));
    }
    own.receive(datagram, "10.0.0.1");
    assert(own.heldBytes >= 0 && own.heldBytes <= LIMITS.heldBytes && own.peers.length <= LIMITS.peers);
    if (round % 200 === 0) net.pass(0.1);
  }
  assert(own.drops.malformed > 2000);
  other.cut = true;
  net.pass(LIMITS.leaseSeconds + 1);
  assert.deepEqual([own.peers.length, own.heldBytes, writers[0].settled], [0, 0, true]);
});

Deno.test("a call's identity goes to Fast DDS as parameter 0x0083, then 0x800f, and to Cyclone in the body", () => {
  const client = "0102030405060708090a0b0c00000104", payload = Uint8Array.of(0, 1, 0, 0, 9, 0, 0, 0);
  const { inline } = withIdentity(payload, { client, call: UNKNOWN_CALL }, { peer: { vendor: 0x010f } });
  const value = `1800${client}ffffffff00000000`;
  assert.equal(inline.toHex(), `8300${value}0f80${value}01000000`);
  const cyclone = { peer: { vendor: 0x0110 } }, identity = { client: "1122334455667788", call: 258n };
  const sample = withIdentity(payload, identity, cyclone);
  assert.equal(sample.payload.toHex(), "000100001122334455667788020100000000000009000000");
  assert.deepEqual(readIdentity(sample, cyclone), { ...identity, body: payload });
});
