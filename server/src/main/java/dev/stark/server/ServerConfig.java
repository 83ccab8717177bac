package dev.stark.server;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.stark.cli.shell.Terminal;
import dev.stark.cli.shell.TextFile;
import dev.stark.domain.input.NameRule;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code config.yml}. Every field may be left out; docs/reference/configuration.md has the defaults. */
record ServerConfig(
        @Nullable String dataDir,
        @Nullable String host,
        @Nullable Integer port,
        @Nullable Tls tls,
        @Nullable Kafka kafka,
        @Nullable String nodeTimeout,
        @Nullable String podRetention,
        @Nullable String forgetAfter,
        @Nullable String advertise,
        @Nullable List<String> roles,
        @Nullable Registry schemaRegistry,
        @Nullable Backups backup) {
    static final ServerConfig DEFAULTS =
            new ServerConfig(null, null, null, null, null, null, null, null, null, null, null, null);

    private static final int MAX_BYTES = 1024 * 1024;
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{([A-Za-z_][A-Za-z0-9_]*)}");

    /** With neither file, a certificate is generated. */
    record Tls(@Nullable String certificate, @Nullable String key) {}

    record Kafka(
            @Nullable Map<String, String> properties,
            @Nullable String topicPrefix,
            @Nullable Integer partitions,
            @Nullable Integer replicationFactor,
            @Nullable Boolean allowLateForgetting) {}

    record Backups(
            @Nullable String directory,
            @Nullable String interval,
            @Nullable Integer keep) {}

    record Registry(
            @Nullable String url,
            @Nullable String username,
            @Nullable String password,
            @Nullable String caFile) {
        @Override
        public String toString() {
            return "the schema registry at " + url;
        }
    }

    /** The parser's messages are not passed on, as they quote the file, which can hold Kafka's password. */
    static ServerConfig read(Path file, Map<String, String> env) throws IOException {
        YAMLMapper yaml = YAMLMapper.builder()
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
                .defaultSetterInfo(JsonSetter.Value.forContentNulls(Nulls.FAIL))
                .build();
        String text = TextFile.read(file, MAX_BYTES);
        try {
            boolean blank =
                    text.lines().allMatch(line -> line.isBlank() || line.strip().startsWith("#"));
            ServerConfig config =
                    blank ? DEFAULTS : requireNonNullElse(yaml.readValue(text, ServerConfig.class), DEFAULTS);
            return config.resolved(file, env);
        } catch (MismatchedInputException e) {
            String field = e.getPath().stream()
                    .map(JsonMappingException.Reference::getFieldName)
                    .collect(joining("."));
            String fault = e instanceof UnrecognizedPropertyException unknown
                    ? " is not a setting; here it takes "
                            + unknown.getKnownPropertyIds().stream()
                                    .map(Object::toString)
                                    .sorted()
                                    .collect(joining(", "))
                    : " has the wrong type";
            throw new StartupException(
                    file + ": " + (field.isEmpty() ? "the file must be one mapping of settings" : field + fault));
        } catch (JsonProcessingException e) {
            String fault = String.valueOf(e.getOriginalMessage()).startsWith("Duplicate field")
                    ? "a setting is given twice"
                    : "this is not valid YAML";
            throw new StartupException(file
                    + (e.getLocation() == null
                            ? ""
                            : ", near line " + e.getLocation().getLineNr()) + ": " + fault);
        }
    }

    Path dataDirectory(@Nullable Path option, Terminal terminal) {
        return requireNonNullElse(option, dataDir == null ? terminal.starkHome().resolve("server") : Path.of(dataDir));
    }

    /** Paths count from the file's directory, and {@code ${NAME}} in a Kafka property or the registry's login is that environment variable. */
    private ServerConfig resolved(Path file, Map<String, String> env) {
        if (tls != null && (tls.certificate() == null) != (tls.key() == null)) {
            throw new StartupException(file + ": tls needs both certificate and key, or neither");
        }
        return new ServerConfig(
                beside(file, dataDir),
                host,
                port,
                tls == null ? null : new Tls(beside(file, tls.certificate()), beside(file, tls.key())),
                kafka == null ? null : resolved(kafka, file, env),
                nodeTimeout,
                podRetention,
                forgetAfter,
                advertise,
                roles,
                schemaRegistry == null ? null : resolved(schemaRegistry, file, env),
                backup == null
                        ? null
                        : new Backups(beside(file, backup.directory()), backup.interval(), backup.keep()));
    }

    private Registry resolved(Registry registry, Path file, Map<String, String> env) {
        String url = requireNonNullElse(registry.url(), "");
        if (kafka == null) {
            throw new StartupException(file
                    + ": schemaRegistry goes with your own Kafka; on the embedded broker the server is the registry");
        }
        if (!url.matches("https?://[A-Za-z0-9.:\\[\\]-]+(/[A-Za-z0-9._~/-]*)?")) {
            throw new StartupException(
                    file + ": schemaRegistry.url must look like https://HOST:PORT, with no login in it");
        }
        if (registry.username() == null || registry.password() == null) {
            if (registry.username() != null || registry.password() != null) {
                throw new StartupException(file + ": schemaRegistry needs both username and password, or neither");
            }
            return new Registry(url, null, null, beside(file, registry.caFile()));
        }
        if (!url.matches("https://.*|http://(localhost|127\\.0\\.0\\.1)([:/].*)?")) {
            throw new StartupException(
                    file + ": schemaRegistry.password would cross the network in the clear; use https://");
        }
        return new Registry(
                url,
                expanded("schemaRegistry.username", registry.username(), file, env),
                expanded("schemaRegistry.password", registry.password(), file, env),
                beside(file, registry.caFile()));
    }

    private static String expanded(String name, String value, Path file, Map<String, String> env) {
        return VARIABLE.matcher(value)
                .replaceAll(use -> Matcher.quoteReplacement(Optional.ofNullable(env.get(use.group(1)))
                        .orElseThrow(() -> new StartupException(file + ": " + name + " needs the environment variable "
                                + use.group(1) + ", which is not set"))));
    }

    private static Kafka resolved(Kafka kafka, Path file, Map<String, String> env) {
        Map<String, String> properties = new HashMap<>(requireNonNullElse(kafka.properties(), Map.of()));
        if (!properties.containsKey("bootstrap.servers")) {
            throw new StartupException(
                    file + ": kafka.properties needs bootstrap.servers; leave kafka out to use the embedded broker");
        }
        if (kafka.topicPrefix() != null && !NameRule.DNS_LABEL.accepts(kafka.topicPrefix())) {
            throw new StartupException(file + ": kafka.topicPrefix must be " + NameRule.DNS_LABEL.description());
        }
        if (Stream.of(kafka.partitions(), kafka.replicationFactor())
                .anyMatch(count -> count != null && (count < 1 || count > 256))) {
            throw new StartupException(file + ": kafka.partitions and kafka.replicationFactor must be from 1 to 256");
        }
        properties.replaceAll((name, value) -> expanded(name, value, file, env));
        return new Kafka(
                properties,
                kafka.topicPrefix(),
                kafka.partitions(),
                kafka.replicationFactor(),
                kafka.allowLateForgetting());
    }

    private static @Nullable String beside(Path file, @Nullable String path) {
        return path == null
                ? null
                : file.toAbsolutePath().resolveSibling(path).normalize().toString();
    }
}
