import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { after, before, test } from 'node:test';
import { promisify } from 'node:util';
import { NAMESPACE, URL, api, eventually, launch, logsOf, open, request, screenshot } from './harness.js';

const NODE = NAMESPACE;
let browser;
let page;
let nodeId;
/** What the page's link carries to it is passed through this first. */
let tamper = (frame) => frame;

const stark = async (...words) => (await promisify(execFile)(process.env.STARK_BIN, words, { encoding: 'buffer' })).stdout;
const podOf = async (id) => (await api('GET', `/api/pods/${id}`)).pod;
const printed = (pod, pattern) => eventually(async () => (await logsOf(pod).catch(() => [])).find((line) => pattern.test(line)));

/** Registers a pack, and runs it with a volume of its name at /app/data. */
async function run(suffix, bundleContent, more = {}, nodeName = NODE) {
  const name = `${NAMESPACE}-${suffix}`;
  await api('POST', '/api/packs', { name, version: '1.0.0', runtimeTag: 'universal', bundleContent });
  await api('POST', '/api/volumes', { name, nodeId: nodeName });
  return (await api('POST', '/api/pods', { packName: name, nodeId: nodeName, volumeMounts: [{ name, mountPath: '/app/data' }], ...more })).pod.id;
}

const pack = (body) => `module.exports.default = async (context) => { ${body} };`;

/** Every key and value of every database of the page. */
const stored = () =>
  page.evaluate(`(async () => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const all = {};
    for (const { name } of await indexedDB.databases()) {
      const db = await done(indexedDB.open(name));
      for (const store of db.objectStoreNames) {
        const rows = db.transaction(store).objectStore(store);
        const [keys, values] = await Promise.all([done(rows.getAllKeys()), done(rows.getAll())]);
        keys.forEach((key, i) => (all[name + ' ' + store + ' ' + key] = values[i]?.privateKey ? { extractable: values[i].privateKey.extractable } : values[i]));
      }
    }
    return all;
  })()`);

before(async () => {
  await api('POST', '/api/namespaces', { name: NAMESPACE });
  await api('POST', '/api/secrets', { name: 'db', data: { pw: 's3cret' }, injection: { mode: 'volume', mountPath: '/run/db' } });
  browser = await launch();
  const context = await browser.newContext();
  await context.routeWebSocket(/connect$/, (socket) => socket.connectToServer().onMessage((frame) => socket.send(tamper(frame))));
  const devTools = await context.newCDPSession(await context.newPage());
  await devTools.send('Storage.overrideQuotaForOrigin', { origin: URL, quotaSize: 4e6 });
  page = await open(context, '/node');
  await page.getByLabel('Join token').fill((await api('POST', '/api/nodes/tokens', { name: NODE })).token);
  await page.keyboard.press('Enter');
  await page.getByText('online').waitFor();
  nodeId = (await api('GET', `/api/nodes/name/${NODE}`)).node.id;
});

after(async () => {
  await browser.close();
  await api('DELETE', `/api/nodes/${nodeId}`).catch(() => {});
  await api('DELETE', `/api/namespaces/name/${NAMESPACE}?ignoreInUse=true`);
});

test('the suite that PacksIT runs under Node.js passes, and its files are where the specification has them', async () => {
  const suite = readFileSync('server/src/test/resources/dev/stark/server/context-pack.js', 'utf8');
  const pod = await run('suite', suite, { secrets: ['db'], secretEnv: [{ name: 'PW', secret: 'db', key: 'pw' }], env: { PLAIN: 'yes' } });
  await printed(pod, /./);
  assert.equal((await stark('pod', 'logs', '-f', pod)).toString(), 'all checks passed\n');
  await eventually(async () => (await podOf(pod)).status === 'stopped');
  assert.equal((await podOf(pod)).isolation, 'browser');

  const all = await stored();
  assert.equal(all[`stark-volumes files stark-volumes/${NAMESPACE}-suite/a/b/é.txt`], 'one two three');
  assert.deepEqual(all['stark-node identity keys'], { extractable: false });
  assert.doesNotMatch(JSON.stringify(all), /s3cret/);
  const tar = await stark('volume', 'download', `${NAMESPACE}-suite`, '--node', NODE, '-o', '-');
  assert.equal(execFileSync('tar', ['xO', 'a/b/é.txt'], { input: tar, encoding: 'utf8', env: { ...process.env, LC_ALL: 'C.UTF-8' } }), 'one two three');
});

