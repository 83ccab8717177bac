package dev.stark.agent.pod;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SecretFilesTest {
    @TempDir
    Path directory;

    private static SecretValues set(String content, String... names) {
        SecretValues values = new SecretValues();
        Stream.of(names).forEach(name -> values.put(name, Plaintext.owning(content.getBytes(UTF_8))));
        return values;
    }

    @Test
    void aReaderThatResolvesOnceNeverSeesAMixedOrPartialPair() throws Exception {
        SecretFiles files = new SecretFiles(directory);
        files.write(set("0000".repeat(500), "crt", "key"), Map.of());
        AtomicBoolean rotating = new AtomicBoolean(true);
        FutureTask<Set<String>> reader = new FutureTask<>(() -> {
            Set<String> seen = new HashSet<>();
            while (rotating.get()) {
                try {
                    Path once = directory.resolve("..data").toRealPath();
                    String certificate = Files.readString(once.resolve("crt"));
                    assertThat(Files.readString(once.resolve("key")))
                            .hasSize(2000)
                            .isEqualTo(certificate);
                    seen.add(certificate);
                } catch (NoSuchFileException e) {
                    // The reader was put aside for more rotations than there are generations kept.
                    assertThat(directory.resolve("..data")).isSymbolicLink();
                }
            }
            return seen;
        });
        new Thread(reader).start();
        for (int i = 1; i <= 1000; i++) {
            files.write(set("%04d".formatted(i).repeat(500), "crt", "key"), Map.of());
        }
        rotating.set(false);
        assertThat(reader.get()).hasSizeGreaterThan(1);
    }

    @Test
    void namesComeAndGoAndOldGenerationsAreRemoved() throws IOException {
        SecretFiles files = new SecretFiles(directory);
        files.write(set("old", "a", "b"), Map.of());
        long generation = files.write(set("new", "b", "c"), Map.of());
        assertThat(directory.resolve("..1/a")).hasContent("old");
        files.removeBefore(generation);
        assertThat(PrivateFiles.list(directory))
                .map(path -> path.getFileName().toString())
                .containsExactly("..2", "..data", "b", "c");
        assertThat(directory.resolve("b")).hasContent("new");
        assertThat(Files.getPosixFilePermissions(directory.resolve("b")))
                .containsExactly(PosixFilePermission.OWNER_READ);
    }
}
