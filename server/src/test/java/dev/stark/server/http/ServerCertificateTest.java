package dev.stark.server.http;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.events.lifecycle.StartupException;
import dev.stark.server.config.ServerAddresses;
import dev.stark.server.config.ServerConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerCertificateTest {
    @TempDir
    Path root;

    private ServerCertificate certificate;
    private String oldPin;
    private String newPin;

    @BeforeEach
    void useTheOldPairThroughALink() throws IOException {
        oldPin = ServerCertificate.generated(root.resolve("old")).keyPin();
        newPin = ServerCertificate.generated(root.resolve("new")).keyPin();
        Path live = Files.createSymbolicLink(root.resolve("live"), root.resolve("old"));
        certificate = ServerCertificate.given(new ServerConfig.Tls(
                        live.resolve("server.crt").toString(),
                        live.resolve("server.key").toString()))
                .orElseThrow();
    }

    @Test
    void aLinkThatIsPointedAtAnotherPairIsFollowedOnce() throws IOException {
        assertThat(certificate.reloadIfChanged()).isFalse();
        Files.delete(root.resolve("live"));
        Files.createSymbolicLink(root.resolve("live"), root.resolve("new"));
        assertThat(certificate.reloadIfChanged()).isTrue();
        assertThat(certificate.keyPin()).isEqualTo(newPin);
        assertThat(certificate.reloadIfChanged()).isFalse();
    }

    @Test
    void theOldPairStaysInUseUntilBothNewFilesAreThere() throws IOException {
        Files.delete(root.resolve("live/server.crt"));
        assertThatThrownBy(certificate::reloadIfChanged).isInstanceOf(NoSuchFileException.class);
        install("server.crt");
        assertThatThrownBy(certificate::reloadIfChanged).isInstanceOf(StartupException.class);
        assertThat(certificate.keyPin()).isEqualTo(oldPin);
        install("server.key");
        assertThat(certificate.reloadIfChanged()).isTrue();
        assertThat(certificate.keyPin()).isEqualTo(newPin);
    }

    @Test
    void offLoopbackThereIsAlwaysACertificateAndItsPinLasts() throws IOException {
        assertThat(ServerCertificate.forAddress(ServerAddresses.address("127.0.0.1", 1), null, root))
                .isEmpty();
        Optional<String> pin = ServerCertificate.forAddress(ServerAddresses.address("0.0.0.0", 1), null, root)
                .orElseThrow()
                .pin();
        assertThat(ServerCertificate.forAddress(ServerAddresses.address("::", 1), null, root)
                        .orElseThrow()
                        .pin())
                .isPresent()
                .isEqualTo(pin);
    }

    private void install(String name) throws IOException {
        Files.copy(root.resolve("new").resolve(name), root.resolve("live").resolve(name), REPLACE_EXISTING);
    }
}
