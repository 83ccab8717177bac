package dev.stark.server.config;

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
    void aNumberMayBeSpeltInAnyWayThatYamlAllows() throws IOException {
        assertThat(read("port: 7_878".getBytes(UTF_8)).port()).isEqualTo(7878);
        assertThat(read("port: 0x1ec6".getBytes(UTF_8)).port()).isEqualTo(7878);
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
            port: "${PW}" | port has the wrong type
            [CANARY] | one mapping of settings
            roles: [api, ~] | roles has the wrong type
            server: {rootPath: CANARY} | server is not a setting
            tls: {pair: CANARY} | tls.pair is not a setting; here it takes certificate, key
            kafka: {partitions: 257, properties: {bootstrap.servers: CANARY}} | kafka.partitions must be from 1 to 256
            kafka: {topicPrefix: CANARY, properties: {bootstrap.servers: a}} | topicPrefix must be a DNS label
            schemaRegistry: {url: "https://me:CANARY@host"} | with no login in it
            schemaRegistry: {url: "http://host", username: a, password: CANARY} | in the clear
            schemaRegistry: {url: "https://host", password: CANARY} | both username and password
            schemaRegistry: {url: "https://CANARY"} | goes with your own Kafka
            logging: {level: CANARY} | logging.level must be
            logging: {level: debug} | libraries log tokens
            logging: {loggers: {ROOT: DEBUG}} | only dev.stark may also be DEBUG
            logging: {loggers: {dev.starkly: DEBUG}} | only dev.stark may also be DEBUG
            logging: {loggers: {org.eclipse.jetty.http: WARN}} | would quote requests
            logging: {appenders: [{type: CANARY}]} | logging.appenders has the wrong type
            logging: {appenders: [{type: console, target: CANARY}]} | logging.appenders.target has the wrong type
            requestLog: {appenders: [{type: file, currentLogFilename: CANARY}]} | must have archivedLogFilenamePattern
            """)
    void aMistakeIsNamedAndNoValueIsQuoted(String yaml, String explanation) {
        assertThatThrownBy(() -> read(yaml.getBytes(UTF_8)))
                .isInstanceOf(StartupException.class)
                .hasMessageContaining(explanation)
                .hasMessageNotContaining("CANARY")
                .hasMessageNotContaining("p$1")
                .hasNoCause();
    }

    @Test
    void aVariableMayStandInAnyValueAndItsContentIsNeitherYamlNorAnotherVariable() throws IOException {
        String password = "a\" #b: ${PORT}\n'";
        Path file = Files.writeString(directory.resolve("config.yml"), """
            # ${NOT_SET} in a comment
            port: ${PORT}
            host: ${NOT_SET:-localhost}
            dataDir: ${DIR}/data
            kafka:
              allowLateForgetting: true
              properties:
                bootstrap.servers: $${PORT}
                ssl.key.password: ${PW}
                ssl.keystore.password: ${file:/etc/kafka.properties:password}
            """);
        ServerConfig config = ServerConfig.read(file, Map.of("PORT", "7001", "PW", password, "DIR", "/var/lib"));
        assertThat(config.port()).isEqualTo(7001);
        assertThat(config.host()).isEqualTo("localhost");
        assertThat(config.dataDir()).isEqualTo("/var/lib/data");
        assertThat(config.kafka().allowLateForgetting()).isTrue();
        assertThat(config.kafka().properties())
                .containsOnly(
                        entry("bootstrap.servers", "$7001"),
                        entry("ssl.key.password", password),
                        entry("ssl.keystore.password", "${file:/etc/kafka.properties:password}"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ${file:/run/${PW}/kafka.properties:password} | ${file:/run/p$1/kafka.properties:password}
            ${file:/etc/kafka.properties:-password} | ${file:/etc/kafka.properties:-password}
            a${b${PW} | a${bp$1
            """)
    void theTextAroundAVariableIsPassedOnUnchanged(String written, String expected) throws IOException {
        String yaml = "kafka: {properties: {bootstrap.servers: a, ssl.key.password: '" + written + "'}}";
        assertThat(read(yaml.getBytes(UTF_8)).kafka().properties()).containsEntry("ssl.key.password", expected);
    }
}
