// Runs a pack in a worker inside a sandboxed frame. The frame has an origin of its own, and so no way to the page's storage or
// key. All that a pack can do to the node is a message on its port, and those are checked here, outside the frame.
import { textOf } from '../common/bytes.js';

/** @import { LogBuffer } from './logs.js' */
/** @import { Mounts } from './mounts.js' */
/** @import { Payload } from './records.js' */
/** @typedef {{how: string, failed: boolean}} Exit */

const MAX_CALLS_IN_FLIGHT = 1024;
const RUNTIME = await (await fetch('/web/node/runtime.js')).text();

/**
 * @param {string} podId
 * @param {string} namespace
 * @param {Payload} payload
 */
export function settingsOf(podId, namespace, { spec, env, externalServices }) {
  const externals = externalServices.flatMap(({ name, host, addresses, port }) =>
    Object.entries({ HOST: host ?? addresses[0], PORT: port }).flatMap(([end, value]) => (value ? [[`${name.toUpperCase().replaceAll('-', '_')}_SERVICE_${end}`, String(value)]] : [])),
  );
  const own = Object.entries({ STARK_POD_ID: podId, STARK_POD_NAMESPACE: namespace, STARK_POD_ROOT: '' });
  const volumeMounts = spec.mounts.flatMap(({ volume, mountPath }) => (volume === null ? [] : [{ name: volume, mountPath }]));
  return {
    podId,
    packId: spec.pack?.id,
    packName: spec.pack?.name,
    packVersion: spec.pack?.version,
    env: Object.fromEntries([...externals, ...spec.env, ...own, ...[...env].map(([name, value]) => [name, textOf(value)])]),
    volumeMounts: volumeMounts.length > 0 ? volumeMounts : undefined,
  };
}

/**
 * @param {string} source
 * @param {object} settings
 * @param {Mounts} mounts
 * @param {LogBuffer} logs
 * @param {(exit: Exit) => void} onExit
 * @returns {(graceSeconds: number) => void} Asks it to stop, and ends it once the grace has run out.
 */
export function startPack(source, settings, mounts, logs, onExit) {
  const frame = document.createElement('iframe');
  const { port1: port, port2: theirs } = new MessageChannel();
  const script = `${RUNTIME}\nhost(function (exports, require, module) {${source.replace(/^#!.*/, '')}\n});`;
  let inFlight = 0;
  let over = false;

  /** @param {Exit} exit */
  function end(exit) {
    if (over) return;
    over = true;
    port.close();
    removeEventListener('message', crashed);
    frame.remove();
    onExit(exit);
  }
  /** @param {MessageEvent} event From the frame, if the pack does not even parse. */
  function crashed(event) {
    if (event.source !== frame.contentWindow) return;
    logs.add('error', String(event.data));
    end({ how: 'exited with code 1', failed: true });
  }
  /** @param {{id: unknown, call: unknown, path: unknown, content: unknown}} request */
  async function serve({ id, call, path, content }) {
    try {
      if (++inFlight > MAX_CALLS_IN_FLIGHT) throw new Error(`A pack may have ${MAX_CALLS_IN_FLIGHT} file operations in flight`);
      port.postMessage({ id, result: await (call === 'read' ? mounts.read(path) : mounts.write(path, content, call === 'append')) });
    } catch (failure) {
      const { message, code } = /** @type {Error & {code?: string}} */ (failure);
      port.postMessage({ id, failure: { message, code } });
    } finally {
      inFlight--;
    }
  }

  port.onmessage = ({ data }) => {
    if (data?.call === 'log') logs.add(data.level === 'error' ? 'error' : 'info', String(data.text));
    else if (data?.call === 'exit') end({ how: `exited with code ${data.code ? 1 : 0}`, failed: Boolean(data.code) });
    else void serve(data ?? {});
  };
  addEventListener('message', crashed);
  frame.hidden = true;
  frame.sandbox.add('allow-scripts');
  frame.addEventListener('load', () => frame.contentWindow?.postMessage({ script, settings }, '*', [theirs]), { once: true });
  frame.src = '/web/node/frame.html';
  // Outside the body, which is drawn afresh when the page changes.
  document.documentElement.append(frame);

  return (graceSeconds) => {
    port.postMessage({ stop: true });
    setTimeout(() => end({ how: 'killed by signal 9', failed: true }), graceSeconds * 1000);
  };
}
