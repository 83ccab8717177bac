package dev.stark.server.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.PublicSchemas;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.TlsContexts;
import dev.stark.schemas.Formats;
import dev.stark.schemas.Wire;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.Schema;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Registers the schemas of the events and payloads topics with the operator's schema registry. */
final class ExternalSchemaRegistry {
    private static final Logger LOG = LoggerFactory.getLogger(ExternalSchemaRegistry.class);
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final String CACHE = "registry-ids.json";

    private final ServerConfig.Registry config;
    private final String url;
    private final HttpClient http;

    private ExternalSchemaRegistry(ServerConfig.Registry config) {
        this.config = config;
        this.url = requireNonNull(config.url()).replaceAll("/+$", "");
        HttpClient.Builder builder =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(PATIENCE);
        try {
            this.http = (config.caFile() == null
                            ? builder
                            : builder.sslContext(TlsContexts.signedBy(Path.of(config.caFile()))))
                    .build();
        } catch (IOException | GeneralSecurityException e) {
            throw new StartupException("no PEM certificate can be read from " + config.caFile(), e);
        }
    }

    /**
     * From our ids to the registry's. They are kept in the data directory, so that a registry which is down stops no restart.
     *
     * @throws StartupException if the registry refuses, or is out of reach and the ids are not known
     */
    static Map<Integer, Integer> ids(ServerConfig.Registry config, KafkaAccess kafka, Optional<DataDirectory> data)
            throws IOException, InterruptedException {
        ExternalSchemaRegistry registry = new ExternalSchemaRegistry(config);
        Optional<Path> cache = data.map(directory -> directory.resolve(CACHE));
        Map<Integer, Integer> ids = new HashMap<>();
        try {
            for (Map.Entry<String, List<Schema>> subject :
                    PublicSchemas.subjects(kafka).entrySet()) {
                for (Schema schema : subject.getKey().endsWith("-value") ? subject.getValue() : List.<Schema>of()) {
                    ids.put(Wire.idOf(schema), registry.register(subject.getKey(), schema));
                }
            }
        } catch (IOException e) {
            String why = "the schema registry at " + registry.url + " cannot be reached ("
                    + requireNonNullElse(e.getMessage(), "nothing answers there") + ")";
            Known known = (cache.filter(Files::exists).isPresent()
                            ? Json.parse(Files.readAllBytes(cache.get()), Known.class)
                            : Optional.<Known>empty())
                    .filter(last -> registry.url.equals(last.url()) && last.format() == Formats.latest())
                    .orElseThrow(() -> new StartupException(why, e));
            LOG.warn("Going on with the ids of the last start, as {}", why);
            return known.ids();
        }
        if (cache.isPresent()) {
            PrivateFiles.write(cache.get(), Json.bytes(new Known(registry.url, Formats.latest(), ids)));
        }
        return ids;
    }

    private int register(String subject, Schema schema) throws IOException, InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + "/subjects/" + subject + "/versions"))
                .timeout(PATIENCE)
                .header("Content-Type", "application/vnd.schemaregistry.v1+json")
                .POST(HttpRequest.BodyPublishers.ofByteArray(Json.bytes(Map.of("schema", schema.toString()))));
        if (config.username() != null) {
            request.header(
                    "Authorization",
                    "Basic "
                            + Base64.getEncoder()
                                    .encodeToString((config.username() + ":" + config.password()).getBytes(UTF_8)));
        }
        HttpResponse<byte[]> response = http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
        int status = response.statusCode();
        if (status >= 500) {
            throw new IOException("it answered " + status);
        }
        return Json.parse(response.body(), JsonNode.class)
                .map(reply -> reply.path("id"))
                .filter(id -> status == 200 && id.isInt())
                .map(JsonNode::intValue)
                .orElseThrow(() -> new StartupException("the schema registry at %s answered %d for subject %s; %s"
                        .formatted(
                                url,
                                status,
                                subject,
                                switch (status) {
                                    case 401, 403 -> "check schemaRegistry.username and password";
                                    case 409 -> "it holds a schema there that ours does not follow from";
                                    default -> "check schemaRegistry.url";
                                })));
    }

    private record Known(String url, int format, Map<Integer, Integer> ids) {}
}
