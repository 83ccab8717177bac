import { badge, card, code, form, h, table, time } from '../common/dom.js';
import { get, send, withQuery } from './api.js';
import { heading, labelText, live, paged, pager, to } from './parts.js';

/** @import { ClusterNode, Visit, Volume } from './views.js' */

/** The browser holds a download whole before it saves it. */
const MAX_DOWNLOAD_BYTES = 1024 ** 3;

/** @param {Volume} volume */
async function download({ name, nodeId }) {
  const stop = new AbortController();
  const response = await send('GET', withQuery(`/api/volumes/name/${name}/download`, { nodeId }), { headers: { Accept: 'application/x-tar' }, signal: stop.signal });
  if (Number(response.headers.get('X-Stark-Expected-Size')) > MAX_DOWNLOAD_BYTES) {
    stop.abort();
    throw new Error('It is past 1 GiB; use stark volume download.');
  }
  const tar = await response.blob().catch(() => Promise.reject(new Error('The transfer broke off, and nothing was saved.')));
  const link = h('a', { href: URL.createObjectURL(tar), download: `${name}.tar` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {Visit} visit */
export function nodesPage(visit) {
  /** @returns {Promise<{nodes: ClusterNode[], page: number, total: number}>} A heartbeat is no reason to draw again. */
  async function loadNodes() {
    const found = await get(withQuery('/api/nodes', paged(visit)));
    return { ...found, nodes: found.nodes.map((/** @type {ClusterNode} */ node) => (node.status === 'online' ? { ...node, lastHeartbeat: null } : node)) };
  }
  const nodes = live(visit, 2000, loadNodes, (found) => [
    table(
      found.nodes,
      {
        Name: (node) => node.name,
        Status: (node) => [badge(node.status), node.lastHeartbeat && ' since ', time(node.lastHeartbeat)],
        Runtime: (node) => node.runtimeType,
        'Runs images': (node) => (node.runsImages ? 'yes' : 'no'),
        Pods: (node) => node.allocated.pods,
        Labels: (node) => labelText(node.labels),
        'If it is stolen': (node) => h('a', { href: to(['audit', 'exposure'], { resource: `node/${node.id}` }) }, 'What to rotate'),
      },
      ['There are no nodes yet. Invite one with ', code('stark node token NAME'), '.'],
    ),
    pager(visit, found),
  ]);
  const volumes = live(visit, 3000, () => get('/api/volumes'), (found) =>
    table(
      /** @type {Volume[]} */ (found.volumes),
      {
        Name: (volume) => volume.name,
        Node: (volume) => volume.nodeName,
        Namespace: (volume) => volume.namespace ?? 'any',
        Contents: (volume) => (visit.token.role === 'viewer' ? 'need the role writer' : form(() => download(volume), h('div', {}, h('button', { 'aria-label': `Download ${volume.name}` }, 'Download')))),
      },
      ['There are no volumes yet. Make one with ', code('stark volume create'), '.'],
    ),
  );
  return [heading('Nodes', h('a', { class: 'end', href: '/node', target: '_blank', rel: 'noopener' }, 'Make this browser a node')), h('section', {}, nodes), card('Volumes', volumes)];
}
