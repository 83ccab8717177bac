import { Aes256Gcm, CipherSuite, DhkemX25519HkdfSha256, HkdfSha256 } from '@hpke/core';

const ENCAPSULATED_KEY_BYTES = 32;
const suite = new CipherSuite({ kem: new DhkemX25519HkdfSha256(), kdf: new HkdfSha256(), aead: new Aes256Gcm() });

/** Makes a raw X25519 key pair. */
export async function newKeyPair() {
  const pair = await suite.kem.generateKeyPair();
  return {
    publicKey: Buffer.from(await suite.kem.serializePublicKey(pair.publicKey)),
    privateKey: Buffer.from(await suite.kem.serializePrivateKey(pair.privateKey)),
  };
}

/**
 * @param {Buffer} publicKey
 * @param {string} info
 * @param {Buffer} plaintext
 */
export async function seal(publicKey, info, plaintext) {
  const recipientPublicKey = await suite.kem.deserializePublicKey(publicKey);
  const { enc, ct } = await suite.seal({ recipientPublicKey, info: Buffer.from(info) }, plaintext);
  return Buffer.concat([Buffer.from(enc), Buffer.from(ct)]);
}

/**
 * @param {Buffer} privateKey
 * @param {string} info
 * @param {Buffer} sealed
 */
export async function open(privateKey, info, sealed) {
  const recipientKey = await suite.kem.deserializePrivateKey(privateKey);
  const enc = sealed.subarray(0, ENCAPSULATED_KEY_BYTES);
  const ciphertext = sealed.subarray(ENCAPSULATED_KEY_BYTES);
  return Buffer.from(await suite.open({ recipientKey, enc, info: Buffer.from(info) }, ciphertext));
}
