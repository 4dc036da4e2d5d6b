// The monitor's JSON API, and the token that changes need.
const TOKEN_KEY = "bilayer-token";
const READ_TIMEOUT_MS = 5000;

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} code the HTTP status, or 0 when the monitor did not answer
   */
  constructor(message, code) {
    super(message);
    this.code = code;
  }
}

/**
 * @param {string} path
 * @param {RequestInit} options
 */
async function request(path, options) {
  let response, body;
  try {
    response = await fetch(path, options);
    body = await response.json();
  } catch (error) {
    throw new Refusal("the monitor does not answer; its run may have ended", 0);
  }
  if (!response.ok) throw new Refusal(body.error, response.status);
  return body;
}

/** @param {string} path */
export function get(path) {
  const patience = new AbortController();
  setTimeout(() => patience.abort(), READ_TIMEOUT_MS);
  return request(`api/${path}`, { signal: patience.signal });
}

/**
 * @param {"change" | "reset"} path
 * @param {Change} body
 * @returns {Promise<{frame?: Figure}>}
 */
export function post(path, body) {
  const token = encodeURIComponent(sessionStorage.getItem(TOKEN_KEY) || "");
  return request(`api/${path}`, {
    method: "POST",
    headers: { "Authorization": `Bearer ${token}`, "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });
}

export function hasToken() {
  return Boolean(sessionStorage.getItem(TOKEN_KEY));
}

/** @param {string} token */
export function keepToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token.trim());
}

/** Moves a token out of the address bar, where a screenshot or a copied link would show it. */
export function takeTokenFromAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  keepToken(token);
  history.replaceState(null, "", location.pathname);
}
