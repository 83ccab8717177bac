// Publishes one command, and prints its reply as a line of JSON. Exits with 0 for a 2xx, and otherwise with 1.
//
//   STARK_TOKEN=… node publish.mjs kafka-client.properties POST /api/secrets < secret.json
//   STARK_TOKEN=… node publish.mjs kafka-client.properties GET /api/secrets < /dev/null

import { text } from 'node:stream/consumers';
import { connectInbox } from './inbox.mjs';
import { run } from './program.mjs';
import { loadSettings } from './settings.mjs';

await run(async (program) => {
  const [propertiesFile, method, path] = process.argv.slice(2);
  const token = process.env.STARK_TOKEN;
  if (!path || !token) throw new Error('Usage: STARK_TOKEN=… node publish.mjs PROPERTIES_FILE METHOD PATH < BODY');

  const settings = await loadSettings(propertiesFile);
  const body = process.stdin.isTTY ? '' : await text(process.stdin);
  const publish = await connectInbox(settings, program);
  const { reply } = await publish(token, method, path, body);
  console.log(JSON.stringify(reply));
  // Unlike the result's status, this was under the seal.
  return reply.success ? 0 : 1;
});
