package dev.stark.protocol.link;

/** What a node says of itself: its kind, and the millicores, megabytes and pods that it offers. */
public record Profile(String runtimeType, long cpu, long memory, long pods) {}
