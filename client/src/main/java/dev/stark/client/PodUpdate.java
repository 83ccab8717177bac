package dev.stark.client;

import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.secret.SecretValues;
import dev.stark.protocol.HeldVersion;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.PodSpec;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;

/** The cluster's latest word on one of a subscriber's pods. Closing wipes its values, and printing it shows none. */
public final class PodUpdate implements AutoCloseable {
    /** What to do with the pod. */
    public enum Kind {
        /** Run it, or go on running it, with these values. */
        RUN,
        /** Stop it and drop its values. */
        STOP,
        /** Its record is gone. Drop all that is left of it. */
        REMOVE
    }

    private final Kind kind;
    private final UUID podId;
    private final String namespace;
    private final Optional<RunPod> order;
    private final Optional<OpenedPayload> payload;

    PodUpdate(Kind kind, UUID podId, String namespace, Optional<RunPod> order, Optional<OpenedPayload> payload) {
        this.kind = kind;
        this.podId = podId;
        this.namespace = namespace;
        this.order = order;
        this.payload = payload;
    }

    public Kind kind() {
        return kind;
    }

    public UUID podId() {
        return podId;
    }

    public String namespace() {
        return namespace;
    }

    /** Its command, plain variables and the rest. Like the values, it is there only for {@link Kind#RUN}. */
    public Optional<PodSpec> spec() {
        return payload.map(OpenedPayload::spec);
    }

    /** The variables that come from secrets. */
    public Map<String, byte[]> env() {
        return payload.map(opened -> revealed(opened.secrets().env())).orElse(Map.of());
    }

    /** By mount path, then by file name. */
    public Map<String, Map<String, byte[]>> files() {
        Map<String, Map<String, byte[]>> files = new TreeMap<>();
        payload.ifPresent(
                opened -> opened.secrets().mounts().forEach((path, values) -> files.put(path, revealed(values))));
        return files;
    }

    /** Those of its namespace. */
    public List<ExternalTarget> externalServices() {
        return payload.map(OpenedPayload::externals).orElse(List.of());
    }

    public List<HeldVersion> versions() {
        return order.stream()
                .flatMap(run -> run.getSecrets().stream())
                .map(secret -> new HeldVersion(secret.getSecretId(), secret.getName(), secret.getVersion()))
                .toList();
    }

    /** Why a secret is left out, if one is. No process should be started on such an update. */
    public Optional<String> hold() {
        return order.map(RunPod::getHold);
    }

    @Override
    public void close() {
        payload.ifPresent(OpenedPayload::close);
    }

    @Override
    public String toString() {
        return kind + " pod " + podId;
    }

    private static Map<String, byte[]> revealed(SecretValues values) {
        return values.keys().stream()
                .collect(Collectors.toMap(name -> name, name -> values.get(name).reveal()));
    }
}
