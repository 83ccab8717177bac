package dev.stark.server.salvage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.events.kafka.Topic;
import dev.stark.schemas.Wire;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.common.compress.Compression;
import org.apache.kafka.common.record.ControlRecordType;
import org.apache.kafka.common.record.EndTransactionMarker;
import org.apache.kafka.common.record.MemoryRecords;
import org.apache.kafka.common.record.SimpleRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BrokerFilesTest {
    @TempDir
    Path directory;

    private final List<byte[]> batches = new ArrayList<>();
    private long offset;

    @Test
    void itGivesWhatWasCommittedAndDoubtsATransactionThatIsOpen() throws IOException {
        transaction(ControlRecordType.COMMIT, "a", "b");
        transaction(ControlRecordType.ABORT, "c");
        transaction(null, "d");
        assertThat(read(whole())).containsExactly("a", "b", "d?");
        assertThat(files().check(Topic.EVENTS)).isEmpty();
    }

    @Test
    void whicheverByteIsChangedItIsFoundAndCostsAtMostItsOwnBatch() throws IOException {
        transaction(ControlRecordType.COMMIT, "first");
        transaction(ControlRecordType.COMMIT, "second");
        transaction(ControlRecordType.COMMIT, "third");
        int start = batches.get(0).length + batches.get(1).length;
        for (int at = start; at < start + batches.get(2).length + batches.get(3).length; at++) {
            byte[] file = whole();
            file[at] ^= 0x40;
            int inBatch = at - start - (at - start < batches.get(2).length ? 0 : batches.get(2).length);
            boolean leaderEpoch = inBatch >= 12 && inBatch < 16;
            List<String> found = read(file);
            assertThat(found).as("byte %d", inBatch).startsWith("first").endsWith("third");
            assertThat(files().check(Topic.EVENTS)).as("byte %d", inBatch).hasSize(leaderEpoch ? 0 : 1);
            if (inBatch < 61 || at - start >= batches.get(2).length) {
                assertThat(found).as("byte %d", inBatch).containsAnyOf("second", "second?");
            }
        }
    }

    @Test
    void aWriteThatWasCutShortIsToldFromDamageInTheMiddle() throws IOException {
        transaction(ControlRecordType.COMMIT, "a");
        transaction(ControlRecordType.COMMIT, "b");
        byte[] file = whole();
        assertThat(kindsIn(Arrays.copyOf(file, file.length - 1))).containsExactly(BrokerFiles.Kind.TORN_END);
        assertThat(kindsIn(Arrays.copyOf(file, file.length + 4096))).containsExactly(BrokerFiles.Kind.TORN_END);
        file[65] ^= 1;
        assertThat(kindsIn(file)).containsExactly(BrokerFiles.Kind.BAD_CHECKSUM);
        Arrays.fill(file, 0, 100, (byte) 0);
        assertThat(kindsIn(file)).containsExactly(BrokerFiles.Kind.BROKEN_ORDER);
    }

    @Test
    void batchesOfTheLargestSizeAreReadAcrossTheEndOfTheWindow() throws IOException {
        for (int i = 0; i < 4; i++) {
            transaction(ControlRecordType.COMMIT, "x".repeat(Topic.MAX_RECORD_BYTES - 100));
        }
        assertThat(read(whole())).hasSize(4);
        assertThat(files().check(Topic.EVENTS)).isEmpty();
    }

    private List<BrokerFiles.Kind> kindsIn(byte[] file) throws IOException {
        read(file);
        return files().check(Topic.EVENTS).stream()
                .map(BrokerFiles.Damage::kind)
                .toList();
    }

    private List<String> read(byte[] file) throws IOException {
        Files.write(Files.createDirectories(directory.resolve("t.events-0")).resolve("00000000000000000000.log"), file);
        List<String> values = new ArrayList<>();
        files().read(
                        Topic.EVENTS,
                        (key, value, committed) ->
                                values.add((value == null ? "" : new String(value, UTF_8)) + (committed ? "" : "?")));
        return values;
    }

    private BrokerFiles files() {
        return new BrokerFiles(directory, "t");
    }

    private byte[] whole() {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        batches.forEach(file::writeBytes);
        return file.toByteArray();
    }

    private void transaction(ControlRecordType end, String... values) {
        SimpleRecord[] records = Stream.of(values)
                .map(value -> new SimpleRecord(1, "ns".getBytes(UTF_8), value.getBytes(UTF_8)))
                .toArray(SimpleRecord[]::new);
        batches.add(Wire.bytesOf(
                MemoryRecords.withTransactionalRecords(offset, Compression.NONE, 7, (short) 0, 0, 0, records)
                        .buffer()));
        offset += values.length;
        if (end != null) {
            batches.add(Wire.bytesOf(MemoryRecords.withEndTransactionMarker(
                            offset++, 1, 0, 7, (short) 0, new EndTransactionMarker(end, 0))
                    .buffer()));
        }
    }
}
