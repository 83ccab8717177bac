// Prints STREAM SEQUENCE TYPE for each event so far, decoded by Confluent's client.
//
//   STARK_TOKEN=… node events.mjs kafka-client.properties http://127.0.0.1:7878/registry

import { AvroDeserializer, SchemaRegistryClient, SerdeType } from '@confluentinc/schemaregistry';
import { run } from './program.mjs';
import { read } from './reader.mjs';
import { loadSettings } from './settings.mjs';

await run(async (program) => {
  const [propertiesFile, registryUrl] = process.argv.slice(2);
  const token = process.env.STARK_TOKEN;
  if (!registryUrl || !token) throw new Error('Usage: STARK_TOKEN=… node events.mjs PROPERTIES_FILE REGISTRY_URL');

  const settings = await loadSettings(propertiesFile);
  const registry = new SchemaRegistryClient({
    baseURLs: [registryUrl],
    basicAuthCredentials: { credentialsSource: 'USER_INFO', userInfo: `stark:${token}` },
  });
  const deserializer = new AvroDeserializer(registry, SerdeType.VALUE, {});

  await read(settings, program, 'events', 'start', async ({ value }) => {
    if (!value) return;
    const { stream, sequence, body } = await deserializer.deserialize(`${settings.prefix}.events`, value);
    // A union of records is decoded as an object whose one key is the record's full name.
    const [fullName] = Object.keys(body);
    console.log(`${stream} ${sequence} ${fullName.split('.').at(-1)}`);
  });
  return 0;
});
