package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;
import java.util.UUID;

/** What the server can ask of a node over a {@link Channel}. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type", defaultImpl = Task.Unknown.class)
@JsonSubTypes({
    @JsonSubTypes.Type(Task.Logs.class),
    @JsonSubTypes.Type(Task.Exec.class),
    @JsonSubTypes.Type(Task.Usage.class),
    @JsonSubTypes.Type(Task.Download.class),
    @JsonSubTypes.Type(Task.Upload.class),
    @JsonSubTypes.Type(Task.Purge.class)
})
public sealed interface Task {
    /** Answered with lines of {@code LogEntry}. */
    record Logs(UUID podId, int tail, boolean previous, boolean follow) implements Task {}

    /** Answered with lines of {@code ExecOutput}. */
    record Exec(UUID podId, List<String> command) implements Task {}

    /** Answered with lines of {@code UsageView}. */
    record Usage() implements Task {}

    /** Answered with a tar. */
    record Download(String volume) implements Task {}

    /** Takes a tar. */
    record Upload(String volume, boolean replace) implements Task {}

    /** @param dryRun only check that no pod has the volume mounted */
    record Purge(String volume, boolean dryRun) implements Task {}

    /** A task of a later release. */
    record Unknown() implements Task {}
}
