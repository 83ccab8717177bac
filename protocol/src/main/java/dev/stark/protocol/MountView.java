package dev.stark.protocol;

/** A volume in a pod. */
public record MountView(String name, String mountPath) {}
