package dev.stark.protocol;

import java.util.UUID;

/** A version of a secret that a pod has been given. */
public record HeldVersion(UUID secretId, String name, int version) {}
