package dev.stark.agent.volume;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.protocol.link.TaskException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TarTest {
    @TempDir
    Path directory;

    private String sh(String script) throws Exception {
        Process process = new ProcessBuilder("sh", "-ec", script)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return output;
    }

    /** Each entry is {@code NAME}, {@code NAME->TARGET} for a symbolic link, or {@code NAME=>TARGET} for a hard one. */
    private static byte[] tarOf(String entries) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
            tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
            for (String text : entries.split(" ", -1)) {
                String[] parts = text.split("->|=>", -1);
                TarArchiveEntry entry = new TarArchiveEntry(
                        parts[0],
                        parts.length == 1
                                ? TarConstants.LF_NORMAL
                                : text.contains("->") ? TarConstants.LF_SYMLINK : TarConstants.LF_LINK,
                        true);
                entry.setLinkName(parts.length == 1 ? "" : parts[1]);
                tar.putArchiveEntry(entry);
                tar.closeArchiveEntry();
            }
        }
        return bytes.toByteArray();
    }

    private void unpack(byte[] tar) throws IOException {
        TarReader.unpack(new ByteArrayInputStream(tar), directory.resolve("in/" + UUID.randomUUID()));
    }

    @Test
    void theSystemsTarReadsOursAndWeReadItsWithNothingLost() throws Exception {
        String name = "é日本" + "n".repeat(200);
        sh(
                "mkdir -p outside src/empty src/locked src/N; echo private > outside/key; cd src; echo long > N/N; echo x > run; echo y > locked/y; chmod 751 run; chmod 555 locked; ln -s ../outside out; ln -s N/N link"
                        .replace("N", name));
        String describe =
                "cd %s; find . -mindepth 1 | sort | while read -r f; do echo \"$f $(ls -ld \"$f\" | cut -c1-10) $(readlink \"$f\") $([ -h \"$f\" ] || [ -d \"$f\" ] || cat \"$f\")\"; done";
        try (OutputStream out = Files.newOutputStream(directory.resolve("ours.tar"))) {
            TarWriter.write(directory.resolve("src"), out);
        }
        assertThat(Files.readString(directory.resolve("ours.tar"), ISO_8859_1)).doesNotContain("private");
        sh("mkdir theirs; tar xpf ours.tar -C theirs; tar cf theirs.tar -C src .");
        for (String tar : List.of("ours", "theirs")) {
            try (InputStream in = Files.newInputStream(directory.resolve(tar + ".tar"))) {
                TarReader.unpack(in, directory.resolve("from-" + tar));
            }
        }
        for (String copy : List.of("theirs", "from-ours", "from-theirs")) {
            assertThat(sh(describe.formatted(copy)))
                    .contains("-rwxr-x--x", name)
                    .isEqualTo(sh(describe.formatted("src")));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "../escaped",
                "a/../../escaped",
                "/escaped",
                "up->.. up/escaped",
                "file->../escaped file",
                "up->.. hard=>up/victim",
                "hard=>../victim",
                "link->../victim hard=>link"
            })
    void anEntryThatWouldLandOutsideIsRefused(String entries) throws IOException {
        Files.writeString(Files.createDirectory(directory.resolve("in")).resolve("victim"), "x");
        assertThatThrownBy(() -> unpack(tarOf(entries)))
                .isInstanceOf(TaskException.class)
                .hasMessageStartingWith("entry");
        assertThat(directory.resolve("in/escaped")).doesNotExist();
    }

    @Test
    void aTarThatIsCutAnywhereOrIsNoneIsRefused() throws Exception {
        sh("mkdir src; head -c 1500 /dev/zero | tr '\\0' x > src/a; cp src/a src/b");
        ByteArrayOutputStream tar = new ByteArrayOutputStream();
        TarWriter.write(directory.resolve("src"), tar);
        for (int length = 0; length <= tar.size() - 1024; length += 256) {
            byte[] cut = Arrays.copyOf(tar.toByteArray(), length);
            assertThatThrownBy(() -> unpack(cut)).as("cut at %d", length).isInstanceOf(TaskException.class);
        }
        assertThatThrownBy(() -> unpack("not a tar ".repeat(200).getBytes(UTF_8)))
                .hasMessageContaining("is not a tar");
        sh("tar cf long.tar --format=pax --transform s/a/" + "n".repeat(70_000) + "/ -C src a");
        assertThatThrownBy(() -> unpack(Files.readAllBytes(directory.resolve("long.tar"))))
                .hasMessageContaining("header of more than");
    }

    @Test
    void aSwapThatACrashCutInTwoIsUndone() throws Exception {
        sh("mkdir -p .replaced-data .work-1; echo old > .replaced-data/file");
        assertThat(new VolumeStore(directory).open("data").resolve("file")).hasContent("old");
        assertThat(PrivateFiles.list(directory)).hasSize(1);
    }
}
