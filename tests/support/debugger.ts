import { until } from "./wait.ts";

/** Attaches as Chrome and VS Code do. */
export async function attach(address) {
  const [target] = await until(async () => {
    const targets = await (await fetch(`http://${address}/json/list`)).json();
    return targets.length > 0 && targets;
  });
  const socket = new WebSocket(target.webSocketDebuggerUrl), heard = [];
  socket.onmessage = ({ data }) => heard.push(JSON.parse(data));
  const closed = new Promise((resolve) => socket.onclose = resolve);
  await new Promise((resolve) => socket.onopen = resolve);
  let lastId = 0;
  return {
    url: target.url,
    closed,
    paused: async () => (await until(() => heard.find(({ method }) => method === "Debugger.paused"))).params,
    async ask(method, params) {
      const id = ++lastId;
      socket.send(JSON.stringify({ id, method, params }));
      return (await until(() => heard.find((reply) => reply.id === id))).result;
    },
  };
}
