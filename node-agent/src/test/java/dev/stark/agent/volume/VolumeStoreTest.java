package dev.stark.agent.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.protocol.link.ToNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VolumeStoreTest {
    @TempDir
    Path directory;

    @Test
    void dataThatOutlivesItsRecordGoesToAnotherNamespaceOnlyByAdoption() throws IOException {
        Files.writeString(restartedWith("bb", false).open("priv").resolve("file"), "theirs");

        VolumeStore other = restartedWith("aa", false);
        assertThatThrownBy(() -> other.open("priv")).hasMessageContaining("not its namespace's");
        assertThatThrownBy(() -> other.rehearseTakeOut("priv")).hasMessageContaining("not its namespace's");
        assertThat(restartedWith("bb", false).open("priv").resolve("file")).hasContent("theirs");

        assertThat(restartedWith("aa", true).open("priv").resolve("file")).hasContent("theirs");
        assertThatThrownBy(() -> restartedWith("bb", false).open("priv")).isInstanceOf(IOException.class);
    }

    @Test
    void anEmptyDirectoryIsAnybodys() throws IOException {
        restartedWith("bb", false).open("priv");
        assertThat(restartedWith("aa", false).open("priv")).isEmptyDirectory();
    }

    private VolumeStore restartedWith(String namespace, boolean mayAdopt) throws IOException {
        VolumeStore store = new VolumeStore(directory);
        store.setRecords(List.of(new ToNode.VolumeList.Entry(UUID.randomUUID(), "priv", namespace, mayAdopt, false)));
        return store;
    }
}
