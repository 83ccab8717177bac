import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { after, before, test } from 'node:test';
import { NAMESPACE, URL, api, eventually, launch, logsOf, open, screenshot } from './harness.js';

const MARKUP = '<img src=x onerror=alert(1)>';
let browser;
let page;

const go = (hash) => page.goto(`${URL}/#/${hash}`);
const see = (text, where = page) => where.getByText(text).first().waitFor();
const press = (name) => page.getByRole('button', { name, exact: true }).last().click();

before(async () => {
  await api('POST', '/api/namespaces', { name: NAMESPACE });
  browser = await launch();
  page = await open(await browser.newContext({ viewport: { width: 1180, height: 720 } }), process.env.SIGN_IN_LINK);
});

after(async () => {
  await browser.close();
  await api('DELETE', `/api/namespaces/name/${NAMESPACE}?ignoreInUse=true`);
  assert.deepEqual(page.faults, []);
});

test('the link signs in once, and leaves the address', async () => {
  await see('admin (admin)');
  assert.equal(page.url(), `${URL}/`);
  await see('the link has been used', await open(await browser.newContext(), process.env.SIGN_IN_LINK));
  assert.match((await fetch(URL)).headers.get('content-security-policy'), /default-src 'none'; script-src 'self';/);
});

test('a secret is made by keyboard, rotates in sight, rolls back and is deleted, and no value is ever in the page', async () => {
  await go(`secrets?namespace=${NAMESPACE}`);
  await see('There are no secrets here yet');
  for (const step of ['Tab', 'Enter']) await page.keyboard.press(step);
  await page.getByRole('heading', { name: 'New secret' }).waitFor();
  for (const text of ['db-creds', '', '', '/run/db', 'password', 'CANARY-öne']) {
    await page.keyboard.press('Tab');
    await page.keyboard.type(text);
  }
  await page.keyboard.press('Enter');
  await see('No pod holds it');

  const workload = { command: ['sh', '-c', `echo '${MARKUP}'; exec sleep 600`], secrets: ['db-creds'], labels: { note: MARKUP } };
  await api('POST', '/api/services', { ...workload, name: 'billing', replicas: 2 });
  await api('POST', '/api/services', { command: ['sleep', '600'], name: 'reports', secretEnv: [{ name: 'PW', secret: 'db-creds', key: 'password' }], onChange: 'none' });
  await see('3 of 3 pods hold version 1.');
  await page.getByLabel('Key', { exact: true }).fill('password');
  await page.getByLabel('or a file').setInputFiles({ name: 'pw', mimeType: 'text/plain', buffer: Buffer.from('CANARY-two\r\n') });
  await press('Write a new version');
  await see('2 of 3 pods hold version 2.');
  await see('v1, behind');
  await see('12 B');
  await see('Roll back to 1');
  await screenshot(page, 'secret');
  assert.doesNotMatch(await page.content(), /CANARY/);

  await press('Roll back to 1');
  await press('Roll back');
  await see('3 of 3 pods hold version 3.');
  await see('11 B');
  await press('Delete');
  await press('Delete');
  await see('is used by service "billing"');

  await api('POST', '/api/secrets', { name: 'spare', data: { k: 'v' } });
  await go(`secrets/${NAMESPACE}/spare`);
  await see('No pod holds it');
  await press('Delete');
  await press('Delete');
  await page.getByRole('heading', { name: 'Secrets' }).waitFor();
  await assert.rejects(api('GET', '/api/secrets/name/spare'), /does not exist/);
});

test('labels and log lines stay text', async () => {
  const [pod] = (await api('GET', '/api/pods?serviceName=billing')).pods;
  await eventually(async () => (await logsOf(pod.id)).length > 0);
  await go(`services?namespace=${NAMESPACE}`);
  await page.getByRole('link', { name: 'billing' }).click();
  await page.getByRole('link', { name: pod.id.slice(0, 8) }).click();
  await see(MARKUP, page.getByRole('log'));
  await see(`note=${MARKUP}`);
  assert.equal(await page.locator('img').count(), 0);
  await screenshot(page, 'pod');
});

