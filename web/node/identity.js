// The node's key is made by WebCrypto as one that cannot be exported, and is stored as such.
import { toBase64 } from '../common/bytes.js';
import { inNode, keep, recall, resultOf } from './database.js';

/** @import { Identity } from './records.js' */

export const PROFILE = { runtimeType: 'browser', cpu: 1000 * navigator.hardwareConcurrency, memory: 2048, pods: 20, runsPacks: true, features: ['exclusive-volumes'] };

/** @returns {Promise<Identity | undefined>} */
export const loadIdentity = () => recall('identity', 'node');

export const eraseIdentity = () => inNode('identity', 'readwrite', (rows) => resultOf(rows.clear()));

/**
 * The key is saved before the server hears of it, so an enrolment whose answer was lost can be repeated.
 * @param {string} joinToken
 * @returns {Promise<Identity>}
 */
export async function enrol(joinToken) {
  const secret = joinToken.trim().split('.')[0];
  if (!/^\w+$/.test(secret)) throw new Error('That is not a join token.');
  const made = () => crypto.subtle.generateKey('X25519', false, ['deriveBits']).catch(() => Promise.reject(new Error('This browser has no X25519; use a later one.')));
  const keys = /** @type {CryptoKeyPair} */ ((await recall('identity', 'keys')) ?? (await made()));
  await keep('identity', 'keys', keys);
  const publicKey = toBase64(new Uint8Array(await crypto.subtle.exportKey('raw', keys.publicKey)));
  const response = await fetch('/api/nodes/enrol', {
    method: 'POST',
    headers: { Authorization: `Bearer ${secret}`, 'Content-Type': 'application/json' },
    body: JSON.stringify({ publicKey, profile: PROFILE }),
  });
  const reply = await response.json();
  if (!reply.success) throw new Error(reply.error.message);
  const identity = { nodeId: reply.data.nodeId, name: reply.data.name, clusterKey: reply.data.clusterKey, keys };
  await keep('identity', 'node', identity);
  // Without this, a browser that is short of space may drop the key and the volumes. It is free to refuse.
  void navigator.storage.persist();
  return identity;
}
