// Each question is a replay of the log, so it is asked once and not kept up to date.
import { fill, form, h, labelled, table, time } from '../common/dom.js';
import { lastLines, withQuery } from './api.js';
import { choose, heading, namespaceSelect, to } from './parts.js';

/** @import { Child } from '../common/dom.js' */
/** @import { Visit } from './views.js' */

const MOST_ROWS = 500;

/** @type {Record<string, (given: string) => [string, HTMLInputElement | HTMLSelectElement]>} */
const FIELDS = {
  namespace: (given) => ['Namespace', namespaceSelect(given, true)],
  resource: (given) => ['Resource', h('input', { value: given, placeholder: 'secret/NAME or node/NAME', size: '26', autocapitalize: 'off' })],
  actor: (given) => ['Actor', h('input', { value: given, size: '12', autocapitalize: 'off' })],
  since: (given) => ['From', moment(given)],
  until: (given) => ['Until', moment(given)],
  at: (given) => ['Moment (now, if empty)', moment(given)],
};

/** @type {Map<string, {title: string, fields: string[], draw: (rows: any[]) => Child | Child[]}>} */
const QUESTIONS = new Map([
  ['log', { title: 'Timeline', fields: ['namespace', 'resource', 'actor', 'since', 'until'], draw: timeline }],
  ['replay', { title: 'State at a moment', fields: ['namespace', 'at'], draw: state }],
  ['exposure', { title: 'Exposure', fields: ['resource', 'namespace', 'since', 'until'], draw: exposure }],
  ['verify', { title: 'Verification', fields: [], draw: verification }],
]);

/** @param {string} value */
function moment(value) {
  return h('input', { type: 'datetime-local', step: '1', value });
}

/** @param {{time: string, namespace: string | null, actor: string, action: string, resources: string[], detail: string}[]} rows */
function timeline(rows) {
  const subject = (/** @type {string[]} */ [first]) => first?.replace(/^(pod\/\w{8})-.*/, '$1');
  return table(
    rows.toReversed(),
    { When: (row) => time(row.time), Namespace: (row) => row.namespace, Who: (row) => row.actor, What: (row) => h('span', { class: row.action === 'refused' ? 'bad' : '' }, row.action), About: (row) => subject(row.resources), Detail: (row) => row.detail },
    'No event matches.',
  );
}

/** @param {{kind: string, namespace: string | null, name: string, facts: Record<string, string>}[]} rows */
function state(rows) {
  return table(rows, { Kind: (row) => row.kind, Namespace: (row) => row.namespace, Name: (row) => row.name, Then: (row) => Object.entries(row.facts).map((fact) => fact.join(' ')).join('; ') }, 'Nothing existed then.');
}

/** @param {{node: string, namespace: string, secret: string, version: number, firstSentAt: string, acknowledged: boolean, releasedAt: string | null, keysToRotate: string[]}[]} rows */
function exposure(rows) {
  return table(
    rows,
    {
      Secret: (row) => h('a', { href: to(['secrets', row.namespace, row.secret]) }, `${row.namespace}/${row.secret}`),
      Version: (row) => row.version,
      Node: (row) => row.node,
      Sent: (row) => [time(row.firstSentAt), !row.acknowledged && ' (not acknowledged)'],
      'Given up': (row) => time(row.releasedAt) || 'no',
      'Keys to rotate': (row) => (row.keysToRotate.length > 0 ? h('strong', { class: 'bad' }, row.keysToRotate.join(', ')) : 'none'),
    },
    'No secret was sent there in that time.',
  );
}

/** @param {{events: number, streams: number, fault: {message: string} | null}[]} rows */
function verification([result]) {
  return result.fault
    ? h('p', { role: 'alert' }, `The log is not whole: ${result.fault.message}`)
    : h('p', { class: 'good' }, `${result.events.toLocaleString()} events in ${result.streams} streams are whole, and the read models agree with them.`);
}

/** @param {Visit} visit */
export function auditPage(visit) {
  const name = visit.parts[0] ?? 'log';
  const tabs = h('nav', { 'aria-label': 'Questions' }, [...QUESTIONS].map(([other, { title }]) => h('a', { href: to(['audit', other]), 'aria-current': other === name && 'page' }, title)));
  const question = QUESTIONS.get(name);
  if (!question) return [heading('Audit'), tabs];
  if (name === 'verify' && (visit.token.role !== 'admin' || visit.token.namespaces.length > 0)) {
    return [heading('Audit'), tabs, h('section', {}, h('p', { class: 'empty' }, 'Verifying needs the role admin in all namespaces.'))];
  }
  const controls = question.fields.map((field) => ({ field, parts: FIELDS[field](visit.query.get(field) ?? '') }));
  const answer = h('div');
  const asking = form(
    async () => {
      /** @type {Record<string, string>} */
      const query = name === 'replay' ? { at: new Date().toISOString() } : {};
      for (const { field, parts: [, control] } of controls) {
        choose(visit, field, control.value);
        if (control.value) query[field] = control.type === 'datetime-local' ? new Date(control.value).toISOString() : control.value.trim();
      }
      fill(answer);
      const { rows, total } = await lastLines(name === 'verify' ? 'POST' : 'GET', withQuery(`/api/audit/${name}`, query), MOST_ROWS, { signal: visit.signal, body: name === 'verify' ? {} : undefined });
      fill(answer, question.draw(rows));
      return total > rows.length ? `These are the last ${rows.length} of ${total.toLocaleString()}. Narrow the question, or use stark audit.` : '';
    },
    h('div', { class: 'row' }, controls.map(({ parts }) => labelled(...parts)), h('button', { class: 'primary' }, name === 'verify' ? 'Verify the log' : 'Show')),
  );
  if (name === 'log' || visit.query.size > 0) queueMicrotask(() => asking.requestSubmit());
  return [heading('Audit'), tabs, h('section', { class: 'stack' }, asking, answer)];
}
