import { badge, card, code, h, labelled, table, time } from '../common/dom.js';
import { get, withQuery } from './api.js';
import { choose, heading, labelText, live, namespaceFilter, paged, pager, podLink, to } from './parts.js';

/** @import { Container, Pod, Service, Visit } from './views.js' */

const LOG_LINES = 500;

/**
 * @param {string} namespace
 * @param {string} name
 * @param {string} text
 */
const secretLink = (namespace, name, text) => [h('a', { href: to(['secrets', namespace, name]) }, text), ' '];

/** @param {Service | Pod} thing */
const statusOf = (thing) => [badge(thing.status), ' ', thing.statusMessage];

/** @param {Pod} pod */
const heldBy = (pod) => pod.heldSecrets.flatMap((held) => secretLink(pod.namespace, held.name, `${held.name} v${held.version}`));

/** @param {Container[]} containers */
const imagesOf = (containers) => containers.filter(({ image, init }) => image && !init).map(({ image }) => h('div', {}, image));

/** @param {Container[]} containers */
const portsOf = (containers) =>
  containers.flatMap(({ ports }) => ports).map((port) => h('div', {}, `${port.containerPort}/${port.protocol}`, port.hostPort !== null && `, on the node at ${port.hostPort}`));

/** @param {Service} service */
function readinessOf({ status, replicas, readyReplicas }) {
  if (status === 'stopped') return 'no pods';
  return replicas === 0 ? `${readyReplicas}, one a node` : `${readyReplicas} of ${replicas}`;
}

/** @param {Pod} pod */
const containersOf = (pod) =>
  table(
    pod.containers,
    {
      Container: ({ name, init }) => (init ? `${name} (init)` : name),
      Image: ({ image }) => image,
      Command: ({ command, args }) => command.length + args.length > 0 && code([...command, ...args].join(' ')),
      Ports: (container) => portsOf([container]),
      Status: ({ status, init, ready }) => status && [badge(status), status === 'running' && !init && !ready && ' not ready'],
      Restarts: ({ restarts, lastExit }) => [restarts, lastExit && ` (${lastExit})`],
      Secrets: ({ secrets }) => secrets.flatMap((name) => secretLink(pod.namespace, name, name)),
    },
    '',
  );

/**
 * Chooses whose logs are shown.
 * @param {Visit} visit
 * @param {Container[]} containers
 */
function containerSelect(visit, containers) {
  const chosen = visit.query.get('container') ?? containers.find(({ init }) => !init)?.name;
  const select = h('select', {}, containers.map(({ name }) => h('option', { selected: name === chosen }, name)));
  select.onchange = () => choose(visit, 'container', select.value);
  return labelled('Container', select);
}

/** @param {Visit} visit */
export function servicesPage(visit) {
  const list = live(visit, 1000, () => get(withQuery('/api/services', paged(visit))), (found) => [
    table(
      /** @type {Service[]} */ (found.services),
      {
        Name: (service) => h('a', { href: to(['pods'], { namespace: service.namespace, service: service.name }) }, service.name),
        Namespace: (service) => service.namespace,
        Ready: readinessOf,
        Status: statusOf,
        Images: (service) => imagesOf(service.containers),
        Ports: (service) => portsOf(service.containers),
        Secrets: (service) => service.secrets.flatMap((name) => secretLink(service.namespace, name, name)),
      },
      ['There are no services here yet. Start one with ', code('stark service create'), '.'],
    ),
    pager(visit, found),
  ]);
  return [heading('Services'), h('section', { class: 'stack' }, h('div', { class: 'row' }, namespaceFilter(visit)), list)];
}

/** @param {Visit} visit */
export function podsPage(visit) {
  const serviceName = visit.query.get('service');
  const list = live(visit, 1000, () => get(withQuery('/api/pods', { ...paged(visit), serviceName })), (found) => [
    table(
      /** @type {Pod[]} */ (found.pods),
      {
        Pod: podLink,
        Namespace: (pod) => pod.namespace,
        Service: (pod) => pod.serviceName,
        Node: (pod) => pod.nodeName,
        Status: statusOf,
        Restarts: (pod) => pod.restarts,
        Images: (pod) => imagesOf(pod.containers),
        Holds: heldBy,
      },
      'There are no pods here.',
    ),
    pager(visit, found),
  ]);
  return [heading(serviceName ? `Pods of ${serviceName}` : 'Pods'), h('section', { class: 'stack' }, h('div', { class: 'row' }, namespaceFilter(visit)), list)];
}

/** @param {Visit} visit */
export function podPage(visit) {
  const path = `/api/pods/${visit.parts[0]}`;
  const chooser = h('div', { class: 'row' });
  /** @param {{pod: Pod}} found */
  function about({ pod }) {
    // It is made once, as a pod's containers never change, so that it keeps the focus.
    if (pod.containers.length > 1 && !chooser.hasChildNodes()) chooser.append(containerSelect(visit, pod.containers));
    return [
      table([pod], { Status: statusOf, Namespace: () => pod.namespace, Service: () => pod.serviceName, Node: () => pod.nodeName, Restarts: () => pod.restarts, Holds: heldBy }, ''),
      pod.containers.some(({ image }) => image) ? containersOf(pod) : h('p', {}, 'Runs ', code(pod.packName ? `pack ${pod.packName}` : pod.command.join(' '))),
      pod.address && h('p', {}, 'Other pods of its namespace on its node reach it at ', code(pod.address)),
      h('p', { class: 'quiet' }, labelText(pod.labels)),
    ];
  }
  const output = h('pre', { tabindex: '0', role: 'log', 'aria-label': 'Output' });
  const loadLogs = () => get(withQuery(`${path}/logs`, { tail: LOG_LINES, container: visit.query.get('container') }));
  /** @param {{entries: {level: string, message: string}[]}} found */
  function logs({ entries }) {
    const atEnd = output.scrollTop + output.clientHeight >= output.scrollHeight - 8;
    const top = output.scrollTop;
    output.replaceChildren(...entries.map((entry) => h('div', { class: entry.level === 'error' ? 'bad' : '' }, entry.message || ' ')));
    queueMicrotask(() => (output.scrollTop = atEnd ? output.scrollHeight : top));
    return entries.length > 0 ? output : h('p', { class: 'empty' }, 'It has printed nothing.');
  }
  /** @param {{history: {createdAt: string, action: string, reason: string}[]}} found */
  const history = (found) => table(found.history.toReversed(), { When: (step) => time(step.createdAt), What: (step) => step.action, Why: (step) => step.reason }, '');
  return [
    heading(`Pod ${visit.parts[0].slice(0, 8)}`),
    card('Status', live(visit, 1000, () => get(path), about)),
    card('Logs', visit.token.role === 'viewer' ? h('p', { class: 'empty' }, 'Logs need the role writer, as a pod may print its secrets.') : [chooser, live(visit, 1000, loadLogs, logs)]),
    card('History', live(visit, 2000, () => get(`${path}/history?tail=30`), history)),
  ];
}
