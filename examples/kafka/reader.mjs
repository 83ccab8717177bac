import { randomUUID } from 'node:crypto';

/**
 * Reads all partitions of a topic as read_committed, which is KafkaJS's default.
 * @param {import('./settings.mjs').Settings} settings
 * @param {import('./program.mjs').Program} program
 * @param {string} name The topic, without its prefix.
 * @param {'start' | 'end'} from
 * @param {(record: import('kafkajs').KafkaMessage) => void | Promise<void>} onRecord If it throws, the program fails.
 * @returns {Promise<void>} Resolves once the topic's present end is reached. Reading goes on until the program ends.
 */
export async function read({ kafka, prefix }, program, name, from, onRecord) {
  const topic = `${prefix}.${name}`;
  const ranges = await offsets(kafka, topic);
  const next = new Map(ranges.map(({ partition, low, high }) => [partition, BigInt(from === 'start' ? low : high)]));
  const position = (/** @type {number} */ partition) => next.get(partition) ?? 0n;

  // KafkaJS cannot read without a group. This one has one member and commits nothing. Names with the topics' prefix
  // belong to the servers.
  const consumer = kafka.consumer({
    groupId: `example-${randomUUID()}`,
    allowAutoTopicCreation: false,
    maxWaitTimeInMs: 250,
  });
  program.atEnd(() => consumer.disconnect());
  consumer.on(consumer.events.CRASH, ({ payload }) => {
    if (!payload.restart) program.fail(payload.error);
  });

  /** @type {Promise<void>} */
  const atEnd = new Promise((resolve) => {
    const check = () => {
      if (ranges.every(({ partition, high }) => position(partition) >= BigInt(high))) resolve();
    };
    // A partition may end in a transaction marker, which is never handed over as a record. This event counts it.
    consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { partition, lastOffset } }) => {
      if (BigInt(lastOffset) >= position(partition)) next.set(partition, BigInt(lastOffset) + 1n);
      check();
    });
    check();
  });

  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({
    autoCommit: false,
    eachBatch: async ({ batch, heartbeat }) => {
      for (const record of batch.messages) {
        // With nothing committed, a consumer that rejoins its group starts over.
        if (BigInt(record.offset) < position(batch.partition)) continue;
        try {
          await onRecord(record);
        } catch (error) {
          program.fail(error);
          throw error;
        }
        next.set(batch.partition, BigInt(record.offset) + 1n);
        await heartbeat();
      }
    },
  });
  if (from === 'end') ranges.forEach(({ partition, high }) => consumer.seek({ topic, partition, offset: high }));
  await atEnd;
}

/**
 * @param {import('kafkajs').Kafka} kafka
 * @param {string} topic
 */
async function offsets(kafka, topic) {
  const admin = kafka.admin();
  try {
    await admin.connect();
    return await admin.fetchTopicOffsets(topic);
  } finally {
    await admin.disconnect();
  }
}
