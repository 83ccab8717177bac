package dev.stark.server.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.crypto.MasterKey;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerMasterKeyTest {
    private static final String KEY = "a key that is long enough";

    @AutoClose
    private final Lifetime lifetime = new Lifetime();

    @TempDir
    Path directory;

    @Test
    void whiteSpaceAtTheEndMakesNoOtherKeyInAFileOrAVariable() throws IOException {
        for (String end : List.of("\n", " \r\n", "\n\t\n")) {
            Path file = Files.writeString(directory.resolve("key"), KEY + end);
            assertThat(List.of(Map.of("STARK_MASTER_KEY", KEY + end), Map.of("STARK_MASTER_KEY_FILE", file.toString())))
                    .extracting(env -> MasterKeySource.required(env).load().id())
                    .containsOnly(MasterKey.fromPassphrase(KEY).id());
        }
    }

    @Test
    void aKeyGivenInARequestIsTheOneFoundAtTheNextStartOrIsRefused() throws IOException {
        DataDirectory data = DataDirectory.open(directory.resolve("data"), lifetime);
        ServerMasterKey keys = new ServerMasterKey(data, Optional.empty(), false);
        keys.inForce(keys.candidates().get(0));
        for (String unfit : List.of(KEY + "\0", KEY.repeat(200))) {
            assertThatThrownBy(() -> keys.prepare(unfit, List.of()))
                    .isInstanceOf(StartupException.class)
                    .hasMessageContaining("as text, of 1 to 4096 bytes");
        }
        MasterKey next = keys.prepare(KEY + "\n", List.of());
        keys.inForce(next);
        assertThat(new ServerMasterKey(data, Optional.empty(), false).candidates())
                .extracting(MasterKey::id)
                .containsExactly(next.id());
    }
}
