// In a worker, because a page in the background may be given only one timer a minute, and would miss its heartbeats.
setInterval(() => postMessage(null), 1000);
