// Signs in, and draws the page that the address names.
import { card, code, fill, form, h, labelled, messageOf } from '../common/dom.js';
import { call, get, hasToken, useToken } from './api.js';
import { auditPage } from './audit.js';
import { nodesPage } from './nodes.js';
import { heading, to } from './parts.js';
import { secretPage } from './secret.js';
import { newSecretPage } from './secret-forms.js';
import { secretsPage } from './secrets.js';
import { podPage, podsPage, servicesPage } from './workloads.js';

/** @import { Child } from '../common/dom.js' */
/** @import { Token, Visit } from './views.js' */

/** @type {Map<string, (visit: Visit) => Child[]>} */
const PAGES = new Map([
  ['secrets', (visit) => (visit.parts.length === 2 ? secretPage(visit) : visit.parts[0] === 'new' ? newSecretPage(visit) : secretsPage(visit))],
  ['services', servicesPage],
  ['pods', (visit) => (visit.parts.length > 0 ? podPage(visit) : podsPage(visit))],
  ['nodes', nodesPage],
  ['audit', auditPage],
]);

let leaving = new AbortController();
/** @type {Token | undefined} */
let token;

/**
 * @param {Child[]} bar
 * @param {Child[]} content
 */
function show(bar, content) {
  fill(document.body, h('header', {}, h('strong', {}, 'Stark Secrets'), bar), h('main', {}, content));
  const title = document.querySelector('h1');
  document.title = `${title?.textContent} · Stark Secrets`;
  title?.focus();
}

/** @param {string} reason */
function signIn(reason) {
  leaving.abort();
  token = undefined;
  const input = h('input', { type: 'password', required: true, autocomplete: 'off', size: '48' });
  async function check() {
    const text = input.value.trim();
    if (!/^[!-~]+$/.test(text)) throw new Error('That is not a token.');
    await call('GET', '/api/tokens/self', { headers: { Authorization: `Bearer ${text}` } });
    useToken(text);
    await route();
  }
  const help = h('p', { class: 'quiet' }, 'Make one with ', code('stark token create'), '. It is kept until this tab is closed.');
  show([], [heading('Sign in'), h('p', { role: 'alert' }, reason), card('With a token', form(check, h('div', { class: 'row' }, labelled('Token', input), h('button', { class: 'primary' }, 'Sign in')), help))]);
}

async function route() {
  const link = /^#link=(\w+)$/.exec(location.hash)?.[1];
  try {
    if (link) {
      history.replaceState(null, '', '/');
      useToken(null);
      token = undefined;
      useToken((await call('POST', '/api/tokens/redeem', { headers: { Authorization: `Bearer ${link}` } })).token);
    }
    if (!hasToken()) return signIn('');
    draw((token ??= (await get('/api/tokens/self')).token));
  } catch (failure) {
    signIn(messageOf(failure));
  }
}

/** @param {Token} self */
function draw(self) {
  leaving.abort();
  leaving = new AbortController();
  const [path, query] = location.hash.replace(/^#\/?/, '').split('?');
  // No name needs escaping, so anything else is a mistake, and must not reach the path of a request.
  const [name, ...parts] = (path || 'secrets').split('/');
  const page = parts.every((part) => /^\w[\w.-]*$/.test(part)) ? PAGES.get(name) : undefined;
  const links = [...PAGES.keys()].map((other) => h('a', { href: to([other]), 'aria-current': other === name && 'page' }, other[0].toUpperCase() + other.slice(1)));
  const signOut = h('button', { click: () => (useToken(null), signIn('')) }, 'Sign out');
  show(
    [h('nav', { 'aria-label': 'Pages' }, links), h('span', { class: 'end quiet' }, `${self.name} (${self.role})`), signOut],
    page?.({ parts, query: new URLSearchParams(query), token: self, signal: leaving.signal }) ?? [heading('There is no such page')],
  );
}

addEventListener('hashchange', route);
addEventListener('signedout', (event) => signIn(/** @type {CustomEvent<string>} */ (event).detail));
void route();
