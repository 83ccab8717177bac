package dev.stark.server.broker;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.record.FileRecords;
import org.apache.kafka.common.record.MemoryRecords;
import org.apache.kafka.common.record.MutableRecordBatch;
import org.apache.kafka.common.record.RecordBatch;
import org.apache.kafka.common.record.TimestampType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Undoes what a fast clock did to the embedded broker's files. Kafka closes, compacts and deletes a segment by its records'
 * timestamps, so one that is dated a year ahead would keep a destroyed key on the disk for a year.
 */
final class FutureTimestamps {
    private static final Logger LOG = LoggerFactory.getLogger(FutureTimestamps.class);
    /** Those of the topics that have to forget. Events are kept for ever, and are never touched. */
    private static final String PARTITIONS = "*.{keys,payloads,cluster,commands,outcomes,inbox,results,presence}-*";

    private FutureTimestamps() {}

    /**
     * Dates the batches that lie ahead to now, while the broker is stopped. A step forward starts a new segment, so only
     * each segment's first batch is looked at.
     *
     * @param slack how far ahead a segment may be and be left alone
     */
    static void reset(Path logDirectory, Instant now, Duration slack) throws IOException {
        if (!Files.isDirectory(logDirectory)) {
            return;
        }
        for (Path partition : list(logDirectory, PARTITIONS)) {
            if (!Files.isDirectory(partition)) {
                continue;
            }
            Files.deleteIfExists(partition.resolve("redated.tmp"));
            for (Path segment : list(partition, "*.log")) {
                try {
                    if (firstTimestamp(segment) > now.plus(slack).toEpochMilli()) {
                        redate(segment, now.toEpochMilli());
                        LOG.warn("{} was written while the clock was ahead; its records are dated to now", segment);
                    }
                } catch (KafkaException e) {
                    LOG.warn("The dates of {} are left alone, as it is damaged: {}", segment, e.getMessage());
                }
            }
        }
    }

    private static long firstTimestamp(Path segment) throws IOException {
        FileRecords records = FileRecords.open(segment.toFile(), false);
        try {
            RecordBatch first = records.firstBatch();
            return first == null ? RecordBatch.NO_TIMESTAMP : first.maxTimestamp();
        } finally {
            // Its close() would sync and trim the file.
            records.closeHandlers();
        }
    }

    /** On a copy, so that a power cut leaves the old segment or the new. Sizes and offsets stay, and so do their indexes. */
    private static void redate(Path segment, long now) throws IOException {
        Path copy = Files.copy(segment, segment.resolveSibling("redated.tmp"), REPLACE_EXISTING);
        try {
            try (FileChannel file = FileChannel.open(copy, READ, WRITE)) {
                MappedByteBuffer bytes = file.map(FileChannel.MapMode.READ_WRITE, 0, file.size());
                for (MutableRecordBatch batch :
                        MemoryRecords.readableRecords(bytes).batches()) {
                    // Setting the time computes the checksum again, which must not make a damaged batch look whole.
                    if (batch.maxTimestamp() > now && batch.isValid()) {
                        batch.setMaxTimestamp(TimestampType.LOG_APPEND_TIME, now);
                    }
                }
                bytes.force();
                file.force(true);
            }
            // The broker makes an empty one, and then goes by the file's own time.
            Files.deleteIfExists(
                    segment.resolveSibling(segment.getFileName().toString().replace(".log", ".timeindex")));
            Files.move(copy, segment, ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(copy);
        }
    }

    private static List<Path> list(Path directory, String glob) throws IOException {
        List<Path> found = new ArrayList<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(directory, glob)) {
            entries.forEach(found::add);
        }
        return found;
    }
}
