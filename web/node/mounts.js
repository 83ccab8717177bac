// The files that one process of a pod can reach.
import { textOf } from '../common/bytes.js';
import { fileError } from './volumes.js';

/** @import { Directory, Payload } from './records.js' */

/**
 * @param {unknown} given
 * @param {Iterable<string>} mountPaths
 * @returns {[string, string] | undefined} The mount that the path is in, and the rest of the path.
 */
function inside(given, mountPaths) {
  if (typeof given !== 'string' || !given.startsWith('/') || given.includes('\0')) return undefined;
  const segments = [];
  for (const segment of given.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  const path = `/${segments.join('/')}`;
  const mount = [...mountPaths].find((start) => path.startsWith(`${start}/`));
  return mount === undefined ? undefined : [mount, path.slice(mount.length + 1)];
}

export class Mounts {
  #writable;
  #secrets;

  /**
   * @param {Map<string, Directory>} writable By mount path.
   * @param {Payload['volumes']} secrets
   */
  constructor(writable, secrets) {
    this.#writable = writable;
    this.#secrets = new Map(secrets.map(({ mountPath, files }) => [mountPath, files]));
  }

  /**
   * Changes the files of the mounts that it has, as one set.
   * @param {Payload['volumes']} secrets
   */
  replaceSecrets(secrets) {
    secrets.filter(({ mountPath }) => this.#secrets.has(mountPath)).forEach(({ mountPath, files }) => this.#secrets.set(mountPath, files));
  }

  /** @param {unknown} given */
  async read(given) {
    const [mount, path] = this.#place(given);
    const secret = this.#secrets.get(mount)?.get(path);
    const content = secret ? textOf(secret) : await this.#writable.get(mount)?.read(path);
    if (content === undefined) throw fileError('ENOENT', `no such file or directory, open '${given}'`);
    return content;
  }

  /**
   * @param {unknown} given
   * @param {unknown} content
   * @param {boolean} append
   */
  async write(given, content, append) {
    const [mount, path] = this.#place(given);
    const directory = this.#writable.get(mount);
    if (!directory) throw new Error(`Path '${given}' is in a read-only secret mount`);
    if (typeof content !== 'string') throw fileError('ERR_INVALID_ARG_TYPE', 'the content must be a string');
    await directory.write(path, content, append);
  }

  /** @param {unknown} given */
  #place(given) {
    const place = inside(given, [...this.#writable.keys(), ...this.#secrets.keys()]);
    if (!place) throw new Error(`Path '${given}' is not inside any mounted volume`);
    return place;
  }
}
