package dev.stark.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/** Bounds on a namespace's pods: a count, millicores and megabytes. Null means no bound. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record QuotaView(
        @Nullable Long maxPods,
        @Nullable Long maxCpu,
        @Nullable Long maxMemory) {}
