package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.crypto.Bearer;
import dev.stark.crypto.MasterKey;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.server.broker.BrokerFormat;
import dev.stark.server.http.ServerCertificate;
import dev.stark.server.storage.DataDirectory;
import dev.stark.server.storage.ServerMasterKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.metadata.bootstrap.BootstrapDirectory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each file of a first start, in each state that a power cut can leave an unsynced file in. */
class FirstStartTest {
    enum Cut {
        MISSING,
        EMPTY,
        ZEROS,
        HALF;

        void apply(Path file) throws IOException {
            byte[] whole = Files.readAllBytes(file);
            switch (this) {
                case MISSING -> Files.delete(file);
                case EMPTY -> Files.write(file, new byte[0]);
                case ZEROS -> Files.write(file, new byte[whole.length]);
                case HALF -> Files.write(file, Arrays.copyOf(whole, whole.length / 2));
            }
        }
    }

    @TempDir
    Path root;

    private final Lifetime lifetime = new Lifetime();
    private DataDirectory data;
    private Path kafka;

    @BeforeEach
    void open() throws IOException {
        data = DataDirectory.open(root.resolve("new/data"), lifetime);
        kafka = data.resolve("kafka");
    }

    @AfterEach
    void close() {
        lifetime.close();
    }

    @ParameterizedTest
    @EnumSource
    void aBrokerWithoutLogsIsFormattedAgain(Cut cut) throws Exception {
        BrokerFormat.ensure(kafka);
        var features = new BootstrapDirectory(kafka.toString()).read().records();
        for (String file : List.of("bootstrap.checkpoint", "meta.properties")) {
            cut.apply(kafka.resolve(file));
            Files.createFile(
                    Files.createDirectory(data.resolve("kafka.formatting")).resolve("meta.properties"));
            BrokerFormat.ensure(kafka);
            assertThat(new BootstrapDirectory(kafka.toString()).read().records())
                    .isEqualTo(features);
            assertThat(kafka.resolve("meta.properties")).content().contains("cluster.id=", "node.id=1", "version=1");
            assertThat(data.resolve("kafka.formatting")).doesNotExist();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBrokerWithLogsKeepsThemAndItsIdentity(Cut cut) throws Exception {
        BrokerFormat.ensure(kafka);
        var features = new BootstrapDirectory(kafka.toString()).read().records();
        Path log = Files.writeString(
                Files.createDirectory(kafka.resolve("stark.events-0")).resolve("0.log"), "events");
        String identity = Files.readString(kafka.resolve("meta.properties"));

        cut.apply(kafka.resolve("bootstrap.checkpoint"));
        BrokerFormat.ensure(kafka);
        assertThat(new BootstrapDirectory(kafka.toString()).read().records()).isEqualTo(features);
        assertThat(kafka.resolve("meta.properties")).hasContent(identity);

        cut.apply(kafka.resolve("meta.properties"));
        assertThatThrownBy(() -> BrokerFormat.ensure(kafka)).hasMessageContaining("holds data");
        assertThat(log).hasContent("events");
    }

    @ParameterizedTest
    @EnumSource
    void aTokenThatWasCutShortIsReplacedButAUsersTextIsNot(Cut cut) throws IOException {
        data.adminToken();
        cut.apply(data.adminTokenFile());
        assertThat(data.adminToken()).matches(Bearer::isAccessToken).isEqualTo(data.adminToken());

        Files.writeString(data.adminTokenFile(), "mine");
        assertThatThrownBy(data::adminToken).hasMessageContaining("holds no token");
    }

    @ParameterizedTest
    @EnumSource(names = {"MISSING", "EMPTY", "ZEROS"})
    void aMasterKeyIsGeneratedAgainOnlyWhileThereIsNoCluster(Cut cut) throws IOException {
        key();
        cut.apply(data.resolve("master.key"));
        assertThat(key().id()).isEqualTo(key().id());
        assertThat(data.resolve("master.key")).content().matches("[0-9a-f]{64}\n");

        BrokerFormat.ensure(kafka);
        cut.apply(data.resolve("master.key"));
        assertThatThrownBy(this::key).hasMessageContaining("a master key that it does not hold");
    }

    @ParameterizedTest
    @EnumSource
    void aDamagedNoteOfTheKeysIdDoesNotRefuseTheRightKey(Cut cut) throws IOException {
        MasterKey key = key();
        BrokerFormat.ensure(kafka);
        new ServerMasterKey(data, Optional.empty(), false).inForce(key);
        cut.apply(data.resolve("master-key.id"));
        assertThat(key().id()).isEqualTo(key.id());
    }

    @ParameterizedTest
    @EnumSource(names = {"MISSING", "EMPTY", "ZEROS"})
    void theServersNameAndCertificateAreMadeAgain(Cut cut) throws IOException {
        data.readOrCreate("instance.id", () -> "first");
        cut.apply(data.resolve("instance.id"));
        assertThat(data.readOrCreate("instance.id", () -> "second")).isEqualTo("second");

        Path tls = data.resolve("tls");
        ServerCertificate.generated(tls);
        cut.apply(tls.resolve("server.crt"));
        assertThat(ServerCertificate.generated(tls).keyPin())
                .isEqualTo(ServerCertificate.generated(tls).keyPin());
    }

    @Test
    void anEphemeralServerTakesADirectoryThatHoldsOnlyItsLock() throws IOException {
        Path lock =
                Files.writeString(Files.createDirectory(root.resolve("brief")).resolve("lock"), "a user's file");
        assertThatThrownBy(() -> DataDirectory.ephemeral(lock.getParent(), lifetime))
                .hasMessageContaining("not empty");
        Cut.EMPTY.apply(lock);
        DataDirectory.ephemeral(lock.getParent(), lifetime);
        lifetime.close();
        assertThat(lock.getParent()).doesNotExist();
    }

    private MasterKey key() throws IOException {
        return new ServerMasterKey(data, Optional.empty(), false).candidates().get(0);
    }
}
