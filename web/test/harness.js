// BrowserIT starts a server and names it in STARK_URL. Each file works in a namespace of its own.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';

export const URL = process.env.STARK_URL;
export const NAMESPACE = `w${crypto.randomUUID().slice(0, 8)}`;

export async function request(method, path, body, headers = {}) {
  return fetch(URL + path, { method, body: JSON.stringify(body), headers: { Authorization: `Bearer ${process.env.STARK_TOKEN}`, ...headers } });
}

export async function api(method, path, body) {
  const reply = await (await request(method, `${path}${path.includes('?') ? '&' : '?'}namespace=${NAMESPACE}`, body)).json();
  if (!reply.success) throw new Error(`${method} ${path}: ${reply.error.message}`);
  return reply.data;
}

/** Returns the first value that is truthy. */
export async function eventually(check) {
  for (const end = Date.now() + 60_000; ; await sleep(50)) {
    const value = await check();
    if (value) return value;
    if (Date.now() > end) throw new Error(`it never came true: ${check}`);
  }
}

export const logsOf = async (pod) => (await api('GET', `/api/pods/${pod}/logs`)).entries.map((entry) => entry.message);

export function launch() {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic', '--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'] });
}

/** A page whose uncaught errors, dialogs and breaches of the content security policy are gathered in `faults`. */
export async function open(context, path) {
  const page = await context.newPage();
  page.faults = [];
  page.on('pageerror', (error) => page.faults.push(error.message));
  page.on('dialog', (dialog) => page.faults.push(dialog.message()));
  page.on('console', (message) => /Content Security Policy|Trusted/.test(message.text()) && page.faults.push(message.text()));
  await page.goto(path.startsWith('/') ? URL + path : path);
  return page;
}

export async function screenshot(page, name) {
  mkdirSync('server/target/screenshots', { recursive: true });
  await page.screenshot({ path: `server/target/screenshots/${name}.png`, fullPage: true, caret: 'initial' });
}
