package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServerConfigTest {
    private static final String YAML = """
            dataDir: data
            port: 7000
            kafka:
              properties:
                bootstrap.servers: 127.0.0.1:9092
                ssl.key.password: 0123
                ssl.truststore.password: no
                sasl.jaas.config: password="${PW}";
            """;

    @TempDir
    Path directory;

    private ServerConfig read(byte[] content) throws IOException {
        return ServerConfig.read(Files.write(directory.resolve("config.yml"), content), Map.of("PW", "p$1"));
    }

    @Test
    void scalarsKeepTheirTextAndPathsCountFromTheFile() throws IOException {
        ServerConfig config = read(YAML.getBytes(UTF_8));
        assertThat(config.dataDir()).isEqualTo(directory.resolve("data").toString());
        assertThat(config.kafka().properties())
                .contains(
                        entry("ssl.key.password", "0123"),
                        entry("ssl.truststore.password", "no"),
                        entry("sasl.jaas.config", "password=\"p$1\";"));
    }

    @Test
    void aFileAsWindowsSavesItGivesTheSameSettings() throws IOException {
        ServerConfig clean = read(YAML.getBytes(UTF_8));
        String windows = "\uFEFF" + YAML.replace("\n", "\r\n");
        assertThat(read(windows.getBytes(UTF_8))).isEqualTo(clean);
        assertThat(read(windows.getBytes(StandardCharsets.UTF_16LE))).isEqualTo(clean);
        assertThat(read("# nothing yet\n".getBytes(UTF_8))).isEqualTo(ServerConfig.DEFAULTS);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            prot: CANARY | prot is not a setting
            port: CANARY | port has the wrong type
            host: "CANARY | not valid YAML
            {host: a, host: CANARY} | given twice
            tls: {key: CANARY} | both certificate and key
            kafka: {properties: {a: CANARY}} | needs bootstrap.servers
            kafka: {properties: {bootstrap.servers: "CANARY${NONE}"}} | NONE, which is not set
            """)
    void aMistakeIsNamedAndNoValueIsQuoted(String yaml, String explanation) {
        assertThatThrownBy(() -> read(yaml.getBytes(UTF_8)))
                .isInstanceOf(StartupException.class)
                .hasMessageContaining(explanation)
                .hasMessageNotContaining("CANARY");
    }

    @Test
    void offLoopbackThereIsAlwaysACertificateAndItsPinLasts() throws IOException {
        assertThat(Endpoints.certificate(Endpoints.address("127.0.0.1", 1), null, directory))
                .isEmpty();
        Optional<String> pin = Endpoints.certificate(Endpoints.address("0.0.0.0", 1), null, directory)
                .orElseThrow()
                .pin();
        assertThat(Endpoints.certificate(Endpoints.address("::", 1), null, directory)
                        .orElseThrow()
                        .pin())
                .isPresent()
                .isEqualTo(pin);
    }
}
