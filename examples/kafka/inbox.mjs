import { randomUUID } from 'node:crypto';
import { Partitioners } from 'kafkajs';
import { read } from './reader.mjs';
import { newKeyPair, open, seal } from './sealing.mjs';

const DEADLINE_MS = 45_000;
/** A 503 is only sent once the deadline has passed. */
const GRACE_MS = 15_000;

/**
 * @typedef {{ success: boolean, data?: any, error?: { code: string, message: string } }} Reply
 * @typedef {{ status: number, reply: Reply }} Outcome
 * @typedef {(token: string, method: string, path: string, body: string) => Promise<Outcome>} Publish
 */

/**
 * @param {import('./settings.mjs').Settings} settings
 * @param {import('./program.mjs').Program} program
 * @returns {Promise<Publish>}
 */
export async function connectInbox(settings, program) {
  /** @type {Map<string, { privateKey: Buffer, resolve: (outcome: Outcome) => void }>} */
  const waiting = new Map();
  await read(settings, program, 'results', 'end', async ({ key, value }) => {
    const id = String(key);
    const command = waiting.get(id);
    const outcome = command && value && (await openResult(id, command.privateKey, value));
    if (outcome) command.resolve(outcome);
  });

  const producer = settings.kafka.producer({
    allowAutoTopicCreation: false,
    createPartitioner: Partitioners.DefaultPartitioner,
  });
  program.atEnd(() => producer.disconnect());
  await producer.connect();

  return async (token, method, path, body) => {
    const id = randomUUID();
    const { publicKey, privateKey } = await newKeyPair();
    const deadline = new Date(Date.now() + DEADLINE_MS).toISOString();
    const head = JSON.stringify({ token, method, path, deadline, replyKey: publicKey.toString('base64') });
    const value = await seal(settings.inboxKey, `stark command ${id}`, Buffer.from(`${head}\n${body}`));
    const record = { key: id, value, headers: { 'stark-command-id': id } };

    /** @type {NodeJS.Timeout | undefined} */
    let timer;
    return new Promise((resolve, reject) => {
      waiting.set(id, { privateKey, resolve });
      const silence = `No reply to command ${id}, so its outcome is unknown. Is a server up, and stark.inbox.key right?`;
      timer = setTimeout(() => reject(new Error(silence)), DEADLINE_MS + GRACE_MS);
      producer.send({ topic: `${settings.prefix}.inbox`, messages: [record] }).catch(reject);
    }).finally(() => {
      clearTimeout(timer);
      waiting.delete(id);
    });
  };
}

/**
 * Returns null unless the reply opens, as nothing else shows that a server wrote the result.
 * @param {string} id
 * @param {Buffer} privateKey
 * @param {Buffer} value
 * @returns {Promise<Outcome | null>}
 */
async function openResult(id, privateKey, value) {
  try {
    const { status, reply } = JSON.parse(value.toString());
    const opened = await open(privateKey, `stark reply ${id}`, Buffer.from(reply, 'base64'));
    return { status, reply: JSON.parse(opened.toString()) };
  } catch {
    return null;
  }
}

/** @param {Outcome} outcome */
export function refusal({ status, reply }) {
  return `${status} ${reply.error?.code}: ${reply.error?.message}`;
}
