// Counts the seconds that it has run, over all its lives. Mount a volume at /app/data.
'use strict';

const FILE = '/app/data/counter.json';

/**
 * Only a missing file means a first run. Taking any other failure for one would reset the count.
 * @param {import('./pack').Context} context
 * @returns {Promise<number>}
 */
function savedCount(context) {
  return context.readFile(FILE).then(
    (text) => JSON.parse(text).count,
    (failure) => (failure.code === 'ENOENT' ? 0 : Promise.reject(failure)),
  );
}

/** @param {import('./pack').Context} context */
module.exports.default = async (context) => {
  let count = await savedCount(context);
  console.log(`resuming from ${count}`);
  while (!context.lifecycle.isShuttingDown) {
    await context.writeFile(FILE, JSON.stringify({ count: ++count }));
    console.log(`count ${count}`);
    await new Promise((wake) => setTimeout(wake, Number(context.env.TICK_MS ?? 1000)));
  }
};
