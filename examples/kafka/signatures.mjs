import { createPublicKey, verify } from 'node:crypto';

const SIGNATURE_BYTES = 64;

/**
 * Returns all before the Ed25519 signature that ends the value, or null if the signature is wrong.
 * @param {Buffer} signingKey
 * @param {Buffer} value
 */
export function signedPart(signingKey, value) {
  if (value.length < SIGNATURE_BYTES) return null;
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: signingKey.toString('base64url') } });
  const content = value.subarray(0, -SIGNATURE_BYTES);
  return verify(null, content, key, value.subarray(-SIGNATURE_BYTES)) ? content : null;
}
