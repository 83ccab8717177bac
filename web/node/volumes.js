// Volumes, in the database "stark-volumes": each file is a string under the key stark-volumes/VOLUME/PATH.
import { database, keep, recall, resultOf } from './database.js';

/** @import { Directory, Mount, VolumeRecord } from './records.js' */

const MAX_FILE_CHARACTERS = 64 * 1024 * 1024;
const MAX_PATH_CHARACTERS = 4096;
const inVolumes = database('stark-volumes', ['files']);

/** @param {string} volume */
const rootOf = (volume) => `stark-volumes/${volume}`;

/** @param {string} key "0" is the character after the slash. */
const beneath = (key) => IDBKeyRange.bound(`${key}/`, `${key}0`, false, true);

/** @type {(code: string, text: string) => Error} With the code that Node.js has for the same fault. */
export const fileError = (code, text) => Object.assign(new Error(`${code}: ${text}`), { code });

/** @type {(volume: string, path: string, content: string, append: boolean) => Promise<void>} */
async function write(volume, path, content, append) {
  const key = `${rootOf(volume)}/${path}`;
  if (path.length > MAX_PATH_CHARACTERS) throw fileError('ENAMETOOLONG', `a path may have ${MAX_PATH_CHARACTERS} characters`);
  await inVolumes('files', 'readwrite', async (files) => {
    for (let slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1)) {
      if (await resultOf(files.count(`${rootOf(volume)}/${path.slice(0, slash)}`))) throw fileError('ENOTDIR', `'${path.slice(0, slash)}' is a file`);
    }
    if (await resultOf(files.getKey(beneath(key)))) throw fileError('EISDIR', `'${path}' is a directory`);
    const whole = (append ? ((await resultOf(files.get(key))) ?? '') : '') + content;
    if (whole.length > MAX_FILE_CHARACTERS) throw fileError('EFBIG', 'a file in a browser may have 64 Mi characters');
    await resultOf(files.put(whole, key));
  }).catch((failure) => {
    throw failure?.name === 'QuotaExceededError' ? fileError('ENOSPC', `the browser's storage quota is full, so '${path}' of volume "${volume}" is as it was`) : failure;
  });
}

export class Volumes {
  /** @type {Map<string, VolumeRecord>} */
  #records = new Map();

  /**
   * Data that another namespace left under a volume's name is not taken over, unless the record allows it.
   * @param {VolumeRecord[]} records
   */
  async setRecords(records) {
    /** @type {Map<string, VolumeRecord>} */
    const usable = new Map();
    for (const record of records) {
      const owner = await recall('owners', record.name);
      if (owner === record.namespace || record.mayAdopt || (await this.paths(record.name)).length === 0) {
        if (owner !== record.namespace) await keep('owners', record.name, record.namespace);
        usable.set(record.name, record);
      }
    }
    this.#records = usable;
  }

  /** @param {string} volume */
  has(volume) {
    return this.#records.has(volume);
  }

  /** @param {string} volume */
  recordOf(volume) {
    return this.#records.get(volume);
  }

  /**
   * @param {Mount} mount
   * @param {string} namespace
   */
  mayMount({ volume, ownVolume }, namespace) {
    if (volume === null) return true;
    const owner = this.#records.get(volume)?.namespace;
    return owner === namespace || (owner === null && !ownVolume);
  }

  /**
   * @param {string} volume
   * @returns {Directory}
   */
  directory(volume) {
    return {
      read: (path) => inVolumes('files', 'readonly', (files) => resultOf(files.get(`${rootOf(volume)}/${path}`))),
      write: (path, content, append) => write(volume, path, content, append),
    };
  }

  /** @param {string} volume */
  async paths(volume) {
    const keys = await inVolumes('files', 'readonly', (files) => resultOf(files.getAllKeys(beneath(rootOf(volume)))));
    return keys.map((key) => String(key).slice(rootOf(volume).length + 1));
  }

  /** @param {string} volume */
  erase(volume) {
    return inVolumes('files', 'readwrite', (files) => resultOf(files.delete(beneath(rootOf(volume)))));
  }
}

/** A pod's empty directory. It does not outlast the page. */
export class MemoryDirectory {
  /** @type {Map<string, string>} */
  #files = new Map();
  #characters = 0;

  /** @param {string} path */
  async read(path) {
    return this.#files.get(path);
  }

  /**
   * @param {string} path
   * @param {string} content
   * @param {boolean} append
   */
  async write(path, content, append) {
    const old = this.#files.get(path);
    const whole = (append ? (old ?? '') : '') + content;
    const characters = this.#characters + whole.length - (old?.length ?? -path.length);
    if (characters > MAX_FILE_CHARACTERS) throw fileError('ENOSPC', 'an empty directory in a browser may hold 64 Mi characters');
    this.#characters = characters;
    this.#files.set(path, whole);
  }
}
