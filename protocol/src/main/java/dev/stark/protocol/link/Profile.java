package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of itself: its kind, the millicores, megabytes and pods that it offers, and if it can run packs.
 *
 * @param features what it can do beyond the first release, such as "exclusive-volumes"; null for nothing
 */
public record Profile(
        String runtimeType,
        long cpu,
        long memory,
        long pods,
        boolean runsPacks,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable List<String> features) {
    public Profile(String runtimeType, long cpu, long memory, long pods, boolean runsPacks) {
        this(runtimeType, cpu, memory, pods, runsPacks, null);
    }
}
