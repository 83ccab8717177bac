// Inside the sandbox: starts the one worker that the page asks for. In a worker, a pack that never yields can still be ended.
addEventListener('message', function begin(/** @type {MessageEvent} */ { source, data, ports }) {
  if (source !== parent) return;
  removeEventListener('message', begin);
  const worker = new Worker(URL.createObjectURL(new Blob([data.script], { type: 'text/javascript' })));
  worker.onerror = (event) => parent.postMessage(event.message ?? 'The pack cannot be started', '*');
  worker.postMessage(data.settings, [...ports]);
});
