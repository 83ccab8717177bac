package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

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
    /**
     * Answered with lines of {@code LogEntry}.
     *
     * @param container null for the pod's first, here and in the other tasks
     */
    record Logs(UUID podId, @Nullable String container, int tail, boolean previous, boolean follow) implements Task {}

    /** Answered with lines of {@code ExecOutput}. */
    record Exec(UUID podId, @Nullable String container, List<String> command) implements Task {}

    /** Answered with lines of {@code UsageView}. */
    record Usage() implements Task {}

    /** A task for the volume with this id, and for no other that has taken its name since. */
    sealed interface OnVolume extends Task {
        String volume();

        /** Null from a server of the first release. */
        @Nullable
        UUID volumeId();
    }

    /** Answered with a tar. */
    record Download(String volume, @Nullable UUID volumeId) implements OnVolume {}

    /** Takes a tar. */
    record Upload(String volume, @Nullable UUID volumeId, boolean replace) implements OnVolume {}

    /** @param dryRun only check that no pod has the volume mounted */
    record Purge(String volume, @Nullable UUID volumeId, boolean dryRun) implements OnVolume {}

    /** A task of a later release. */
    record Unknown() implements Task {}
}
