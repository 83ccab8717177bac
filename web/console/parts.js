// What several pages are made of.
import { fill, h, labelled, messageOf } from '../common/dom.js';
import { get, withQuery } from './api.js';

/** @import { Child } from '../common/dom.js' */
/** @import { Visit } from './views.js' */

export const PAGE_SIZE = 50;

/**
 * An address in the console.
 * @param {string[]} parts
 * @param {Record<string, string | number | null | undefined>} query
 */
export const to = (parts, query = {}) => withQuery(`#/${parts.map(encodeURIComponent).join('/')}`, query);

/**
 * @param {string} title
 * @param {...(Child | Child[])} beside
 */
export const heading = (title, ...beside) => h('div', { class: 'row middle' }, h('h1', { tabindex: '-1' }, title), ...beside);

/** @param {{id: string, name?: string | null}} pod */
export const podLink = (pod) => h('a', { href: to(['pods', pod.id]) }, pod.name ?? pod.id.slice(0, 8));

/** @param {Record<string, string>} labels */
export const labelText = (labels) => Object.entries(labels).map(([name, value]) => `${name}=${value}`).join(', ');

/**
 * A region that keeps itself up to date. It is drawn again only when its data changes, and a failure leaves the last data in sight.
 * The event "refresh" on the window makes it ask at once.
 * @template T
 * @param {Visit} visit
 * @param {number} millis
 * @param {() => Promise<T>} load
 * @param {(data: T) => Child | Child[]} draw
 */
export function live({ signal }, millis, load, draw) {
  const problem = h('p', { role: 'alert' });
  const content = h('div', { class: 'stack' }, h('p', { class: 'empty' }, 'Loading…'));
  let shown = '';
  let latest = 0;
  let timer = 0;
  async function refresh() {
    clearTimeout(timer);
    const turn = ++latest;
    const result = await load().then((data) => ({ data }), (failure) => ({ failure }));
    if (turn !== latest || signal.aborted) return;
    const reason = 'failure' in result ? messageOf(result.failure) : '';
    if (problem.textContent !== reason) fill(problem, reason);
    if ('data' in result && JSON.stringify(result.data) !== shown) {
      shown = JSON.stringify(result.data);
      fill(content, draw(result.data));
    } else if (shown === '') {
      fill(content);
    }
    timer = setTimeout(refresh, document.hidden || reason ? Math.max(millis, 3000) : millis);
  }
  addEventListener('refresh', refresh, { signal });
  void refresh();
  return h('div', {}, problem, content);
}

export const refreshAll = () => dispatchEvent(new Event('refresh'));

/**
 * Puts a value into the address, so that a reload or a copied link shows the same, and goes back to the first page.
 * @param {Visit} visit
 * @param {string} name
 * @param {string} value
 */
export function choose({ query }, name, value) {
  query.delete('page');
  query.set(name, value);
  history.replaceState(null, '', withQuery(location.hash.split('?')[0] || '#/', Object.fromEntries(query)));
  refreshAll();
}

/**
 * The parameters of a list request that the address holds.
 * @param {Visit} visit
 */
export const paged = ({ query }) => ({ namespace: query.get('namespace'), page: query.get('page') ?? 1, pageSize: PAGE_SIZE });

/**
 * @param {Visit} visit
 * @param {{page: number, total: number}} list
 */
export function pager(visit, { page, total }) {
  /** @type {(text: string, target: number) => HTMLElement} */
  const button = (text, target) => {
    const exists = target >= 1 && (target - 1) * PAGE_SIZE < total;
    return h('button', { 'aria-disabled': String(!exists), click: () => exists && choose(visit, 'page', String(target)) }, text);
  };
  const range = `${((page - 1) * PAGE_SIZE + 1).toLocaleString()} to ${Math.min(total, page * PAGE_SIZE).toLocaleString()} of ${total.toLocaleString()}`;
  return (total > PAGE_SIZE || page > 1) && h('div', { class: 'row middle' }, h('span', { class: 'quiet' }, range), h('span', { class: 'end' }), button('Previous', page - 1), button('Next', page + 1));
}

/**
 * @param {string | null} chosen
 * @param {boolean} orAll
 */
export function namespaceSelect(chosen, orAll) {
  const select = h('select', {}, orAll && h('option', { value: '' }, 'All'), chosen && h('option', { selected: true }, chosen));
  // A failure shows in the page's own list, which asks the same server.
  get('/api/namespaces').then(
    (/** @type {{namespaces: {name: string}[]}} */ { namespaces }) => select.append(...namespaces.filter(({ name }) => name !== chosen).map(({ name }) => h('option', {}, name))),
    () => {},
  );
  return select;
}

/** @param {Visit} visit */
export function namespaceFilter(visit) {
  const select = namespaceSelect(visit.query.get('namespace'), true);
  select.onchange = () => choose(visit, 'namespace', select.value);
  return labelled('Namespace', select);
}
