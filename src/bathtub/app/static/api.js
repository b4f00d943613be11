// Talk to the server: one request at a time, with its progress, and cancelling.

import { byId } from "./dom.js";

const headers = { "Bathtub-Tab": crypto.randomUUID() };
const PATIENCE = 300; // milliseconds before work is announced
const STOPPED = "bathtub cannot be reached. Start bathtub serve again, then try again.";
const FULL = "This file does not fit in the memory that the app may hold. Start bathtub serve with a larger --max-memory.";

/** Something to tell the user, perhaps with `choices`. */
export class Problem extends Error {
  constructor({ error, choices = [], cancelled = false }) {
    super(error);
    Object.assign(this, { choices, cancelled });
  }
}

let queue = Promise.resolve();
let generation = 0;
let waiting = 0;

async function post(path, body, method = "POST") {
  const response = await fetch(path, { method, headers, body, keepalive: method === "DELETE" });
  if (!response.ok) throw new Problem({ error: await response.text() });
  return response;
}

export const openTab = async () => (await post("api/tab")).json();

/** The last line of a response. Those before it are steps. */
async function replyIn(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "", reply = { error: STOPPED };
  for (let part; !(part = await reader.read()).done;) {
    const lines = part.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop();
    for (const line of lines.map((text) => JSON.parse(text))) {
      if (line.step) byId("step").textContent = `${line.step}…`;
      else reply = line;
    }
  }
  return reply;
}

async function exchange(body, file, isWanted) {
  const send = async (...request) => {
    const reply = isWanted() && (await replyIn(await post(...request)));
    if (!isWanted()) throw new Problem({ error: "Cancelled.", cancelled: true });
    if (reply.error) throw new Problem(reply);
    return reply;
  };
  for (let uploads = 0; ; uploads++) {
    const reply = await send("api/ask", body);
    if (!reply.needs_upload) return reply;
    if (uploads === 2) throw new Problem({ error: FULL });
    byId("step").textContent = `Opening ${file.name}…`;
    await send(`api/upload?${new URLSearchParams({ id: file.id, name: file.name })}`, file.blob);
  }
}

/** The reply to a request, with `again` to repeat it with changes. Rejects with a Problem. */
export function ask({ file, ...request }) {
  const source = file && { id: file.id, example: file.example };
  const body = JSON.stringify({ ...request, source }), mine = generation;
  const turn = queue.then(async () => {
    byId("step").textContent = "Working…";
    const timer = setTimeout(() => { byId("work").hidden = false; }, PATIENCE);
    try {
      const reply = await exchange(body, file, () => mine === generation);
      return { ...reply, again: (changes) => ask({ ...JSON.parse(body), file, ...changes }) };
    } catch (error) {
      throw error instanceof Problem ? error : new Problem({ error: STOPPED });
    } finally {
      clearTimeout(timer);
      if (--waiting === 0) byId("work").hidden = true;
      document.body.ariaBusy = waiting > 0;
    }
  });
  waiting += 1;
  document.body.ariaBusy = true;
  queue = turn.catch(() => {});
  return turn;
}

/** End the work in hand, by ending the process that does it, and start a fresh one. */
export function cancel() {
  if (!waiting) return;
  generation += 1;
  const restarted = post("api/tab", null, "DELETE").then(openTab);
  queue = Promise.allSettled([queue, restarted]);
}

/** A function that runs `work`, and if called meanwhile, runs it once more afterwards. */
export function latest(work) {
  let running = false, again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}

byId("cancel").addEventListener("click", cancel);
addEventListener("keydown", ({ key }) => key === "Escape" && !byId("work").hidden && cancel());
addEventListener("pagehide", () => post("api/tab", null, "DELETE").catch(() => {}));
