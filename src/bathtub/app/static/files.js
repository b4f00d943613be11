// Hand a file to the browser to save.

import { make } from "./dom.js";
import { complain } from "./problems.js";

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Save the file in a reply that is on its way. */
export function download(reply, { name, labels } = {}) {
  reply.then((file) => {
    const text = atob(file.content), bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    save(name ?? file.name, new Blob([bytes]));
  }, (problem) => complain(problem, labels));
}
