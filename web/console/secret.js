// One secret: who holds which version, its keys, and its history.
import { ask, badge, card, code, fill, h, messageOf, table, time } from '../common/dom.js';
import { call, get, withQuery } from './api.js';
import { heading, live, podLink, refreshAll, to } from './parts.js';
import { updateForm } from './secret-forms.js';
import { expiry } from './secrets.js';

/** @import { Holder, Secret, Version, Visit } from './views.js' */

const VERSIONS_SHOWN = 50;
const PODS_SHOWN = 50;

/**
 * @param {Holder} pod
 * @param {number} latest
 */
function holder(pod, latest) {
  const text = pod.version === null ? 'holds none' : `v${pod.version}`;
  return h(
    'li',
    {},
    h(
      'div',
      { class: 'box holder' },
      h('span', {}, 'pod ', podLink({ id: pod.podId })),
      h('span', {}, 'on ', h('a', { href: to(['audit', 'exposure'], { resource: `node/${pod.nodeName}` }) }, pod.nodeName)),
      pod.status !== 'running' && badge(pod.status),
      pod.statusMessage && h('span', { class: 'quiet' }, pod.statusMessage),
      h('strong', { class: `badge end ${pod.current ? 'good' : 'wait'}` }, pod.current || pod.version === latest ? text : `${text}, behind`),
    ),
  );
}

/**
 * @param {string} name
 * @param {{version: number, pods: Holder[], lost: Holder[]}} status
 */
function picture(name, { version, pods: running, lost }) {
  const pods = [...running, ...lost.map((pod) => ({ ...pod, status: 'lost', current: false }))];
  if (pods.length === 0) return h('p', { class: 'empty' }, 'No pod holds it. Give it to one with ', code(`stark service create NAME --secret ${name} -- COMMAND`), '.');
  const groups = [...new Set(pods.map((pod) => pod.serviceName))].map((service) => {
    const own = pods.filter((pod) => pod.serviceName === service);
    // Of many, those that are behind matter most.
    const shown = own.length > PODS_SHOWN ? own.toSorted((a, b) => Number(a.current) - Number(b.current)).slice(0, PODS_SHOWN) : own;
    const more = own.length > shown.length && h('li', { class: 'quiet' }, `and ${own.length - shown.length} more`);
    return h('li', { class: 'flow' }, h('div', { class: 'box' }, h('small', {}, service ? 'service' : 'no service'), service ?? 'single pods'), h('ul', {}, shown.map((pod) => holder(pod, version)), more));
  });
  const current = pods.filter((pod) => pod.current).length;
  return [
    h('p', { class: current === pods.length ? 'good' : 'wait' }, `${current} of ${pods.length} pods hold version ${version}.`),
    h('div', { class: 'flow' }, h('div', { class: 'box' }, h('small', {}, `secret, version ${version}`), name), h('ul', {}, groups)),
  ];
}

/** @param {Secret} secret */
function keys(secret) {
  const columns = /** @type {Record<string, (key: Secret['keys'][0]) => Node | string>} */ ({
    Key: (key) => key.name,
    Size: (key) => `${key.size.toLocaleString()} B`,
    'Delivered as': (key) => code(secret.injection.mode === 'env' ? `$${key.target}` : `${secret.injection.mountPath}/${key.target}`),
  });
  return [h('p', { class: 'quiet' }, `Type ${secret.type}${secret.immutable ? ', immutable' : ''}. Values are never shown. `, expiry(secret)), table(secret.keys, columns, '')];
}

/** @param {Visit} visit */
export function secretPage(visit) {
  const [namespace, name] = visit.parts;
  /** @type {(rest?: string, query?: Record<string, string | number>) => string} */
  const path = (rest = '', query = {}) => withQuery(`/api/secrets/name/${name}${rest}`, { namespace, ...query });
  const mayWrite = visit.token.role !== 'viewer';
  const problem = h('p', { role: 'alert' });

  /** @type {(question: string, verb: string, act: () => Promise<unknown>) => Promise<void>} */
  async function afterAsking(question, verb, act) {
    fill(problem);
    if (await ask(question, verb)) await act().then(refreshAll, (failure) => (fill(problem, messageOf(failure)), problem.scrollIntoView({ block: 'center' })));
  }
  const remove = () => afterAsking(`Delete ${name}, and every version of it for good?`, 'Delete', () => call('DELETE', path()).then(() => location.assign(to(['secrets']))));
  /** @type {(version: number, latest: number) => Promise<void>} */
  const rollBack = (version, latest) =>
    afterAsking(`Make a new version that repeats version ${version}?`, 'Roll back', () => call('POST', path('/rollback'), { body: { version }, headers: { 'If-Match': String(latest) } }));

  /** @returns {Promise<Version[]>} The last two pages at most, the newest first. */
  async function versions() {
    const last = Math.ceil((await get(path())).version / VERSIONS_SHOWN);
    const pages = await Promise.all([last - 1, last].filter(Boolean).map((page) => get(path('/history', { page, pageSize: VERSIONS_SHOWN }))));
    return pages.flatMap((page) => page.versions).reverse().slice(0, VERSIONS_SHOWN);
  }
  /** @param {Version[]} all */
  const history = (all) =>
    table(
      all,
      {
        Version: (old) => old.version,
        Change: (old) => (old.restoredFrom ? `back to version ${old.restoredFrom}` : old.changedKeys.join(', ') || 'no new value'),
        By: (old) => old.writtenBy,
        When: (old) => time(old.writtenAt),
        State: (old) =>
          old.destroyedAt ? 'destroyed' : old === all[0] ? 'current' : !mayWrite ? 'kept' : h('button', { click: () => rollBack(old.version, all[0].version) }, `Roll back to ${old.version}`),
      },
      '',
    );

  return [
    heading(
      name,
      h('span', { class: 'quiet' }, `in ${namespace}`),
      h('a', { class: 'end', href: to(['audit', 'exposure'], { namespace, resource: `secret/${name}` }) }, 'Who has ever held it'),
      mayWrite && h('button', { class: 'bad', click: remove }, 'Delete'),
    ),
    problem,
    card('Who holds it', live(visit, 400, () => get(path('/status')), (status) => picture(name, status))),
    card('Keys', live(visit, 2000, () => get(path()), keys)),
    mayWrite && card('Change it', updateForm(path())),
    card('Versions', live(visit, 2000, versions, history)),
  ];
}
