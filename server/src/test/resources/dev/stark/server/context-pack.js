// Checks the context that a pack gets. It expects a volume at /app/data and the secret "db" at /run/db.
// Where a volume can hold symbolic links, LINKS has paths that lead out of it through one.
'use strict';

function same(actual, expected) {
  if (actual !== expected) throw new Error(`expected ${expected}, got ${actual}`);
}

const outcome = (promise) => promise.then(() => 'done', (failure) => failure.code ?? failure.message);

module.exports.default = async (context) => {
  const { readFile, writeFile, appendFile } = context;
  same(context.packVersion, '1.0.0');
  same(`${context.podId}${context.packId}`.length, 72);
  same(JSON.stringify(context.volumeMounts), JSON.stringify([{ name: context.packName, mountPath: '/app/data' }]));
  same(`${context.env.PW} ${process.env.PW} ${context.env.PLAIN}`, 's3cret s3cret yes');
  same(`${context.lifecycle.phase} ${context.lifecycle.isShuttingDown}`, 'running false');

  await writeFile('/app/data/a/b/é.txt', 'one');
  await Promise.all([appendFile('/app/data/a/b/é.txt', ' two'), appendFile('/app/data/a/b/é.txt', ' three')]);
  same(await readFile('/app/data/a/../a//b/é.txt'), 'one two three');
  same(await outcome(readFile('/app/data/missing')), 'ENOENT');
  same(await readFile('/run/db/pw'), 's3cret');
  same(await outcome(writeFile('/run/db/pw', 'x')), "Path '/run/db/pw' is in a read-only secret mount");

  const outside = ['/etc/passwd', '/app/data/../x', '/app/data2/x', 'app/data/x', ...(context.env.LINKS?.split(':') ?? [])];
  for (const path of outside) {
    for (const helper of [readFile, writeFile, appendFile]) {
      same(await outcome(helper(path, 'x')), `Path '${path}' is not inside any mounted volume`);
    }
  }
  console.log('all checks passed');
};
