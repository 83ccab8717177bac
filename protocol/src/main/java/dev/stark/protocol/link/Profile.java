package dev.stark.protocol.link;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of itself: its kind, the millicores, megabytes and pods that it offers, and if it can run packs.
 *
 * @param features what it can do beyond the first release, such as "exclusive-volumes"; null for nothing
 * @param ports those that pods may publish
 * @param users the ids that a pod without an image may run as
 */
public record Profile(
        String runtimeType,
        long cpu,
        long memory,
        long pods,
        boolean runsPacks,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable List<String> features,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Range ports,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Range users) {
    /** The numbers from one to another, with both. */
    public record Range(int first, int last) {
        public boolean has(int number) {
            return first <= number && number <= last;
        }
    }

    public Profile(String runtimeType, long cpu, long memory, long pods, boolean runsPacks) {
        this(runtimeType, cpu, memory, pods, runsPacks, null, null, null);
    }
}
