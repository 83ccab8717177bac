// Opens what was sealed to the node: RFC 9180's base mode, put together from WebCrypto's X25519, HKDF and AES-GCM.
import { joined, utf8 } from '../common/bytes.js';

/** @import { Bytes } from '../common/bytes.js' */

const { subtle } = crypto;
const VERSION = utf8('HPKE-v1');
const KEM = joined(utf8('KEM'), [0, 0x20]);
const SUITE = joined(utf8('HPKE'), [0, 0x20, 0, 1, 0, 2]);
const NONE = new Uint8Array();
const KEY_BYTES = 32;

/** @type {(suite: Bytes, label: string, bytes: Bytes) => Bytes} */
const labelled = (suite, label, bytes) => joined(VERSION, suite, utf8(label), bytes);

/** @type {(salt: Bytes, input: Bytes, info: Bytes, length: number) => Promise<Bytes>} LabeledExtract, then LabeledExpand. */
async function derive(salt, input, info, length) {
  const key = await subtle.importKey('raw', input, 'HKDF', false, ['deriveBits']);
  return new Uint8Array(await subtle.deriveBits({ name: 'HKDF', hash: 'SHA-256', salt, info: joined([0, length], info) }, key, length * 8));
}

/** @type {(label: string, bytes: Bytes) => Promise<Bytes>} LabeledExtract with no salt, which HKDF defines as zeros. */
async function hash(label, bytes) {
  const salt = await subtle.importKey('raw', new Uint8Array(KEY_BYTES), { name: 'HMAC', hash: 'SHA-256' }, false, ['sign']);
  return new Uint8Array(await subtle.sign('HMAC', salt, labelled(SUITE, label, bytes)));
}

/**
 * @param {CryptoKeyPair} keys
 * @param {Bytes} sealed
 * @param {string} info
 */
export async function unseal(keys, sealed, info) {
  const encapsulated = sealed.subarray(0, KEY_BYTES);
  const sender = await subtle.importKey('raw', encapsulated, 'X25519', false, []);
  const agreed = new Uint8Array(await subtle.deriveBits({ name: 'X25519', public: sender }, keys.privateKey, KEY_BYTES * 8));
  const both = joined(encapsulated, new Uint8Array(await subtle.exportKey('raw', keys.publicKey)));
  const shared = await derive(NONE, labelled(KEM, 'eae_prk', agreed), labelled(KEM, 'shared_secret', both), KEY_BYTES);

  const context = joined([0], await hash('psk_id_hash', NONE), await hash('info_hash', utf8(info)));
  const secret = labelled(SUITE, 'secret', NONE);
  const key = await subtle.importKey('raw', await derive(shared, secret, labelled(SUITE, 'key', context), KEY_BYTES), 'AES-GCM', false, ['decrypt']);
  const iv = await derive(shared, secret, labelled(SUITE, 'base_nonce', context), 12);
  return new Uint8Array(await subtle.decrypt({ name: 'AES-GCM', iv }, key, sealed.subarray(KEY_BYTES)));
}
