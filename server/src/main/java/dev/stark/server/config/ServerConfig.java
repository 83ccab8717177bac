package dev.stark.server.config;

import static java.util.Objects.requireNonNullElse;

import ch.qos.logback.classic.spi.ILoggingEvent;
import dev.stark.cli.shell.Terminal;
import dev.stark.domain.input.NameRule;
import io.dropwizard.logging.common.AppenderFactory;
import io.dropwizard.validation.ValidationMethod;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Pattern;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * {@code config.yml}. Every field may be left out; docs/reference/configuration.md has the defaults. No constraint's message may
 * quote a value.
 */
public record ServerConfig(
        @Nullable String dataDir,
        @Nullable String host,
        @Nullable Integer port,
        @Nullable Integer adminPort,
        @Valid @Nullable Tls tls,
        @Valid @Nullable Kafka kafka,
        @Nullable String nodeTimeout,
        @Nullable String podRetention,
        @Nullable String forgetAfter,
        @Nullable String advertise,
        @Nullable List<String> roles,
        @Valid @Nullable Registry schemaRegistry,
        @Nullable Backups backup,
        @Valid @Nullable Log logging,
        @Valid @Nullable RequestLog requestLog) {
    public static final ServerConfig DEFAULTS =
            new ServerConfig(null, null, null, null, null, null, null, null, null, null, null, null, null, null, null);

    private static final String COUNT = "must be from 1 to 256";

    /** With neither file, a certificate is generated. */
    public record Tls(
            @Nullable String certificate, @Nullable String key) {
        @ValidationMethod(message = "tls needs both certificate and key, or neither")
        boolean isPair() {
            return (certificate == null) == (key == null);
        }
    }

    public record Kafka(
            @Nullable Map<String, String> properties,
            @Nullable String topicPrefix,

            @Min(value = 1, message = COUNT) @Max(value = 256, message = COUNT) @Nullable
            Integer partitions,

            @Min(value = 1, message = COUNT) @Max(value = 256, message = COUNT) @Nullable
            Integer replicationFactor,

            @Nullable Boolean allowLateForgetting) {
        @ValidationMethod(
                message = "kafka.properties needs bootstrap.servers; leave kafka out to use the embedded broker")
        boolean isWithBrokers() {
            return properties != null && properties.containsKey("bootstrap.servers");
        }

        @ValidationMethod(
                message = "kafka.topicPrefix must be a DNS label: at most 63 lower-case letters, digits and '-'")
        boolean isPrefixValid() {
            return topicPrefix == null || NameRule.DNS_LABEL.accepts(topicPrefix);
        }
    }

    public record Backups(
            @Nullable String directory,
            @Nullable String interval,
            @Nullable Integer keep) {}

    public record Registry(
            @Nullable String url,
            @Nullable String username,
            @Nullable String password,
            @Nullable String caFile) {
        @ValidationMethod(message = "schemaRegistry.url must look like https://HOST:PORT, with no login in it")
        boolean isUrlValid() {
            return url != null && url.matches("https?://[A-Za-z0-9.:\\[\\]-]+(/[A-Za-z0-9._~/-]*)?");
        }

        @ValidationMethod(message = "schemaRegistry needs both username and password, or neither")
        boolean isLoginWhole() {
            return (username == null) == (password == null);
        }

        @ValidationMethod(message = "schemaRegistry.password would cross the network in the clear; use https://")
        boolean isPasswordProtected() {
            return password == null
                    || url == null
                    || url.matches("https://.*|http://(localhost|127\\.0\\.0\\.1)([:/].*)?");
        }

        @Override
        public String toString() {
            return "the schema registry at " + url;
        }
    }

    /** Below INFO, Jetty and the JDK's HTTP client log whole requests. Jetty quotes a malformed one at any level. */
    public record Log(
            @Pattern(
                    regexp = "(?i)" + Log.LIBRARY_LEVELS,
                    message = "must be OFF, ERROR, WARN or INFO, since below that libraries log tokens and values")
            @Nullable
            String level,

            @Nullable Map<String, String> loggers,
            @Valid @Nullable List<AppenderFactory<ILoggingEvent>> appenders) {
        private static final String LIBRARY_LEVELS = "OFF|ERROR|WARN|INFO";

        @ValidationMethod(
                message = "each of logging.loggers must be OFF, ERROR, WARN or INFO; only dev.stark may also be DEBUG,"
                        + " since libraries would log tokens and values")
        boolean isEachLevelSafe() {
            return loggers == null
                    || loggers.entrySet().stream()
                            .allMatch(logger -> logger.getValue()
                                    .matches("(?i)" + LIBRARY_LEVELS
                                            + (isUnder("dev.stark", logger.getKey()) ? "|DEBUG" : "")));
        }

        @ValidationMethod(
                message = "logging.loggers cannot set a level for org.eclipse.jetty, which would quote requests")
        boolean isJettyLeftAlone() {
            return loggers == null || loggers.keySet().stream().noneMatch(name -> isUnder("org.eclipse.jetty", name));
        }

        private static boolean isUnder(String parent, String logger) {
            return (logger + ".").startsWith(parent + ".");
        }
    }

    public record RequestLog(@Valid @Nullable List<AppenderFactory<ILoggingEvent>> appenders) {}

    public static ServerConfig read(Path file, Map<String, String> env) throws IOException {
        return new ConfigReader(file, env).read();
    }

    public Path dataDirectory(@Nullable Path option, Terminal terminal) {
        return requireNonNullElse(option, dataDir == null ? terminal.starkHome().resolve("server") : Path.of(dataDir));
    }

    @ValidationMethod(
            message = "schemaRegistry goes with your own Kafka; on the embedded broker the server is the registry")
    boolean isRegistryWithKafka() {
        return schemaRegistry == null || kafka != null;
    }
}
