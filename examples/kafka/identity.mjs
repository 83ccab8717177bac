import { existsSync } from 'node:fs';
import { access, constants, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { refusal } from './inbox.mjs';
import { newKeyPair, open } from './sealing.mjs';

const PROFILE = { runtimeType: 'subscriber', cpu: 1000, memory: 1024, pods: 10, runsPacks: false };

/** @typedef {{ nodeId: string, name: string, token: string, privateKey: string }} Identity The key is in base64. */

/**
 * @param {string} file
 * @param {string | undefined} joinToken
 * @param {import('./inbox.mjs').Publish} publish
 * @returns {Promise<Identity>}
 */
export async function loadOrEnrol(file, joinToken, publish) {
  if (existsSync(file)) return load(file);
  if (!joinToken) throw new Error(`${file} does not exist. To enrol, set STARK_JOIN_TOKEN from 'stark node token NAME'.`);
  // A join token works once, so make sure first that what it buys can be kept.
  await access(dirname(file), constants.W_OK);
  const identity = await enrol(joinToken, publish);
  await writeFile(file, `${JSON.stringify(identity)}\n`, { mode: 0o600, flag: 'wx' });
  return identity;
}

/**
 * @param {string} file
 * @returns {Promise<Identity>}
 */
async function load(file) {
  const text = await readFile(file, 'utf8');
  try {
    const identity = JSON.parse(text);
    if (identity.nodeId && identity.name && identity.token && identity.privateKey) return identity;
  } catch {
    // The parser's message would quote the file.
  }
  throw new Error(`${file} is not an identity file.`);
}

/**
 * @param {string} joinToken
 * @param {import('./inbox.mjs').Publish} publish
 * @returns {Promise<Identity>}
 */
async function enrol(joinToken, publish) {
  const { publicKey, privateKey } = await newKeyPair();
  const [withoutPin] = joinToken.split('.');
  const body = JSON.stringify({ publicKey: publicKey.toString('base64'), profile: PROFILE });
  const outcome = await publish(withoutPin, 'POST', '/api/nodes/enrol', body);
  if (!outcome.reply.success) throw new Error(`Could not enrol: ${refusal(outcome)}`);
  const { nodeId, name, sealedToken } = outcome.reply.data;
  const token = await open(privateKey, `stark node token ${nodeId}`, Buffer.from(sealedToken, 'base64'));
  return { nodeId, name, token: token.toString(), privateKey: privateKey.toString('base64') };
}
