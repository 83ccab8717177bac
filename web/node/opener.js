// Checks that a delivery is the cluster's and this node's, and opens its payload.
import { fromBase64, textOf } from '../common/bytes.js';
import { readerOf } from './avro.js';
import { unseal } from './hpke.js';

/** @import { Bytes } from '../common/bytes.js' */
/** @import { Delivery, Identity, Payload, Run } from './records.js' */

const SIGNATURE_BYTES = 64;
const HEADER_BYTES = 5;

export class Opener {
  /** @type {Map<string, (bytes: Bytes) => any>} By the record's name and the schema's id. */
  #readers = new Map();
  #identity;

  /** @param {Identity} identity */
  constructor(identity) {
    this.#identity = identity;
  }

  /**
   * @param {number} id
   * @param {Bytes} signedSchema
   */
  async learn(id, signedSchema) {
    const schema = JSON.parse(textOf(await this.#signed(signedSchema)));
    this.#readers.set(`${schema.name} ${id}`, readerOf(schema));
  }

  /**
   * @param {Bytes} record
   * @returns {Promise<Delivery>}
   */
  async accept(record) {
    await this.#signed(record);
    const delivery = this.#decode('PodDelivery', record);
    if (delivery.nodeId !== this.#identity.nodeId) throw new Error('it is addressed to another node');
    return delivery;
  }

  /**
   * @param {Delivery} delivery
   * @param {Run} run
   * @returns {Promise<Payload>}
   */
  async open({ nodeId, podId, revision }, run) {
    return this.#decode('PodSecretPayload', await unseal(this.#identity.keys, run.sealed, `stark payload ${nodeId}/${podId}/${revision}`));
  }

  /** @param {Bytes} record */
  async #signed(record) {
    const key = await crypto.subtle.importKey('raw', fromBase64(this.#identity.clusterKey), 'Ed25519', false, ['verify']);
    const covered = record.subarray(0, -SIGNATURE_BYTES);
    if (!(await crypto.subtle.verify('Ed25519', key, record.subarray(-SIGNATURE_BYTES), covered))) throw new Error('it was changed, or was not written by this cluster');
    return covered;
  }

  /**
   * @param {string} name
   * @param {Bytes} record
   */
  #decode(name, record) {
    const reader = record[0] === 0 && this.#readers.get(`${name} ${new DataView(record.buffer, record.byteOffset).getInt32(1)}`);
    if (!reader) throw new Error(`it is no ${name} in a schema that the cluster has signed`);
    return reader(record.subarray(HEADER_BYTES));
  }
}
