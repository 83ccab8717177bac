// Inside a pack's worker: makes its context. The page puts this text before the pack, and calls host() after it.
/* exported host */

/** @param {(exports: any, require: (name: string) => never, module: {exports: any}) => void} define */
function host(define) {
  /** @param {unknown} value */
  function textOf(value) {
    if (value instanceof Error) return value.stack ?? value.message;
    try {
      return typeof value === 'object' ? JSON.stringify(value) : String(value);
    } catch {
      return String(value);
    }
  }

  /**
   * @param {MessagePort} port
   * @param {{env: Record<string, string>}} settings
   */
  async function run(port, settings) {
    const lifecycle = { phase: 'running', isShuttingDown: false };
    /** @type {(() => unknown)[]} */
    const shutdownHandlers = [];
    /** @type {Promise<unknown>} */
    let shutdown = Promise.resolve();
    /** @type {Map<number, {resolve: (result: unknown) => void, reject: (failure: Error) => void}>} */
    const waiting = new Map();
    let calls = 0;

    port.onmessage = ({ data }) => {
      if (data.stop) {
        Object.assign(lifecycle, { phase: 'stopping', isShuttingDown: true });
        shutdown = Promise.all([shutdown, ...shutdownHandlers.splice(0).map((handler) => Promise.resolve().then(handler).catch(console.error))]);
        return;
      }
      if (data.failure) waiting.get(data.id)?.reject(Object.assign(new Error(), data.failure));
      else waiting.get(data.id)?.resolve(data.result);
      waiting.delete(data.id);
    };
    /** @type {(call: string) => (path: string, content?: string) => Promise<unknown>} */
    const helper = (call) => (path, content) =>
      new Promise((resolve, reject) => {
        waiting.set(++calls, { resolve, reject });
        port.postMessage({ id: calls, call, path, content: call === 'read' ? undefined : content });
      });

    Object.assign(globalThis, { process: { env: { ...settings.env } } });
    const pack = { exports: /** @type {any} */ ({}) };
    const require = (/** @type {string} */ name) => {
      throw new Error(`A pack cannot require '${name}' in a browser`);
    };
    define.call(pack.exports, pack.exports, require, pack);
    const main = pack.exports?.default ?? pack.exports;
    if (typeof main !== 'function') throw new Error('The pack exports no function: set module.exports.default');
    const onShutdown = (/** @type {() => unknown} */ handler) => void shutdownHandlers.push(handler);
    await main({ ...settings, readFile: helper('read'), writeFile: helper('write'), appendFile: helper('append'), lifecycle, onShutdown });
    await shutdown;
  }

  onmessage = ({ data, ports: [port] }) => {
    onmessage = null;
    for (const [name, level] of Object.entries({ log: 'info', info: 'info', debug: 'info', warn: 'error', error: 'error' })) {
      Object.assign(console, { [name]: (/** @type {unknown[]} */ ...values) => port.postMessage({ call: 'log', level, text: values.map(textOf).join(' ') }) });
    }
    /** @param {unknown} failure */
    function fail(failure) {
      console.error(failure);
      port.postMessage({ call: 'exit', code: 1 });
    }
    addEventListener('error', (event) => (event.preventDefault(), fail(event.error)));
    addEventListener('unhandledrejection', (event) => (event.preventDefault(), fail(event.reason)));
    run(port, data).then(() => port.postMessage({ call: 'exit', code: 0 }), fail);
  };
}
