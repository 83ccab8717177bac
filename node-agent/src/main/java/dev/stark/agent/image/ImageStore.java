package dev.stark.agent.image;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.container.ImageName;
import dev.stark.protocol.JsonLines;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.PullPolicy;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The node's images: pulling them, and removing those that no pod has used for a while. Its methods block. */
final class ImageStore {
    static final Duration UNUSED = Duration.ofDays(1);

    /** Longer than the longest pause between two starts of a container. */
    static final Duration UNUSED_ON_A_FULL_DISK = Duration.ofMinutes(10);

    private static final Logger LOG = LoggerFactory.getLogger(ImageStore.class);
    private static final int PULLS_AT_ONCE = 2;
    private static final double FULL_DISK = 0.85;

    private final EngineSocket engine;
    private final Path data;
    private final PullRecords records;

    /** A namespace waits only for its own pulls, so a registry that never answers holds up no other. */
    private final Map<String, Semaphore> turns = new ConcurrentHashMap<>();

    ImageStore(EngineSocket engine, Path data, Clock clock) throws IOException {
        this.engine = engine;
        this.data = data;
        this.records = new PullRecords(data.resolve("pulled.json"), clock);
    }

    /** What the engine knows of the image, which has been pulled if the policy asks for that. */
    JsonNode obtain(Image wanted, PullAccess access, Runnable onPull) throws IOException, InterruptedException {
        ImageName name =
                ImageName.parse(wanted.getReference()).orElseThrow(() -> new IOException("that is no image's name"));
        Optional<JsonNode> present =
                wanted.getPullPolicy() == PullPolicy.ALWAYS ? Optional.empty() : present(name, access);
        if (present.isPresent()) {
            return present.get();
        }
        if (wanted.getPullPolicy() == PullPolicy.NEVER) {
            throw new IOException("its pull policy is never, and the node has not pulled it for such a pod");
        }
        onPull.run();
        Semaphore turn = turns.computeIfAbsent(access.namespace(), any -> new Semaphore(PULLS_AT_ONCE, true));
        turn.acquire();
        try {
            pull(name, access);
        } finally {
            turn.release();
        }
        return present(name, access).orElseThrow(() -> new IOException("it was removed as soon as it was pulled"));
    }

    void touch(String imageId) {
        records.touch(imageId);
    }

    /** An image that no name leads to may be a pull that is just ending, and then that is tried again. */
    void collect() {
        try {
            FileStore disk = Files.getFileStore(data);
            Duration unused =
                    disk.getUsableSpace() < disk.getTotalSpace() * (1 - FULL_DISK) ? UNUSED_ON_A_FULL_DISK : UNUSED;
            for (JsonNode image : engine.get("images/json")) {
                String id = image.path("Id").asText();
                if (image.path("Containers").asInt() > 0) {
                    records.touch(id);
                } else if (records.isUnusedFor(id, unused)
                        && !image.path("Names").path(0).asText().equals(PauseImage.NAME)) {
                    remove(id, image.path("Names"));
                }
            }
        } catch (IOException e) {
            LOG.warn("Could not remove unused images: {}", PrivateFiles.reason(e));
        }
        records.save();
    }

    /** Name by name, since forcing it would also remove a container that has just been made from it. */
    private void remove(String id, JsonNode names) throws IOException {
        for (int i = 1; i < names.size(); i++) {
            engine.call("DELETE", "images/" + EngineSocket.encode(names.get(i).asText()), new byte[0]);
        }
        engine.call("DELETE", "images/" + id, new byte[0]);
        records.forget(id);
    }

    private Optional<JsonNode> present(ImageName name, PullAccess access) throws IOException {
        Optional<String> id = records.find(name, access.secrets());
        try {
            id.ifPresent(records::touch);
            return id.isEmpty() ? Optional.empty() : Optional.of(engine.get("images/" + id.get() + "/json"));
        } catch (EngineSocket.Refused gone) {
            return Optional.empty();
        }
    }

    private void pull(ImageName name, PullAccess access) throws IOException {
        List<RegistryLogin> logins = access.loginsFor(name);
        if (logins.isEmpty()) {
            records.add(name, pull(name, Map.of()), Set.of());
        }
        for (int i = 0; i < logins.size(); i++) {
            try {
                records.add(
                        name, pull(name, Map.of("X-Registry-Auth", logins.get(i).header())), access.secrets());
                return;
            } catch (EngineSocket.Refused e) {
                if (i == logins.size() - 1) {
                    throw hidden(logins.get(i), e);
                }
            }
        }
    }

    /** Without the cause, whose message is what must be hidden. */
    private static IOException hidden(RegistryLogin login, IOException failure) {
        return new IOException(login.hideIn(String.valueOf(failure.getMessage())));
    }

    /** "docker://" keeps a name such as dir:5000/x from being read as a directory of the node. */
    private String pull(ImageName name, Map<String, String> headers) throws IOException {
        String target = "images/pull?quiet=true&policy=always&reference=" + EngineSocket.encode("docker://" + name)
                + (name.isOnLoopback() ? "&tlsVerify=false" : "");
        List<JsonNode> reports = new ArrayList<>();
        try (EngineSocket.Connection answer = engine.open("POST", target, headers, new byte[0])) {
            JsonLines.read(answer.in(), JsonNode.class, reports::add);
        }
        for (JsonNode report : reports) {
            if (report.hasNonNull("error")) {
                throw new EngineSocket.Refused(
                        500, report.path("error").asText().replaceFirst("^initializing source \\S+: ", ""));
            }
        }
        return reports.stream()
                .map(report -> report.path("id").asText())
                .filter(id -> !id.isEmpty())
                .findFirst()
                .orElseThrow(() -> new IOException("the pull broke off"));
    }
}
