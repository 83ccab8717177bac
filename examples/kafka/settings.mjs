import { readFile } from 'node:fs/promises';
import { Kafka, logLevel } from 'kafkajs';

/**
 * @typedef {object} Settings
 * @property {Kafka} kafka
 * @property {string} prefix
 * @property {Buffer} inboxKey
 * @property {Buffer} signingKey
 */

/**
 * Reads a kafka-client.properties. TLS trusts what Node trusts, so name a private CA in NODE_EXTRA_CA_CERTS.
 * @param {string} file
 * @returns {Promise<Settings>}
 */
export async function loadSettings(file) {
  const properties = parse(await readFile(file, 'utf8'));
  const protocol = properties.get('security.protocol') ?? 'PLAINTEXT';
  return {
    kafka: new Kafka({
      clientId: 'stark-example',
      brokers: required(properties, 'bootstrap.servers').split(/\s*,\s*/),
      ssl: protocol.endsWith('SSL'),
      sasl: protocol.startsWith('SASL') ? login(properties) : undefined,
      // KafkaJS would log to standard output.
      logLevel: logLevel.NOTHING,
    }),
    prefix: properties.get('stark.topic.prefix') ?? 'stark',
    inboxKey: key(properties, 'stark.inbox.key'),
    signingKey: key(properties, 'stark.signing.key'),
  };
}

/** @param {string} text */
function parse(text) {
  const lines = text.replace(/\\\r?\n\s*/g, '').matchAll(/^[ \t]*([\w.-]+)[ \t]*[=:](.*)$/gm);
  return new Map([...lines].map(([, name, value]) => [name, value.trim().replace(/\\(.)/g, '$1')]));
}

/**
 * @param {Map<string, string>} properties
 * @returns {import('kafkajs').SASLOptions}
 */
function login(properties) {
  const mechanism = required(properties, 'sasl.mechanism').toLowerCase();
  if (mechanism !== 'plain' && mechanism !== 'scram-sha-256' && mechanism !== 'scram-sha-512') {
    throw new Error('This example logs in with PLAIN or SCRAM only.');
  }
  const jaas = required(properties, 'sasl.jaas.config');
  const username = /username="([^"]*)"/.exec(jaas)?.[1];
  const password = /password="([^"]*)"/.exec(jaas)?.[1];
  if (!username || !password) throw new Error('sasl.jaas.config needs a username and a password, in double quotes.');
  return { mechanism, username, password };
}

/**
 * @param {Map<string, string>} properties
 * @param {string} name
 */
function key(properties, name) {
  const bytes = Buffer.from(required(properties, name), 'base64');
  if (bytes.length !== 32) throw new Error(`${name} must be 32 bytes, in base64.`);
  return bytes;
}

/**
 * @param {Map<string, string>} properties
 * @param {string} name
 */
function required(properties, name) {
  const value = properties.get(name);
  if (!value) throw new Error(`The properties file has no ${name}.`);
  return value;
}
