// Calls to the server, and the keys that they carry.

import { index } from "./state.js";

export class ApiError extends Error {
  constructor(status, { code, message }) {
    super(message);
    Object.assign(this, { status, code });
  }
}

const held = new Map();

/** Keys last as long as the tab. Where the browser blocks storage, they last as long as the page. */
export const keys = {
  get(role) {
    try {
      return held.get(role) ?? sessionStorage.getItem(`gramcart.${role}`);
    } catch {
      return null;
    }
  },
  set(role, key) {
    held.set(role, key);
    try {
      sessionStorage.setItem(`gramcart.${role}`, key);
    } catch {}
  },
};

export const indexPath = (rest, name = index) => `indexes/${encodeURIComponent(name)}/${rest}`;

export async function call(
  method,
  path,
  { json, body, signal, key = keys.get("admin") || keys.get("search") } = {},
) {
  if (/[^!-~]/.test(key ?? ""))
    throw new ApiError(401, { message: "A key has no spaces or accented letters." });
  const headers = {
    ...(key && { Authorization: `Bearer ${key}` }),
    ...(json && { "Content-Type": "application/json" }),
  };
  const response = await fetch(path, { method, headers, signal, body: body ?? JSON.stringify(json) }).catch(
    () => {
      throw new ApiError(0, { message: "The server cannot be reached. Check that it is running." });
    },
  );
  const reply = await response.json().catch(() => null);
  if (response.ok && reply) return reply;
  throw new ApiError(response.status, reply?.error ?? { message: `The server answered ${response.status}.` });
}

/** Makes `run(load, show, fail)`. Each run cancels the one before, so a slow reply never replaces a newer one. */
export function newestOnly() {
  let controller;
  return async (load, show, fail) => {
    controller?.abort();
    const { signal } = (controller = new AbortController());
    try {
      const loaded = await load(signal);
      if (!signal.aborted) show(loaded);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (!signal.aborted) fail(error);
    }
  };
}