test('the counter resumes after a reload, and is restarted for a rotated secret', async () => {
  await api('POST', '/api/secrets', { name: 'pace', data: { 'tick-ms': '20' } });
  const pod = await run('counter', readFileSync('examples/bundle_volume_counter.js', 'utf8'), { secrets: ['pace'] });
  await printed(pod, /^count 5$/);
  await screenshot(page, 'browser-node');
  await page.reload();
  const resumed = await printed(pod, /^resuming from [1-9]/);
  assert.ok(Number(resumed.split(' ')[2]) >= 5, resumed);

  await api('PATCH', '/api/secrets/name/pace', { data: { 'tick-ms': '1000' } });
  await eventually(async () => (await podOf(pod)).heldSecrets[0].version === 2);
  assert.equal((await podOf(pod)).restarts, 2);
  await api('DELETE', `/api/pods/${pod}`);
  await eventually(async () => (await podOf(pod)).status === 'stopped');
});

test('a secret file changes in place, and a changed or replayed delivery does nothing', async () => {
  const watcher = pack(`for (let last; ; await new Promise((wake) => setTimeout(wake, 20))) {
    const now = await context.readFile('/run/db/pw');
    if (now !== last) console.log((last = now));
  }`);
  const pod = await run('watcher', watcher, { secrets: ['db'] });
  await printed(pod, /s3cret/);
  const refusals = [];
  page.on('console', (message) => message.text().startsWith('Refused') && refusals.push(message.text()));
  const rotate = (pw) => api('PATCH', '/api/secrets/name/db', { data: { pw } });
  let old;
  tamper = (frame) => (frame.includes('"Delivery"') ? (old = frame) : frame);
  await rotate('second');
  await printed(pod, /second/);
  tamper = (frame) => frame;
  await rotate('third');
  await printed(pod, /third/);

  tamper = (frame) => (frame.includes('"Delivery"') ? old : frame);
  await rotate('replayed');
  await eventually(() => refusals.some((text) => text.includes('older')));
  tamper = (frame) => frame.replace(/("Delivery".{200})(.)/, (_, start, letter) => start + (letter === 'A' ? 'B' : 'A'));
  await rotate('changed');
  await eventually(() => refusals.some((text) => text.includes('was changed')));
  tamper = (frame) => frame;
  assert.deepEqual(await logsOf(pod), ['s3cret', 'second', 'third']);
  assert.equal((await podOf(pod)).restarts, 0);
});

test("a service's pods restart in turn, and their appends are not lost", async () => {
  const name = `${NAMESPACE}-log`;
  const appender = pack(`await Promise.all(Array.from({ length: 20 }, () => context.appendFile('/app/data/log', context.env.TICK_MS + '\\n')));
    console.log('done'); await new Promise((stop) => context.onShutdown(stop));`);
  await api('POST', '/api/packs', { name, version: '1.0.0', runtimeTag: 'browser', bundleContent: appender });
  await api('POST', '/api/volumes', { name, nodeId: NODE });
  await api('POST', '/api/services', { name, replicas: 2, packName: name, nodeId: NODE, secrets: ['pace'], volumeMounts: [{ name, mountPath: '/app/data' }] });
  const log = async () => (await stored())[`stark-volumes files stark-volumes/${name}/log`];
  await eventually(async () => (await log()) === '1000\n'.repeat(40));
  await api('PATCH', '/api/secrets/name/pace', { data: { 'tick-ms': '7' } });
  await eventually(async () => (await log()) === '1000\n'.repeat(40) + '7\n'.repeat(40));
  const [first, second] = (await api('GET', `/api/pods?serviceName=${name}`)).pods;
  const starts = await eventually(async () => ((pods) => pods.every((pod) => pod.ready && pod.restarts === 1) && pods.map((pod) => Date.parse(pod.startedAt)))([await podOf(first.id), await podOf(second.id)]));
  assert.ok(Math.abs(starts[0] - starts[1]) >= 500, `they started at ${starts}`);
});

test("a pack reaches neither the page's storage nor another volume, and one that never yields can be stopped", async () => {
  const prober = pack(`const tried = (act) => (async () => act())().then(() => 'reached', () => 'refused');
    console.log(self.origin, typeof document, typeof sessionStorage,
      await tried(() => new Promise((ok, no) => Object.assign(indexedDB.open('stark-node'), { onsuccess: ok, onerror: no }))),
      await tried(() => fetch('${URL}/api/secrets')),
      await tried(() => context.readFile('/app/data/../${NAMESPACE}-suite/a/b/é.txt')));
    await context.writeFile('/app/data/x', '');
    for (;;);`);
  const pod = await run('prober', prober);
  assert.equal(await printed(pod, /./), 'null undefined undefined refused refused refused');
  await api('DELETE', `/api/pods/${pod}?force=true`);
  await eventually(async () => (await podOf(pod)).status === 'stopped');

  const broken = await run('broken', 'this is no JavaScript');
  await printed(broken, /SyntaxError/);
  await eventually(async () => (await podOf(broken)).status === 'failed');
  assert.equal((await api('POST', '/api/pods', { command: ['true'], nodeId: NODE })).pod.status, 'pending');
});

