package dev.stark.protocol.link;

/** What a node says of itself: its kind, the millicores, megabytes and pods that it offers, and if it can run packs. */
public record Profile(String runtimeType, long cpu, long memory, long pods, boolean runsPacks) {}
