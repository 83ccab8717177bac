package dev.stark.protocol.audit;

import org.jspecify.annotations.Nullable;

/**
 * @param fault the first that was found; null if all is well
 * @param checkpoint null unless all is well
 */
public record Verification(
        long events,
        int streams,
        boolean comparedReadModels,
        @Nullable Fault fault,
        @Nullable Checkpoint checkpoint) {
    /** @param kind changed, dropped, added, moved, cut or read-model */
    public record Fault(String kind, String stream, long sequence, String message) {}
}