/** Notes its start and its end in the volume. Once asked to stop, it goes on until the secret file says "go". */
const LINGERER = pack(`await context.appendFile('/app/data/log', 'start ' + context.env.WHO + '\\n'); console.log('up');
  while (!context.lifecycle.isShuttingDown || (await context.readFile('/run/gate/state').catch(() => 'go')) !== 'go') await new Promise((wake) => setTimeout(wake, 20));
  await context.appendFile('/app/data/log', 'end ' + context.env.WHO + '\\n');`);
const waits = (pod, pattern) => eventually(async () => pattern.test((await podOf(pod)).statusMessage));
const logIn = async (volume) => (await stored())[`stark-volumes files stark-volumes/${volume}/log`];
const another = async (name, WHO, more = {}) => (await api('POST', '/api/pods', { packName: name, nodeId: NODE, volumeMounts: [{ name, mountPath: '/app/data' }], env: { WHO }, ...more })).pod.id;

test('a pod that is stopping keeps new pods and a purge off its volume, even once it is forgotten', async () => {
  const name = `${NAMESPACE}-fence`;
  await api('POST', '/api/secrets', { name: 'gate', data: { state: 'stay' }, injection: { mode: 'volume', mountPath: '/run/gate' } });
  const old = await run('fence', LINGERER, { env: { WHO: 'old' }, secrets: ['gate'], terminationGracePeriodSeconds: 6 });
  await printed(old, /up/);
  // As when a pod's record was removed while its node was out of reach.
  tamper = (frame) => (frame.includes('"Delivery"') ? ((tamper = (next) => next), JSON.stringify({ type: 'Forget', podId: old })) : frame);
  await api('DELETE', `/api/pods/${old}`);
  await eventually(async () => (await logsOf(old)).length === 0);
  await assert.rejects(api('DELETE', `/api/volumes/name/${name}?nodeId=${NODE}&purge=true&ignoreInUse=true`), /is mounted/);
  const next = await another(name, 'new');
  await waits(next, /waiting for a pod that is stopping/);
  assert.equal(await logIn(name), 'start old\n');
  await printed(next, /up/);
  await api('DELETE', `/api/pods/${next}`);
});

test('an exclusive volume has one pod at a time, and a volume that passes to another namespace loses its pods', async () => {
  const name = `${NAMESPACE}-only`;
  const other = `${NAMESPACE}-b`;
  await api('POST', '/api/packs', { name, version: '1.0.0', runtimeTag: 'browser', bundleContent: LINGERER });
  await api('POST', '/api/volumes', { name, nodeId: NODE, exclusive: true });
  const first = await another(name, 'first');
  await printed(first, /up/);
  const second = await another(name, 'second');
  await waits(second, /exclusive volume/);
  await api('DELETE', `/api/pods/${first}`);
  await printed(second, /up/);

  await api('POST', '/api/namespaces', { name: other });
  await api('DELETE', `/api/volumes/name/${name}?nodeId=${NODE}&ignoreInUse=true`);
  assert.equal((await request('POST', '/api/volumes', { name, nodeId: NODE, namespace: other })).status, 201);
  await waits(second, /the node has no volume/);
  assert.equal(await logIn(name), 'start first\nend first\nstart second\nend second\n');
  assert.ok((await request('DELETE', `/api/namespaces/name/${other}?ignoreInUse=true`)).ok);
});

test('a full quota is a clear error, and leaves the file as it was', async () => {
  const filler = pack(`await context.writeFile('/app/data/f', 'before');
    const noise = Array.from({ length: 1e6 }, () => Math.random().toString(36)).join('');
    await context.appendFile('/app/data/f', noise).catch((failure) => console.log(failure.code, failure.message));
    console.log('it has', (await context.readFile('/app/data/f')).slice(0, 20));`);
  const pod = await run('filler', filler);
  assert.equal(await printed(pod, /^it has/), 'it has before');
  assert.match((await logsOf(pod))[0], /^ENOSPC.*the browser's storage quota is full/);
});

test('a deleted node stops its pods and erases its key', async () => {
  await api('DELETE', `/api/nodes/${nodeId}`);
  await page.getByText('This node was deleted').waitFor();
  assert.deepEqual(Object.keys(await stored()).filter((key) => key.startsWith('stark-node identity')), []);
});
