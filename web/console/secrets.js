import { code, h, labelled, table, time } from '../common/dom.js';
import { get, withQuery } from './api.js';
import { choose, heading, live, namespaceFilter, paged, pager, to } from './parts.js';

/** @import { Secret, Visit } from './views.js' */

const DAY = 86_400_000;

/** @param {Secret} secret */
export function expiry({ certificateExpiresAt: end }) {
  if (!end) return undefined;
  const days = Math.floor((Date.parse(end) - Date.now()) / DAY);
  return h('span', { class: `badge ${days < 0 ? 'bad' : days < 30 ? 'wait' : 'good'}`, title: end }, days < 0 ? 'certificate expired' : `expires in ${days} d`);
}

/** @param {Visit} visit */
export function secretsPage(visit) {
  /** @type {HTMLInputElement} */
  const search = h('input', { type: 'search', value: visit.query.get('search') ?? '', input: () => choose(visit, 'search', search.value.trim()) });
  /** @type {() => Promise<{secrets: Secret[], page: number, total: number, search: string | null}>} */
  const load = async () => ({ search: visit.query.get('search'), ...(await get(withQuery('/api/secrets', { ...paged(visit), search: visit.query.get('search') }))) });
  const list = live(visit, 3000, load, (found) => [
    table(
      found.secrets,
      {
        Name: (secret) => h('a', { href: to(['secrets', secret.namespace, secret.name]) }, secret.name),
        Namespace: (secret) => secret.namespace,
        Type: (secret) => [secret.type, ' ', expiry(secret)],
        Keys: (secret) => secret.keys.length,
        Version: (secret) => secret.version,
        Changed: (secret) => time(secret.updatedAt),
      },
      found.search ? 'No secret has that in its name.' : ['There are no secrets here yet. Make one, or bring yours with ', code('stark apply'), '.'],
    ),
    pager(visit, found),
  ]);
  return [
    heading('Secrets', visit.token.role !== 'viewer' && h('a', { class: 'button primary end', href: to(['secrets', 'new'], { namespace: visit.query.get('namespace') }) }, 'New secret')),
    h('section', { class: 'stack' }, h('div', { class: 'row' }, labelled('Search', search), namespaceFilter(visit)), list),
  ];
}
