// A node in a page: joins, then runs packs for as long as the page is open.
import { badge, card, code, fill, form, h, labelled, messageOf, table } from '../common/dom.js';
import { enrol, eraseIdentity, loadIdentity } from './identity.js';
import { stayConnected } from './link.js';
import { Pods } from './pods.js';

/** @import { Child } from '../common/dom.js' */
/** @import { Identity, Report } from './records.js' */

/** @param {...Child} content */
const show = (...content) => fill(document.body, h('header', {}, h('strong', {}, 'Stark Secrets')), h('main', {}, h('h1', {}, 'Browser node'), content));

/** @param {string} reason */
const notice = (reason) => h('p', { role: 'alert' }, reason);

/**
 * @param {string} reason
 * @returns {Promise<Identity>}
 */
function join(reason) {
  const input = h('input', { type: 'password', required: true, autocomplete: 'off', size: '48' });
  const help = h('p', { class: 'quiet' }, 'Make one with ', code('stark node token NAME'), '. The node is given packs, and their secrets, while this page is open.');
  return new Promise((joined) => {
    const fields = h('div', { class: 'row' }, labelled('Join token', input), h('button', { class: 'primary' }, 'Join'));
    show(notice(reason), card('Join the cluster', form(() => enrol(input.value).then(joined), fields, help)));
    input.focus();
  });
}

/**
 * Returns when the node has been deleted.
 * @param {Identity} identity
 */
async function run(identity) {
  const state = h('p', { role: 'status' });
  const list = h('div');
  /** @param {Report[]} reports */
  const draw = (reports) =>
    fill(
      list,
      table(
        reports,
        {
          Pod: (pod) => pod.podId.slice(0, 8),
          Namespace: (pod) => pod.namespace,
          Status: (pod) => [badge(pod.status.toLowerCase()), ' ', pod.message],
          Holds: (pod) => pod.held.map((held) => `${held.name} v${held.version}`).join(', '),
        },
        ['It has no pods. Give it one with ', code(`stark pod create PACK --node ${identity.name}`), '.'],
      ),
    );
  const pods = new Pods(identity, draw);
  draw([]);
  show(card(identity.name, state, h('p', { class: 'quiet' }, 'Its pods stop when this page is closed, and start again when it is opened.')), card('Pods', list));
  await stayConnected(identity, pods, (problem) => fill(state, badge(problem ? 'offline' : 'online'), problem && ` ${problem}. Pods keep running.`));
  await pods.keepOnly([]);
  await eraseIdentity();
}

async function live() {
  for (let reason = ''; ; reason = 'This node was deleted, so its pods were stopped and its key is erased.') {
    await run((await loadIdentity()) ?? (await join(reason)));
  }
}

if (isSecureContext) {
  show(h('p', {}, 'Another tab is this node. This one takes over when that is closed.'));
  navigator.locks.request('stark-node', live).catch((failure) => show(notice(messageOf(failure))));
} else {
  show(notice('A node needs HTTPS, or a server on localhost.'));
}
