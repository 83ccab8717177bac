// Creating and updating. A value is typed unseen or read from a file, byte for byte, and is dropped once it is written.
import { toBase64, utf8 } from '../common/bytes.js';
import { fill, form, h, labelled } from '../common/dom.js';
import { call } from './api.js';
import { heading, namespaceSelect, refreshAll, to } from './parts.js';

/** @import { Visit } from './views.js' */

const MAX_BYTES = 1024 * 1024;
const KEYS_OF_TYPE = new Map([
  ['opaque', ['']],
  ['tls', ['tls.crt', 'tls.key']],
  ['basic-auth', ['username', 'password']],
  ['ssh-auth', ['ssh-privatekey']],
  ['docker-registry', ['server', 'username', 'password']],
]);

/**
 * @param {string} name
 * @param {boolean} removable
 */
function keyRow(name, removable) {
  const key = h('input', { value: name, autocapitalize: 'off', spellcheck: 'false' });
  const value = h('input', { type: 'password', autocomplete: 'new-password' });
  /** @type {HTMLInputElement} */
  const file = h('input', { type: 'file', change: () => (key.value ||= file.files?.[0]?.name ?? '') });
  const remove = h('input', { type: 'checkbox' });
  // The field would drop the line breaks without a word.
  value.onpaste = value.ondrop = (/** @type {ClipboardEvent | DragEvent} */ event) => {
    const broken = /[\r\n]/.test(('clipboardData' in event ? event.clipboardData : event.dataTransfer)?.getData('text') ?? '');
    value.setCustomValidity(broken ? 'A value with a line break must be given as a file.' : '');
    return value.reportValidity();
  };
  value.oninput = file.oninput = () => value.setCustomValidity('');

  /** @returns {Promise<[string, string | null] | undefined>} */
  async function read() {
    const chosen = file.files?.[0];
    const ways = [value.value, chosen, remove.checked].filter(Boolean).length;
    if (ways === 0 && key.value === '') return undefined;
    if (ways !== 1 || key.value === '') throw new Error(`Give each key its name and one of a value${removable ? ', a file and "Remove"' : ' and a file'}.`);
    if (chosen && chosen.size > MAX_BYTES) throw new Error('A secret may hold 1 MiB, and a file is larger.');
    return [key.value.trim(), remove.checked ? null : toBase64(chosen ? new Uint8Array(await chosen.arrayBuffer()) : utf8(value.value))];
  }
  return { key, read, element: h('div', { class: 'row' }, labelled('Key', key), labelled('Value', value), labelled('or a file', file), removable && labelled('Remove', remove)) };
}

/** @param {boolean} removable */
function keyRows(removable) {
  let rows = [keyRow('', removable)];
  const element = h('div', { class: 'stack' }, rows[0].element);
  function add() {
    const row = keyRow('', removable);
    rows.push(row);
    element.append(row.element);
    row.key.focus();
  }
  return {
    element,
    more: h('button', { type: 'button', click: add }, 'Another key'),
    /** @param {string[]} names */
    reset(names) {
      rows = names.map((name) => keyRow(name, removable));
      fill(element, rows.map((row) => row.element));
    },
    async read() {
      const entries = (await Promise.all(rows.map((row) => row.read()))).filter((entry) => entry !== undefined);
      if (entries.length === 0) throw new Error('Give at least one key.');
      if (new Set(entries.map(([key]) => key)).size < entries.length) throw new Error('A key is given twice.');
      return Object.fromEntries(entries);
    },
  };
}

/** @param {string} path */
export function updateForm(path) {
  const rows = keyRows(true);
  const save = h('button', { class: 'primary' }, 'Write a new version');
  async function update() {
    const written = await call('PATCH', path, { body: { binaryData: await rows.read() } });
    rows.reset(['']);
    save.focus();
    refreshAll();
    return [written.changed ? `Version ${written.version} is written.` : 'It already had these values.', ...written.warnings].join(' ');
  }
  return form(update, rows.element, h('div', { class: 'row middle' }, save, rows.more, h('span', { class: 'quiet' }, 'Other keys stay as they are.')));
}

/** @param {Visit} visit */
export function newSecretPage(visit) {
  const rows = keyRows(false);
  const name = h('input', { required: true, autocapitalize: 'off', spellcheck: 'false' });
  const namespace = namespaceSelect(visit.query.get('namespace') ?? visit.token.namespaces[0] ?? 'default', false);
  /** @type {HTMLSelectElement} */
  const type = h('select', { change: () => rows.reset(KEYS_OF_TYPE.get(type.value) ?? []) }, [...KEYS_OF_TYPE.keys()].map((text) => h('option', {}, text)));
  const mountPath = h('input', { placeholder: '/run/secrets/name', autocapitalize: 'off' });
  async function create() {
    const injection = mountPath.value ? { mode: 'volume', mountPath: mountPath.value.trim() } : undefined;
    const made = await call('POST', '/api/secrets', { body: { name: name.value.trim(), namespace: namespace.value, type: type.value, injection, binaryData: await rows.read() } });
    location.assign(to(['secrets', made.namespace, made.name]));
  }
  const about = h('div', { class: 'row' }, labelled('Name', name), labelled('Namespace', namespace), labelled('Type', type), labelled('Mount path, for files in place of variables', mountPath));
  return [heading('New secret'), h('section', {}, form(create, about, rows.element, h('div', { class: 'row' }, h('button', { class: 'primary' }, 'Create'), rows.more)))];
}
