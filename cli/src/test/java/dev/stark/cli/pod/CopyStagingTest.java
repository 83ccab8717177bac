package dev.stark.cli.pod;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.agent.volume.TarReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CopyStagingTest {
    private final List<String> warnings = new ArrayList<>();

    @TempDir
    Path here;

    /** Copies "logs" to "copy". An entry is a directory with a slash, a link with an arrow, or else a file that holds "x". */
    private void copy(String... entries) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
            for (String entry : entries) {
                String[] parts = entry.split("->", -1);
                boolean file = parts.length == 1 && !entry.endsWith("/");
                TarArchiveEntry header = new TarArchiveEntry(
                        parts[0],
                        file
                                ? TarConstants.LF_NORMAL
                                : parts.length == 1 ? TarConstants.LF_DIR : TarConstants.LF_SYMLINK,
                        true);
                header.setLinkName(parts.length == 1 ? "" : parts[1]);
                header.setMode(04777);
                header.setSize(file ? 1 : 0);
                tar.putArchiveEntry(header);
                if (file) {
                    tar.write('x');
                }
                tar.closeArchiveEntry();
            }
        }
        try (CopyStaging staging = new CopyStaging(here.resolve("copy"), "logs")) {
            TarReader.unpack(new ByteArrayInputStream(bytes.toByteArray()), staging.emptyDirectory(), "the target");
            staging.moveIntoPlace(warnings::add);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        logs/ logs/../../escaped         | outside the target
        logs/ logs/up->../.. logs/up/file | outside the target
        logs/ .profile                   | not of the path that was asked for
        other                            | not of the path that was asked for
        logs->..                         | not of the path that was asked for
        """)
    void anArchiveThatReachesFurtherThanItsTargetLeavesNothing(String entries, String why) {
        assertThatThrownBy(() -> copy(entries.split(" ", -1))).hasMessageContaining(why);
        assertThat(here).isEmptyDirectory();
    }

    @Test
    void onlyLinksThatStayInsideTheCopyAreKept() throws IOException {
        copy(
                "logs/",
                "logs/a",
                "logs/d/",
                "logs/d/kept->../a",
                "logs/self->.",
                "logs/absolute->/etc",
                "logs/up->..",
                "logs/d/up->../../logs/a",
                "logs/chain->self/..");

        assertThat(here.resolve("copy").toFile().list()).containsExactlyInAnyOrder("a", "d", "self");
        assertThat(here.resolve("copy/d").toFile().list()).containsExactly("kept");
        assertThat(warnings).hasSize(4);
        assertThat(Files.getAttribute(here.resolve("copy/a"), "unix:mode")).isEqualTo(0100755);
    }

    @Test
    void aMergeReplacesFilesAndFollowsNoLinkThatIsThere() throws IOException {
        Path outside =
                Files.writeString(Files.createDirectory(here.resolve("outside")).resolve("file"), "mine");
        Files.writeString(Files.createDirectory(here.resolve("copy")).resolve("old"), "old");
        Files.createSymbolicLink(here.resolve("copy/file"), outside);
        Files.createSymbolicLink(here.resolve("copy/directory"), outside.getParent());

        assertThatThrownBy(() -> copy("logs/", "logs/a", "logs/directory/", "logs/directory/file"))
                .hasMessageContaining("is not a directory");
        copy("logs/", "logs/file");

        assertThat(outside).hasContent("mine");
        assertThat(here.resolve("copy/file")).hasContent("x");
        assertThat(here.resolve("copy").toFile().list()).containsExactlyInAnyOrder("old", "file", "directory");
    }
}
