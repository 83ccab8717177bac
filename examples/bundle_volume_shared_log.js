// Every replica adds numbered lines to one file. Mount the same volume at /app/logs in each.
'use strict';

const FILE = '/app/logs/shared.log';

/** @param {import('./pack').Context} context */
module.exports.default = async (context) => {
  for (let line = 1; !context.lifecycle.isShuttingDown; line++) {
    await context.appendFile(FILE, `${context.podId} ${line} ${new Date().toISOString()}\n`);
    if (line % 5 === 0) {
      const all = (await context.readFile(FILE)).split('\n').length - 1;
      console.log(`wrote ${line} of the ${all} lines`);
    }
    await new Promise((wake) => setTimeout(wake, Number(context.env.TICK_MS ?? 2000)));
  }
};
