package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.stark.protocol.TerminalSize;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What the server can ask of a node over a {@link Channel}. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type", defaultImpl = Task.Unknown.class)
@JsonSubTypes({
    @JsonSubTypes.Type(Task.Logs.class),
    @JsonSubTypes.Type(Task.Exec.class),
    @JsonSubTypes.Type(Task.InteractiveExec.class),
    @JsonSubTypes.Type(Task.Attach.class),
    @JsonSubTypes.Type(Task.Connect.class),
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

    /** Carries {@link StreamMessage}s both ways, for as long as the caller likes. */
    sealed interface TwoWay extends Task {}

    /**
     * Not a field of {@link Exec}, which an older agent would ignore, and run the command without its input.
     *
     * @param terminal null for pipes
     */
    record InteractiveExec(
            UUID podId,
            String container,
            List<String> command,
            @Nullable TerminalSize terminal) implements TwoWay {}

    /** The input and output of the first container of a pod that was created to take input. */
    record Attach(UUID podId) implements TwoWay {}

    /** One TCP connection to a port of the pod. */
    record Connect(UUID podId, int port) implements TwoWay {}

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
