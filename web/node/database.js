// IndexedDB, one transaction at a time.

/**
 * @param {string} name
 * @param {string[]} stores
 */
export function database(name, stores) {
  /** @type {Promise<IDBDatabase> | undefined} */
  let opened;

  /** @returns {Promise<IDBDatabase>} */
  function open() {
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => stores.forEach((store) => request.result.createObjectStore(store));
    return resultOf(request);
  }

  /**
   * Resolves once the transaction is on the disk. If the work throws, none of it is.
   * @template T
   * @param {string} store
   * @param {IDBTransactionMode} mode
   * @param {(store: IDBObjectStore) => Promise<T>} work May wait only for its own requests.
   * @returns {Promise<T>}
   */
  return async (store, mode, work) => {
    const transaction = (await (opened ??= open())).transaction(store, mode, { durability: 'strict' });
    const committed = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const worked = work(transaction.objectStore(store)).catch((failure) => {
      if (!transaction.error) transaction.abort();
      throw failure;
    });
    return (await Promise.all([worked, committed]))[0];
  };
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
export const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** The node's own affairs: its identity, a note on each pod, and the namespace that each volume's data belongs to. */
export const inNode = database('stark-node', ['identity', 'pods', 'owners']);

/** @type {(store: string, key: string) => Promise<any>} */
export const recall = (store, key) => inNode(store, 'readonly', (rows) => resultOf(rows.get(key)));

/** @type {(store: string, key: string, value: unknown) => Promise<unknown>} */
export const keep = (store, key, value) => inNode(store, 'readwrite', (rows) => resultOf(rows.put(value, key)));
