package dev.stark.server.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.server.config.BackupOptions;
import dev.stark.server.config.BackupOptions.Schedule;
import dev.stark.server.config.ServerConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class ScheduledBackupsTest {
    private static final Duration DAY = Duration.ofDays(1);
    private static final UUID CLUSTER = UUID.randomUUID();

    @TempDir
    Path root;

    private Instant now = Instant.parse("2030-01-01T00:00:00Z");
    private long generation;
    private int written;
    private Step whileWriting = () -> {};
    private Step whileVerifying = () -> {};

    private interface Step {
        void run() throws IOException;
    }

    @Test
    void neitherARestartNorASecondServerChangesTheSchedule() throws IOException {
        server("a").tick();
        assertThat(PrivateFiles.list(directory()))
                .singleElement()
                .satisfies(file -> assertThat(Files.getPosixFilePermissions(file))
                        .isEqualTo(PosixFilePermissions.fromString("rw-------")))
                .asString()
                .endsWith(CLUSTER + "-000001-20300101T000000Z-key0.backup");
        Instant first = now;
        ScheduledBackups restarted = server("a");
        after(DAY.minusSeconds(1), restarted);
        assertThat(contents()).containsExactly("1");
        assertThat(restarted.lastSuccess()).isEqualTo(first);
        assertThat(restarted.problem()).isEmpty();

        after(Duration.ofSeconds(1), server("b"));
        restarted.tick();
        assertThat(contents()).containsExactly("1", "2");
        after(DAY.multipliedBy(30), restarted);
        restarted.tick();
        assertThat(contents()).containsExactly("2", "3");
    }

    @Test
    void aBackupThatBreaksOffOrDoesNotVerifyLeavesNothingAndDeletesNothing() throws IOException {
        ScheduledBackups backups = server("a");
        backups.tick();
        after(DAY, backups);
        whileWriting = () -> {
            throw new IOException("No space left on device");
        };
        after(DAY, backups);
        assertThat(backups.problem()).get().asString().contains("failed", "No space left");

        whileWriting = () -> {};
        whileVerifying = () -> {
            assertThat(directory()).isDirectoryNotContaining("glob:**-000003-*");
            throw new IllegalStateException("event 7 was changed");
        };
        after(ScheduledBackups.RETRY.minusSeconds(1), backups);
        assertThat(written).isEqualTo(3);
        after(Duration.ofSeconds(1), backups);
        assertThat(backups.problem()).get().asString().contains("event 7 was changed");
        assertThat(contents()).containsExactly("1", "2");

        whileVerifying = () -> {};
        after(ScheduledBackups.RETRY, backups);
        assertThat(backups.problem()).isEmpty();
        assertThat(contents()).containsExactly("2", "5");
    }

    @Test
    void aBackupThatHangsIsOverdue() {
        ScheduledBackups backups = server("a");
        List<Optional<String>> meanwhile = new ArrayList<>();
        whileWriting = () -> {
            now = now.plus(ScheduledBackups.OVERDUE_AFTER);
            meanwhile.add(backups.problem());
            now = now.plusSeconds(1);
            meanwhile.add(backups.problem());
        };
        backups.tick();
        assertThat(meanwhile.get(0)).isEmpty();
        assertThat(meanwhile.get(1)).get().asString().contains("due since 2030-01-01T00:00:00Z");
        assertThat(backups.problem()).isEmpty();
    }

    @Test
    void onlyThisClustersBackupsAndThisServersLeftoverAreDeleted() throws IOException {
        Files.createDirectory(directory());
        String ours = "stark-" + CLUSTER + "-000000-20200101T000000Z-key0.backup";
        List<Path> others = new ArrayList<>();
        for (String name : List.of(
                "stark.backup",
                ours + ".kept",
                ours.replace("20200101", "20209999"),
                ours.replace(CLUSTER.toString(), UUID.randomUUID().toString()),
                ".stark-" + CLUSTER + "-b.partial")) {
            others.add(Files.createFile(directory().resolve(name)));
        }
        others.add(Files.createSymbolicLink(directory().resolve(ours), others.get(0)));
        others.add(Files.createDirectory(directory().resolve(ours.replace("key0", "key1"))));
        Files.createFile(directory().resolve(".stark-" + CLUSTER + "-a.partial"));
        for (int day = 0; day < 4; day++) {
            after(DAY, server("a"));
        }
        assertThat(PrivateFiles.list(directory())).containsAll(others).hasSize(others.size() + 2);
    }

    @Test
    void aWrongClockNeitherStopsBackupsNorCostsTheNewest() throws IOException {
        ScheduledBackups backups = server("a");
        after(DAY.multipliedBy(365), backups);
        after(DAY.multipliedBy(-365), backups);
        after(DAY, backups);
        assertThat(contents()).containsExactly("2", "3");
    }

    @Test
    void aNewMasterKeyGetsABackupAtOnce() throws IOException {
        ScheduledBackups backups = server("a");
        backups.tick();
        generation++;
        backups.tick();
        backups.tick();
        assertThat(contents()).containsExactly("1", "2");
        assertThat(directory()).isDirectoryContaining("glob:**-key1.backup");
    }

    @Test
    void theyAreOffByDefaultAndOptionsWinOverTheFile() throws IOException {
        assertThat(schedule("", "")).isEmpty();
        assertThat(schedule("backup: {directory: b}", "")).contains(new Schedule(root.resolve("b"), DAY, 7));
        assertThat(schedule("backup: {directory: b, interval: 10s, keep: 1}", "--backup-keep=1000"))
                .contains(new Schedule(root.resolve("b"), Duration.ofSeconds(10), 1000));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            backup: {keep: 3}                      | need a directory
            backup: {directory: b, keep: 0}        | from 1 to 1000
            backup: {directory: b, keep: 1001}     | from 1 to 1000
            backup: {directory: b, interval: 9s}   | at least 10s
            backup: {directory: b, interval: soon} | backup.interval
            backup: {directory: b/../data/kafka}   | lost with the data directory
            """)
    void aBadScheduleIsRefused(String yaml, String cause) {
        assertThatThrownBy(() -> schedule(yaml, "")).hasMessageContaining(cause);
    }

    private Optional<Schedule> schedule(String yaml, String option) throws IOException {
        return CommandLine.populateCommand(
                        new BackupOptions(), option.isEmpty() ? new String[0] : new String[] {option})
                .over(
                        ServerConfig.read(Files.writeString(root.resolve("config.yml"), yaml), Map.of()),
                        root.resolve("data"));
    }

    private ScheduledBackups server(String id) {
        return new ScheduledBackups(
                new Schedule(directory(), DAY, 2),
                new BackupDirectory(directory(), CLUSTER, id),
                out -> {
                    out.write('0' + ++written);
                    whileWriting.run();
                    out.close();
                    return file -> {
                        whileVerifying.run();
                        return generation;
                    };
                },
                () -> generation,
                () -> now);
    }

    private void after(Duration time, ScheduledBackups backups) {
        now = now.plus(time);
        backups.tick();
    }

    private Path directory() {
        return root.resolve("backups");
    }

    private List<String> contents() throws IOException {
        List<String> contents = new ArrayList<>();
        for (Path file : PrivateFiles.list(directory())) {
            contents.add(Files.readString(file));
        }
        return contents;
    }
}