test('containers, images, ports and a stopped service are shown', async () => {
  const workload = {
    image: 'web:1',
    ports: [{ containerPort: 80, hostPort: 8080 }],
    containers: [{ containerName: 'side', image: 'shipper:2', args: [MARKUP] }],
    initContainers: [{ containerName: 'setup', image: 'tools:3' }],
  };
  await api('POST', '/api/services', { ...workload, name: 'shop', stopped: true });
  const { pod } = await api('POST', '/api/pods', { ...workload, name: 'trio' });
  await go(`services?namespace=${NAMESPACE}`);
  assert.match(await page.getByRole('row', { name: 'shop' }).innerText(), /no pods\s+stopped\s+web:1\s+shipper:2\s+80\/tcp, on the node at 8080/);
  await screenshot(page, 'services');

  await go(`pods/${pod.id}`);
  assert.match(await page.getByRole('row', { name: 'setup (init)' }).innerText(), /tools:3/);
  await see(MARKUP, page.getByRole('row', { name: 'shipper:2' }));
  assert.equal(await page.getByLabel('Container').inputValue(), 'main');
  const logs = page.waitForResponse(/logs\?.*container=side/);
  await page.getByLabel('Container').selectOption('side');
  assert.equal((await logs).status(), 200);
  await screenshot(page, 'containers');
});

test('a volume is downloaded from the page of nodes', async () => {
  await api('POST', '/api/volumes', { name: NAMESPACE, nodeId: 'local' });
  const { pod } = await api('POST', '/api/pods', { nodeId: 'local', command: ['sh', '-c', 'echo kept > $STARK_POD_ROOT/d/f'], volumeMounts: [{ name: NAMESPACE, mountPath: '/d' }] });
  await eventually(async () => (await api('GET', `/api/pods/${pod.id}`)).pod.status === 'stopped');
  await go('nodes');
  const [download] = await Promise.all([page.waitForEvent('download'), press(`Download ${NAMESPACE}`)]);
  assert.equal(execFileSync('tar', ['xOf', await download.path(), 'f'], { encoding: 'utf8' }), 'kept\n');
  await screenshot(page, 'nodes');
});

test('the audit trail answers its four questions', async () => {
  await go(`audit?namespace=${NAMESPACE}&resource=secret/db-creds`);
  await see('version 3: a rollback to 1');
  await screenshot(page, 'timeline');
  await go(`audit/replay?namespace=${NAMESPACE}`);
  await see('version 3; type opaque');
  await page.getByLabel('Moment').fill('2001-01-01T00:00');
  await press('Show');
  await see('Nothing existed then.');
  await go(`audit/exposure?namespace=${NAMESPACE}&resource=node/local`);
  await see('password', page.getByRole('table'));
  await go('audit/verify');
  await press('Verify the log');
  await see('are whole');
});

test('ten thousand secrets are paged and searched', async () => {
  for (let batch = 0; batch < 10; batch++) {
    await api('POST', '/api/apply', { secrets: Array.from({ length: 1000 }, (_, i) => ({ name: `many-${batch}${String(i).padStart(3, '0')}`, data: { k: 'v' } })) });
  }
  await go(`secrets?namespace=${NAMESPACE}`);
  await see('1 to 50 of 10,001');
  await press('Next');
  await see('51 to 100 of 10,001');
  await page.keyboard.press('Enter');
  await see('101 to 150 of 10,001');
  await see('many-0148');
  await page.getByLabel('Search').fill('Y-999');
  await eventually(async () => (await page.getByRole('row').count()) === 11);
  await screenshot(page, 'secrets');
  await page.getByLabel('Search').fill(MARKUP);
  await see('No secret has that in its name.');
});

test('a viewer, in the dark on a narrow screen, can change nothing and is signed out when revoked', async () => {
  const { token } = await api('POST', '/api/tokens', { name: NAMESPACE, role: 'viewer', namespaces: [NAMESPACE] });
  const phone = await open(await browser.newContext({ viewport: { width: 360, height: 700 }, colorScheme: 'dark' }), `/#/secrets/${NAMESPACE}/db-creds`);
  await phone.getByLabel('Token', { exact: true }).fill('stark_wrong');
  await phone.keyboard.press('Enter');
  await see('the token is not known', phone);
  await phone.getByLabel('Token', { exact: true }).fill(token.token);
  await phone.keyboard.press('Enter');
  await see('pods hold version 3.', phone);
  await see('back to version 1', phone);
  assert.deepEqual(await phone.getByRole('button').allTextContents(), ['Sign out']);
  assert.equal(await phone.evaluate('document.documentElement.scrollWidth'), 360);
  await screenshot(phone, 'narrow-dark');

  await phone.goto(`${URL}/#/secrets/default/any`);
  await see('this token works only in', phone);
  await api('DELETE', `/api/tokens/${token.id}`);
  await see('the token was revoked', phone);
  assert.deepEqual(phone.faults, []);
});
