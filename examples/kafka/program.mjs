import { setTimeout as sleep } from 'node:timers/promises';

const CLOSING_MS = 5000;

/**
 * @typedef {object} Program
 * @property {(close: () => Promise<unknown>) => void} atEnd Has a connection closed when the program ends.
 * @property {(error: unknown) => void} fail Ends the program from work in the background.
 */

/**
 * Runs a script to its end or its first failure, closes its connections, and exits.
 * @param {(program: Program) => Promise<number>} main Returns the exit code.
 */
export async function run(main) {
  /** @type {(() => Promise<unknown>)[]} */
  const closers = [];
  const code = await new Promise((resolve, fail) => {
    main({ atEnd: (close) => closers.push(close), fail }).then(resolve, fail);
  }).catch((error) => {
    console.error(error instanceof Error ? error.message : error);
    return 1;
  });
  await Promise.race([Promise.allSettled(closers.map((close) => close())), sleep(CLOSING_MS)]);
  // Exiting at once could cut off a long reply on its way into a pipe.
  process.stdout.write('', () => process.exit(code));
}
