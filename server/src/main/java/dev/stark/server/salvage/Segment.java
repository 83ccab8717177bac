package dev.stark.server.salvage;

import dev.stark.events.kafka.Topic;
import dev.stark.schemas.Wire;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.record.DefaultRecord;
import org.apache.kafka.common.record.DefaultRecordBatch;
import org.apache.kafka.common.record.MemoryRecords;
import org.apache.kafka.common.record.Record;
import org.apache.kafka.common.record.RecordBatch;
import org.apache.kafka.common.record.Records;
import org.jspecify.annotations.Nullable;

/** One file of a partition, read with Kafka's own classes. Where Kafka stops at a bad batch, this looks for the next good one. */
final class Segment implements AutoCloseable {
    /** Told of the file's bytes in order. A batch is valid only during the call. */
    interface Visitor {
        void batch(RecordBatch batch, long position);

        /**
         * @param framed whether it is exactly one batch, whose length and version are as they should be
         * @param inside the records that can still be made out in it
         */
        void damage(long position, long end, boolean framed, List<Record> inside);
    }

    private static final int LARGEST_BATCH = Topic.MAX_RECORD_BYTES + 1024 * 1024;

    private final FileChannel file;
    private final long size;
    private final ByteBuffer window;
    private long windowStart;

    Segment(Path path) throws IOException {
        file = FileChannel.open(path);
        size = file.size();
        window = ByteBuffer.allocate((int) Math.min(size, 2 * LARGEST_BATCH)).limit(0);
    }

    long size() {
        return size;
    }

    void scan(Visitor visitor) throws IOException {
        long position = 0;
        while (position < size) {
            RecordBatch batch = validBatchAt(position);
            if (batch != null) {
                visitor.batch(batch, position);
                position += batch.sizeInBytes();
                continue;
            }
            long claimedEnd = position + claimedSizeAt(position);
            boolean framed = claimedEnd > position && (claimedEnd == size || validBatchAt(claimedEnd) != null);
            long next = framed ? claimedEnd : position + 1;
            while (next < size && validBatchAt(next) == null) {
                next++;
            }
            visitor.damage(position, next, framed, recordsIn(position, next));
            position = next;
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private @Nullable RecordBatch validBatchAt(long position) throws IOException {
        int length = claimedSizeAt(position);
        if (length == 0) {
            return null;
        }
        RecordBatch batch = MemoryRecords.readableRecords(read(position, length))
                .batches()
                .iterator()
                .next();
        return batch.isValid() ? batch : null;
    }

    /** 0 unless a header lies there that could be a batch's. */
    private int claimedSizeAt(long position) throws IOException {
        if (size - position < DefaultRecordBatch.RECORD_BATCH_OVERHEAD) {
            return 0;
        }
        ByteBuffer header = read(position, DefaultRecordBatch.RECORD_BATCH_OVERHEAD);
        long length = (long) Records.LOG_OVERHEAD + header.getInt(Records.SIZE_OFFSET);
        return header.get(Records.MAGIC_OFFSET) == RecordBatch.MAGIC_VALUE_V2
                        && length >= DefaultRecordBatch.RECORD_BATCH_OVERHEAD
                        && length <= Math.min(LARGEST_BATCH, size - position)
                ? (int) length
                : 0;
    }

    /** The header is passed over, since it may be what is damaged. The embedded broker compresses nothing. */
    private List<Record> recordsIn(long position, long end) throws IOException {
        List<Record> records = new ArrayList<>();
        long first = position + DefaultRecordBatch.RECORD_BATCH_OVERHEAD;
        if (first < end) {
            int length = (int) Math.min(end - first, LARGEST_BATCH);
            ByteBuffer bytes = ByteBuffer.wrap(Wire.bytesOf(read(first, length)));
            try {
                while (bytes.hasRemaining()) {
                    records.add(DefaultRecord.readFrom(bytes, 0, 0, RecordBatch.NO_SEQUENCE, null));
                }
            } catch (RuntimeException e) {
                // Where one record's length is wrong, the next cannot be found.
            }
        }
        return records;
    }

    private ByteBuffer read(long position, int length) throws IOException {
        if (position < windowStart || position + length > windowStart + window.limit()) {
            windowStart = position;
            org.apache.kafka.common.utils.Utils.readFully(file, window.clear(), position);
            window.flip();
        }
        return window.slice((int) (position - windowStart), length);
    }
}
