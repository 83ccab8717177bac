package dev.stark.protocol.link;

import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The JSON of {@code stark run}, which is a node for as long as its one pod lasts. Keys and records are in base64. */
public final class LocalRun {
    public static final String PATH = "/api/runs";

    /**
     * @param program without its arguments, which may hold a password
     * @param machine goes into the node's name
     */
    public record Wanted(
            @Nullable String namespace,
            @Nullable List<String> secrets,
            @Nullable String program,
            @Nullable String machine,
            @Nullable String publicKey) {}

    /** @param schemas signed, as on their topic */
    public record Granted(UUID podId, UUID nodeId, String clusterKey, List<String> schemas) {}

    private LocalRun() {}
}
