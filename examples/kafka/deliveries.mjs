import { read } from './reader.mjs';
import { followSchemas } from './schemas.mjs';
import { open } from './sealing.mjs';
import { signedPart } from './signatures.mjs';

const RUN_POD = 'dev.stark.schemas.payload.RunPod';
const END_POD = 'dev.stark.schemas.payload.EndPod';

/**
 * @typedef {{ secretId: string, name: string, version: number }} HeldSecret
 * @typedef {{ secrets: HeldSecret[], sealed: Buffer, hold: string | null }} RunPod
 * @typedef {{ epoch: number, revision: number }} Revision
 * @typedef {{ [RUN_POD]?: RunPod, [END_POD]?: object }} Order
 * @typedef {Revision & { nodeId: string, podId: string, namespace: string, order: Order }} PodDelivery
 * @typedef {{ env: Record<string, Buffer>, volumes: { mountPath: string, files: Record<string, Buffer> }[] }} Payload
 * @typedef {{ kind: 'run', podId: string, namespace: string, secrets: HeldSecret[], hold: string | null, payload: Payload }} Run
 * @typedef {Run | { kind: 'stop', podId: string, namespace: string } | { kind: 'removed', podId: string }} Update
 */

/**
 * Reads the payloads topic to its end, and follows it from there.
 * @param {import('./settings.mjs').Settings} settings
 * @param {import('./program.mjs').Program} program
 * @param {import('./identity.mjs').Identity} identity
 * @returns {Promise<() => Promise<Update>>} Waits for the next update. Of several for a pod, only the latest is given.
 */
export async function followDeliveries(settings, program, identity) {
  const decode = await followSchemas(settings, program);
  const keyPrefix = `${identity.nodeId}/`;
  /** @type {Map<string, Revision>} Outlives a pod, so that an old record cannot bring it back. */
  const seen = new Map();
  /** @type {Map<string, PodDelivery | null>} */
  const pending = new Map();
  let wake = () => {};

  await read(settings, program, 'payloads', 'start', async (record) => {
    const key = String(record.key);
    if (!key.startsWith(keyPrefix)) return;
    if (!record.value?.length) {
      pending.set(key.slice(keyPrefix.length), null);
      return wake();
    }
    const value = withStarkSchemaId(record.value, record.headers?.['stark-schema']);
    if (!signedPart(settings.signingKey, value)) return console.error('Skipped a delivery with a wrong signature.');
    const delivery = /** @type {PodDelivery} */ (await decode(value));
    if (delivery.nodeId !== identity.nodeId || isOlder(delivery, seen.get(delivery.podId))) return;
    seen.set(delivery.podId, { epoch: delivery.epoch, revision: delivery.revision });
    pending.set(delivery.podId, delivery);
    wake();
  });

  return async () => {
    if (pending.size === 0) await new Promise((resolve) => (wake = () => resolve(null)));
    const [[podId, delivery]] = pending;
    pending.delete(podId);
    if (!delivery) return { kind: 'removed', podId };
    const { nodeId, namespace, revision, order } = delivery;
    if (order[END_POD]) return { kind: 'stop', podId, namespace };
    const run = order[RUN_POD];
    if (!run) throw new Error(`The order for pod ${podId} is of an unknown kind.`);
    const privateKey = Buffer.from(identity.privateKey, 'base64');
    const opened = await open(privateKey, `stark payload ${nodeId}/${podId}/${revision}`, run.sealed);
    const payload = /** @type {Payload} */ (await decode(opened));
    return { kind: 'run', podId, namespace, secrets: run.secrets, hold: run.hold, payload };
  };
}

/**
 * With a registry of your own a value has that registry's id, but was signed with the one in the header.
 * @param {Buffer} value
 * @param {unknown} header
 */
function withStarkSchemaId(value, header) {
  return Buffer.isBuffer(header) ? Buffer.concat([value.subarray(0, 1), header, value.subarray(5)]) : value;
}

/**
 * @param {Revision} delivery
 * @param {Revision | undefined} seen
 */
function isOlder({ epoch, revision }, seen) {
  return seen !== undefined && (epoch < seen.epoch || (epoch === seen.epoch && revision < seen.revision));
}
