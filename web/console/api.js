// The token is kept for this tab alone. There are no cookies, so another site can ride on no session.
const TOKEN = 'stark-token';

let position = '';

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;

/** @param {string | null} token */
export function useToken(token) {
  if (token === null) sessionStorage.removeItem(TOKEN);
  else sessionStorage.setItem(TOKEN, token);
}

/**
 * @param {string} path
 * @param {Record<string, string | number | null | undefined>} query What is empty is left out.
 */
export function withQuery(path, query) {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** @typedef {{body?: object, headers?: Record<string, string>, signal?: AbortSignal}} Options */

/**
 * @param {string} method
 * @param {string} path
 * @param {Options} options
 */
export async function send(method, path, { body, headers, signal } = {}) {
  const all = { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}`, 'Content-Type': 'application/json', 'X-Stark-Position': position, ...headers };
  const response = await fetch(path, { method, headers: all, body: JSON.stringify(body), signal }).catch(() => {
    throw new Error(`The server does not answer.${method === 'GET' ? '' : ' The change may or may not have been made.'}`);
  });
  if (response.ok) {
    position = response.headers.get('X-Stark-Position') ?? position;
    return response;
  }
  const reason = await response.json().then((reply) => reply.error.message, () => `the server answered ${response.status}`);
  if (response.status === 401 && hasToken()) {
    useToken(null);
    dispatchEvent(new CustomEvent('signedout', { detail: reason }));
  }
  throw new Error(reason);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<any>} The reply's data.
 */
export const call = async (method, path, options) => (await (await send(method, path, options)).json()).data;

/** @param {string} path */
export const get = (path) => call('GET', path);

/**
 * Reads a stream of JSON lines to its end, and keeps only the last ones.
 * @param {string} method
 * @param {string} path
 * @param {number} most
 * @param {Options} options
 * @returns {Promise<{rows: any[], total: number}>}
 */
export async function lastLines(method, path, most, options) {
  const reader = (await send(method, path, options)).body?.pipeThrough(new TextDecoderStream()).getReader();
  /** @type {any[]} */
  let rows = [];
  let total = 0;
  let rest = '';
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    const more = lines.filter(Boolean).map((line) => JSON.parse(line));
    total += more.length;
    rows = rows.concat(more).slice(-most);
  }
  if (rows.at(-1)?.error) throw new Error(rows.at(-1).error);
  return { rows, total };
}
