package dev.stark.projector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.state.BufferedRows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadModelDirectoriesTest {
    @TempDir
    Path directory;

    @Test
    void lookingAtDamagedReadModelsLeavesThemForARepair() throws IOException {
        ReadModelDirectories stored = new ReadModelDirectories(directory);
        try (RocksRows rows = new RocksRows(stored.current())) {
            BufferedRows buffered = BufferedRows.empty();
            buffered.put("key", new byte[] {1});
            rows.apply(buffered);
        }
        Path pointer = stored.current().resolve("CURRENT");
        String intact = Files.readString(pointer);
        List<byte[]> seen = new ArrayList<>();

        Files.writeString(pointer, "damaged");
        stored.visitAll(rows -> seen.add(rows.get("key")));
        assertThat(seen).isEmpty();

        Files.writeString(pointer, intact);
        stored.visitAll(rows -> seen.add(rows.get("key")));
        assertThat(seen).containsExactly(new byte[] {1});
    }
}
