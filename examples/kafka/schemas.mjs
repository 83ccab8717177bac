import avro from 'avsc';
import { setTimeout as sleep } from 'node:timers/promises';
import { read } from './reader.mjs';
import { signedPart } from './signatures.mjs';

const HEADER_BYTES = 5;
const WAIT_MS = 10_000;

/** @typedef {(value: Buffer) => Promise<unknown>} Decode */

/**
 * Follows the schemas topic, and returns a decoder of the wire format.
 * @param {import('./settings.mjs').Settings} settings
 * @param {import('./program.mjs').Program} program
 * @returns {Promise<Decode>}
 */
export async function followSchemas(settings, program) {
  /** @type {Map<number, avro.Type>} */
  const types = new Map();
  await read(settings, program, 'schemas', 'start', ({ key, value }) => {
    const json = value && signedPart(settings.signingKey, value);
    if (!json) return console.error('Skipped a schema that stark.signing.key did not sign.');
    const type = avro.Type.forSchema(JSON.parse(json.toString()), { wrapUnions: 'auto' });
    types.set(Number(key?.toString()), type);
  });

  return async (value) => {
    if (value.length < HEADER_BYTES || value[0] !== 0) throw new Error('A value is not in the wire format.');
    const id = value.readUInt32BE(1);
    // After an upgrade, a record can get here ahead of its schema.
    for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(100)) {
      const type = types.get(id);
      if (type) return type.fromBuffer(value.subarray(HEADER_BYTES));
    }
    throw new Error(`${settings.prefix}.schemas has no schema ${id}.`);
  };
}
