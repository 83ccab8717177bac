package dev.stark.protocol;

import java.util.UUID;

/** What a running pod's processes use: millicores over the last half second, and bytes of memory that no file backs. */
public record UsageView(UUID podId, long cpu, long memoryBytes) {}
