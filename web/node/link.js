// The node link of docs/reference/formats.md, over the page's own origin.
import { fromBase64, toBase64 } from '../common/bytes.js';
import { unseal } from './hpke.js';
import { PROFILE } from './identity.js';
import { Tasks } from './tasks.js';

/** @import { Pods } from './pods.js' */
/** @import { Identity } from './records.js' */

const HEARTBEAT_MILLIS = 5000;
const SILENCE_MILLIS = 20_000;
const LONGEST_PAUSE_MILLIS = 3000;
const DELETED = 4003;

/**
 * One connection, until it ends. Frames are handled one after another.
 * @param {Identity} identity
 * @param {Pods} pods
 * @param {Worker} ticker
 * @param {() => void} onOnline
 * @returns {Promise<{code: number, reason: string}>}
 */
function converse(identity, pods, ticker, onOnline) {
  const socket = new WebSocket(`${location.origin.replace(/^http/, 'ws')}/api/nodes/connect`);
  /** @param {object} frame */
  const send = (frame) => void (socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(frame)));
  const tasks = new Tasks(pods, send);
  let heard = Date.now();
  let spoke = Infinity;
  let handled = Promise.resolve();

  /** @param {any} frame */
  async function handle(frame) {
    switch (frame.type) {
      case 'Challenge':
        return send({ type: 'Proof', answer: toBase64(await unseal(identity.keys, fromBase64(frame.sealed), `stark challenge ${identity.nodeId}`)) });
      case 'Snapshot':
        await pods.keepOnly(frame.pods);
        spoke = Date.now();
        pods.speakThrough(send);
        return onOnline();
      case 'Schema': return pods.opener.learn(frame.id, fromBase64(frame.record));
      case 'Delivery': return pods.deliver(fromBase64(frame.record));
      case 'Forget': return pods.forget(frame.podId);
      case 'VolumeList': return pods.setVolumes(frame.volumes);
      case 'VolumePods': return pods.setVolumePods(frame.pods);
      case 'Bundle': return pods.addBundle(fromBase64(frame.content));
      default: return tasks.receive(frame);
    }
  }

  return new Promise((resolve) => {
    /** @type {(code: number, reason: string) => void} */
    function end(code, reason) {
      socket.onmessage = socket.onclose = ticker.onmessage = null;
      socket.close();
      tasks.connectionEnded();
      void handled.then(() => resolve({ code, reason }));
    }
    socket.onopen = () => send({ type: 'Hello', nodeId: identity.nodeId, profile: PROFILE });
    socket.onclose = (event) => end(event.code, event.reason || 'The server does not answer');
    socket.onmessage = (event) => {
      heard = Date.now();
      handled = handled.then(() => handle(JSON.parse(event.data))).catch((failure) => end(0, String(failure)));
    };
    ticker.onmessage = () => {
      if (Date.now() - heard > SILENCE_MILLIS) return end(0, 'The server has gone silent');
      if (Date.now() - spoke < HEARTBEAT_MILLIS) return;
      spoke = Date.now();
      send({ type: 'Heartbeat' });
    };
  });
}

/**
 * Returns once the server says that this node is deleted.
 * @param {Identity} identity
 * @param {Pods} pods
 * @param {(problem: string) => void} onState Is given nothing while the node is online.
 */
export async function stayConnected(identity, pods, onState) {
  const ticker = new Worker('/web/node/ticker.js');
  for (let pause = 100; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MILLIS)) {
    const { code, reason } = await converse(identity, pods, ticker, () => ((pause = 100), onState('')));
    if (code === DELETED) return ticker.terminate();
    onState(reason);
    await new Promise((wake) => setTimeout(wake, (pause * (1 + Math.random())) / 2));
  }
}
