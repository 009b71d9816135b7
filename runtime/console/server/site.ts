/** The console's routes. Every one needs a token. @module */
import { setPriority } from "node:os";
import { bundled } from "../../bundle/twins.ts";
import { messageOf } from "../../support/errors.ts";
import type { Remote } from "../../support/rpc.ts";
import type { Control } from "../control.ts";
import type { ServerExtension } from "../extension.ts";
import { type Access, PROTOCOL } from "../protocol.ts";
import { accessOf, foreignness, tokenOf } from "./access.ts";
import { FOXGLOVE_ORIGINS, FOXGLOVE_PROTOCOLS, serveFoxglove } from "./foxglove.ts";
import { Hub } from "./hub.ts";
import { formatMetrics } from "./metrics.ts";
import { Outbox } from "./outbox.ts";
import { bundleOf, pageOf, TOKEN_PAGE } from "./page.ts";
import { Session } from "./session.ts";
import type { Settings } from "./settings.ts";

const MAX_CLIENTS = 64;

/** Seconds that a client may leave a ping unanswered. */
const IDLE_TIMEOUT = 120;

/** How far this thread gives way to the actors, as a nice value. It carries the emergency stop, so not far. */
const NICENESS = 5;

const HEADERS = {
  "cache-control": "no-store",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
    "frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
};

export interface Site {
  hub: Hub;
  respond(request: Request, peer: string): Promise<Response>;
  close(): Promise<void>;
}

type Route = (request: Request, access: Access, peer: string) => Response | Promise<Response>;

export async function openSite(settings: Settings, control: Remote<Control>): Promise<Site> {
  // Only on Linux is a priority the thread's own.
  if (Deno.build.os === "linux") quietlyYield();
  const extension: ServerExtension = (await import(bundled(settings.modules.server).href)).default;
  const hub = new Hub(control, settings, extension);
  const clients = new Set<Outbox>();

  const socketRoute =
    (protocols: string[], serve: (outbox: Outbox, access: Access, peer: string) => void): Route =>
    async (request, access, peer) => {
      const offered = request.headers.get("sec-websocket-protocol")?.split(/\s*,\s*/) ?? [];
      const protocol = protocols.find((known) => offered.includes(known));
      if (!protocol || request.headers.get("upgrade")?.toLowerCase() !== "websocket") {
        return reply(400, `Open a WebSocket with the subprotocol ${protocols[0]}.`);
      }
      if (clients.size >= MAX_CLIENTS) return reply(503, `The console has its limit of ${MAX_CLIENTS} clients.`);
      await hub.monitor.refresh();
      const { socket, response } = Deno.upgradeWebSocket(request, { protocol, idleTimeout: IDLE_TIMEOUT });
      const outbox = new Outbox(socket);
      clients.add(outbox);
      outbox.closed.addEventListener("abort", () => clients.delete(outbox));
      socket.onopen = () => serve(outbox, access, peer);
      return response;
    };
  const asset = (name: "js" | "css", type: string): Route => async (request) => {
    const { hash, ...files } = await bundleOf(settings.modules);
    const headers = { etag: `"${hash}"`, "cache-control": "private, no-cache" };
    const known = request.headers.get("if-none-match")?.includes(hash);
    return known ? reply(304, null, type, headers) : reply(200, files[name], type, headers);
  };

  const routes: Record<string, Route> = {
    "/": (request) => reply(200, pageOf(tokenOf(request)), "text/html"),
    "/console.js": asset("js", "text/javascript"),
    "/console.css": asset("css", "text/css"),
    "/ws": socketRoute([PROTOCOL], (outbox, access, peer) => new Session(hub, outbox, access, peer)),
    "/foxglove": socketRoute(FOXGLOVE_PROTOCOLS, (outbox) => serveFoxglove(hub, outbox)),
    "/metrics": async () =>
      reply(200, formatMetrics(await control.census(), clients.size), "text/plain; version=0.0.4"),
    async "/healthz"() {
      const actors = (await control.census()).actors.map(({ status }) => status);
      const any = (...statuses: string[]): boolean => actors.some(({ status }) => statuses.includes(status));
      const status = any("failed") ? "failed" : any("degraded", "restarting", "starting") ? "degraded" : "ok";
      const health = { status, actors: Object.fromEntries(actors.map(({ name, status }) => [name, status])) };
      return reply(status === "failed" ? 503 : 200, JSON.stringify(health), "application/json");
    },
  };

  async function respond(request: Request, peer: string): Promise<Response> {
    const path = URL.parse(request.url)?.pathname ?? "";
    const problem = foreignness(request, settings, path === "/foxglove" ? FOXGLOVE_ORIGINS : []);
    if (problem) return reply(403, problem);
    const access = accessOf(tokenOf(request), settings);
    if (!access) {
      const challenge = { "www-authenticate": "Bearer" };
      if (path === "/") return reply(401, TOKEN_PAGE, "text/html", challenge);
      return reply(401, "The token is wrong or missing.", "text/plain", challenge);
    }
    if (!Object.hasOwn(routes, path)) return reply(404, `The routes are ${Object.keys(routes).join(", ")}.`);
    if (!["GET", "HEAD"].includes(request.method)) return reply(405, "Use GET.", "text/plain", { allow: "GET, HEAD" });
    try {
      return await routes[path](request, access, peer);
    } catch (error) {
      control.log("error", `Cannot serve ${path}: ${messageOf(error)}`);
      return reply(500, messageOf(error));
    }
  }

  return { hub, respond, close: async () => void await Promise.all([...clients].map((client) => client.finish())) };
}

function quietlyYield(): void {
  try {
    setPriority(NICENESS);
  } catch {
    // The whole run is nicer than that already.
  }
}

function reply(status: number, body: string | null, type = "text/plain", headers = {}): Response {
  return new Response(body, { status, headers: { ...HEADERS, "content-type": `${type}; charset=utf-8`, ...headers } });
}
