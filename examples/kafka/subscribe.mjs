// Acts as a node until SIGINT or SIGTERM. It prints a line for each update, with sizes in place of values, and
// acknowledges it. The join token is needed only while the identity file does not exist. Keep that file as a password.
//
//   STARK_JOIN_TOKEN=… node subscribe.mjs kafka-client.properties identity.json

import { setTimeout as sleep } from 'node:timers/promises';
import { followDeliveries } from './deliveries.mjs';
import { loadOrEnrol } from './identity.mjs';
import { connectInbox, refusal } from './inbox.mjs';
import { run } from './program.mjs';
import { loadSettings } from './settings.mjs';

const HEARTBEAT_MS = 5000;
const RETRY_MS = 1000;

/** @typedef {import('./deliveries.mjs').Update} Update */

await run(async (program) => {
  const [propertiesFile, identityFile] = process.argv.slice(2);
  if (!identityFile) throw new Error('Usage: STARK_JOIN_TOKEN=… node subscribe.mjs PROPERTIES_FILE IDENTITY_FILE');

  /** @type {Promise<number>} */
  const stopped = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => resolve(0));
  });
  const settings = await loadSettings(propertiesFile);
  const publish = await connectInbox(settings, program);
  // A signal waits for this, since an enrolment that is cut off has spent its join token for nothing.
  const identity = await loadOrEnrol(identityFile, process.env.STARK_JOIN_TOKEN, publish);
  return Promise.race([stopped, serve(settings, program, identity, publish)]);
});

/**
 * @param {import('./settings.mjs').Settings} settings
 * @param {import('./program.mjs').Program} program
 * @param {import('./identity.mjs').Identity} identity
 * @param {import('./inbox.mjs').Publish} publish
 * @returns {Promise<never>}
 */
async function serve(settings, program, identity, publish) {
  const heartbeat = async () => {
    const outcome = await post(publish, identity.token, '/api/nodes/heartbeat', '');
    if (!outcome.reply.success) throw new Error(`A heartbeat was refused: ${refusal(outcome)}`);
    setTimeout(() => heartbeat().catch(program.fail), HEARTBEAT_MS);
  };
  const [nextUpdate] = await Promise.all([followDeliveries(settings, program, identity), heartbeat()]);
  console.log(`online as ${identity.name}`);

  for (;;) {
    const update = await nextUpdate();
    console.log(describe(update));
    if (update.kind === 'removed') continue;
    const outcome = await post(publish, identity.token, '/api/nodes/report', JSON.stringify(report(update)));
    if (!outcome.reply.success) console.error(`The report on pod ${update.podId} was refused: ${refusal(outcome)}`);
  }
}

/**
 * Tries until there is a definite answer. Heartbeats and reports are safe to repeat.
 * @param {import('./inbox.mjs').Publish} publish
 * @param {string} token
 * @param {string} path
 * @param {string} body
 */
async function post(publish, token, path, body) {
  for (; ; await sleep(RETRY_MS)) {
    try {
      const outcome = await publish(token, 'POST', path, body);
      if (outcome.status < 500 && outcome.status !== 408 && outcome.status !== 429) return outcome;
      console.error(`Trying ${path} again: ${refusal(outcome)}`);
    } catch (error) {
      console.error(`Trying ${path} again: ${error}`);
    }
  }
}

/** @param {Update} update */
function describe(update) {
  if (update.kind !== 'run') return `${update.kind} ${update.podId}`;
  const { env, volumes } = update.payload;
  const versions = update.secrets.map(({ name, version }) => `${name}@${version}`).join(',');
  const files = volumes.flatMap(({ mountPath, files }) => sizes(files, `${mountPath}/`));
  return ['run', update.podId, versions, ...sizes(env, ''), ...files].filter(Boolean).join(' ');
}

/**
 * @param {Record<string, Buffer>} values
 * @param {string} prefix
 */
function sizes(values, prefix) {
  return Object.keys(values).sort().map((name) => `${prefix}${name}(${values[name].length} bytes)`);
}

/** @param {Exclude<Update, { kind: 'removed' }>} update */
function report(update) {
  const { podId, namespace } = update;
  if (update.kind === 'stop') return { podId, namespace, status: 'stopped', held: [] };
  // While a secret is left out, no process may be started.
  if (update.hold) return { podId, namespace, status: 'starting', message: update.hold, held: update.secrets };
  return { podId, namespace, status: 'running', held: update.secrets };
}
