package dev.stark.projector.audit;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.stark.domain.decision.Handlers;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.state.State;
import dev.stark.protocol.Json;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.schemas.cluster.BackupTaken;
import dev.stark.schemas.cluster.MasterKeyRotated;
import dev.stark.schemas.cluster.RequestRefused;
import dev.stark.schemas.cluster.StreamRestored;
import dev.stark.schemas.external.ExternalServiceCreated;
import dev.stark.schemas.external.ExternalServiceDeleted;
import dev.stark.schemas.external.ExternalServiceUpdated;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.namespace.NamespaceCreated;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.namespace.NamespaceRelabelled;
import dev.stark.schemas.namespace.NamespaceTerminating;
import dev.stark.schemas.node.JoinTokenIssued;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.node.NodeDescribed;
import dev.stark.schemas.node.NodeEnrolled;
import dev.stark.schemas.pack.PackDeleted;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pack.PackRegistered;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodExecuted;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.pod.PodRestartAllowed;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSecretsApplied;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.SecretVersionDestroyed;
import dev.stark.schemas.service.ServiceCreated;
import dev.stark.schemas.service.ServiceDeleted;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.ServiceUpdated;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.token.TokenIssued;
import dev.stark.schemas.token.TokenRevoked;
import dev.stark.schemas.volume.Volume;
import dev.stark.schemas.volume.VolumeCreated;
import dev.stark.schemas.volume.VolumeDeleted;
import dev.stark.schemas.volume.VolumeTransferred;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes events for people. No description can hold a value, since no event does in the clear. */
public final class Entries {
    private record Said(
            String action,
            List<String> resources,
            String detail,
            @Nullable String namespace) {}

    private final Map<Class<?>, Function<Object, Said>> describers = new HashMap<>();

    public Entries() {
        on(NamespaceCreated.class, body -> said("namespace.created", "", "namespace"));
        on(NamespaceTerminating.class, body -> said("namespace.terminating", "", "namespace"));
        on(NamespaceDeleted.class, body -> said("namespace.deleted", "", "namespace"));
        on(NamespaceRelabelled.class, body -> said("namespace.relabelled", "", "namespace"));
        on(
                ExternalServiceCreated.class,
                body -> said(
                        "external.created",
                        placeOf(body.getTarget()),
                        "external/" + body.getTarget().getName()));
        on(
                ExternalServiceUpdated.class,
                body -> said(
                        "external.updated",
                        placeOf(body.getTarget()),
                        "external/" + body.getTarget().getName()));
        on(ExternalServiceDeleted.class, body -> said("external.deleted", "", "external/" + body.getName()));
        on(SecretCreated.class, body -> version("secret.created", body.getContent()));
        on(SecretUpdated.class, body -> version("secret.updated", body.getContent()));
        on(
                SecretVersionDestroyed.class,
                body -> said("secret.destroyed", "version " + body.getVersion(), "secret/" + body.getName()));
        on(SecretDeleted.class, body -> said("secret.deleted", "", "secret/" + body.getName()));
        on(ServiceCreated.class, body -> service("service.created", body.getService(), body.getSpec()));
        on(ServiceUpdated.class, body -> service("service.updated", body.getService(), body.getSpec()));
        on(
                ServiceDeleted.class,
                body -> said(
                        "service.deleted", "", "service/" + body.getService().getServiceName()));
        on(
                PodCreated.class,
                body -> said(
                        body.getSpec().getLocalRun() ? "pod.run" : "pod.created",
                        program(body.getSpec()),
                        Stream.concat(
                                Stream.concat(
                                        Stream.of("pod/" + body.getPodId()),
                                        Stream.ofNullable(body.getOwner())
                                                .map(owner -> "service/" + owner.getServiceName())),
                                secretsOf(body.getSpec()))));
        on(
                PodScheduled.class,
                body -> said(
                        "pod.scheduled",
                        "its secrets are sent to node " + body.getPlacement().getNodeName(),
                        "pod/" + body.getPodId(),
                        "node/" + body.getPlacement().getNodeName()));
        on(
                PodConditionChanged.class,
                body -> said(
                        "pod." + EnumNames.of(body.getCondition().getStatus()),
                        body.getCondition().getMessage(),
                        "pod/" + body.getPodId()));
        on(
                PodSecretsApplied.class,
                body -> said(
                        "pod.delivered",
                        held(body.getHeld()),
                        Stream.concat(
                                Stream.of("pod/" + body.getPodId()),
                                body.getHeld().stream().map(secret -> "secret/" + secret.getName()))));
        on(PodRestartAllowed.class, body -> said("pod.restart-allowed", "", "pod/" + body.getPodId()));
        on(PodStopRequested.class, body -> said("pod.stopping", body.getReason(), "pod/" + body.getPodId()));
        on(PodExecuted.class, body -> said("pod.exec", Json.text(body.getCommand()), "pod/" + body.getPodId()));
        on(PodRemoved.class, body -> said("pod.removed", "", "pod/" + body.getPodId()));
        on(
                JoinTokenIssued.class,
                body -> said(
                        "node.invited",
                        "until " + body.getToken().getExpiresAt(),
                        "node/" + body.getToken().getNodeName()));
        on(NodeEnrolled.class, body -> said("node.enrolled", "as " + body.getNodeId(), "node/" + body.getName()));
        on(NodeDescribed.class, body -> said("node.described", "", "node/" + body.getNodeId()));
        on(NodeDeleted.class, body -> said("node.deleted", "", "node/" + body.getName()));
        on(
                TokenIssued.class,
                body -> said(
                        "token.created",
                        EnumNames.of(body.getToken().getRole()) + " in " + scopeOf(body.getToken()),
                        "token/" + body.getToken().getName(),
                        "token/" + body.getToken().getId()));
        on(
                TokenRevoked.class,
                body -> said("token.revoked", "", "token/" + body.getName(), "token/" + body.getTokenId()));
        on(VolumeCreated.class, body -> volume("volume.created", body.getVolume()));
        on(VolumeDeleted.class, body -> volume(body.getPurge() ? "volume.purged" : "volume.deleted", body.getVolume()));
        on(
                VolumeTransferred.class,
                body -> volume(body.getUpload() ? "volume.upload" : "volume.download", body.getVolume()));
        on(
                PackRegistered.class,
                body -> said(
                        "pack.registered",
                        body.getPack().getRef().getVersion(),
                        "pack/" + body.getPack().getRef().getName()));
        on(
                PackDeleted.class,
                body -> said(
                        "pack.deleted",
                        body.getRef().getVersion(),
                        "pack/" + body.getRef().getName()));
        on(
                RequestRefused.class,
                body -> said(
                        "refused",
                        body.getRequest() + ": " + body.getCode()
                                + (body.getForbiddenNamespace() == null
                                        ? ""
                                        : " in namespace " + body.getForbiddenNamespace()),
                        Stream.of(body.getResource()).filter(resource -> !resource.isEmpty())));
        on(
                MasterKeyRotated.class,
                body -> said("key.rotated", "to " + body.getKey().getMasterKeyId(), "key"));
        on(BackupTaken.class, body -> said("backup.taken", "", "backup"));
        on(
                StreamRestored.class,
                body -> Optional.ofNullable(body.getLoss())
                        .map(loss -> said(
                                "log.recovered",
                                "events lost: " + loss.getEvents()
                                        + loss.getDetails().stream()
                                                .map(detail -> "; " + detail)
                                                .collect(joining()),
                                "backup"))
                        .orElse(said("backup.restored", "all before this in the stream came from a backup", "backup")));
        Handlers.requireCovered(Event.getClassSchema(), describers.keySet());
    }

    static String program(PodSpec spec) {
        PackRef pack = spec.getPack();
        return pack == null ? spec.getCommand().get(0) : "pack " + pack.getName() + " " + pack.getVersion();
    }

    static String placeOf(ExternalTarget target) {
        return requireNonNullElse(target.getHost(), String.join(", ", target.getAddresses()))
                + (target.getPort() == null ? "" : " port " + target.getPort());
    }

    static String held(List<HeldSecret> versions) {
        return versions.stream()
                .map(secret -> secret.getName() + " v" + secret.getVersion())
                .collect(joining(", "));
    }

    static String scopeOf(AccessToken token) {
        return token.getNamespaces().isEmpty() ? "all namespaces" : String.join(", ", token.getNamespaces());
    }

    public AuditEntry of(Event event) {
        Said said = requireNonNull(describers.get(event.getBody().getClass())).apply(event.getBody());
        String namespace = event.getStream().equals(State.CLUSTER_STREAM) ? said.namespace() : event.getStream();
        List<String> resources = said.resources().stream()
                .map(resource -> resource.equals("namespace") ? "namespace/" + namespace : resource)
                .toList();
        Actor actor = event.getActor();
        return new AuditEntry(
                event.getTime(),
                event.getStream(),
                event.getSequence(),
                namespace,
                actor.getName(),
                EnumNames.of(actor.getKind()),
                actor.getId(),
                event.getCommandId(),
                said.action(),
                resources,
                said.detail());
    }

    private <E> void on(Class<E> type, Function<E, Said> describer) {
        describers.put(type, body -> describer.apply(type.cast(body)));
    }

    private static Said said(String action, String detail, String... resources) {
        return said(action, detail, Stream.of(resources));
    }

    private static Said said(String action, String detail, Stream<String> resources) {
        return new Said(action, resources.toList(), detail, null);
    }

    private static Said version(String action, EncryptedVersion content) {
        SecretVersion version = content.getVersion();
        String what = version.getRestoredFrom() == null
                ? "new values of [" + String.join(", ", Secrets.changedKeys(version)) + "]"
                : "a rollback to " + version.getRestoredFrom();
        return said(action, "version " + version.getNumber() + ": " + what, "secret/" + content.getName());
    }

    private static Said service(String action, Owner service, ServiceSpec spec) {
        return said(
                action,
                spec.getReplicas() + " replicas of " + program(spec.getTemplate())
                        + (spec.getPaused() ? ", paused" : ""),
                Stream.concat(Stream.of("service/" + service.getServiceName()), secretsOf(spec.getTemplate())));
    }

    private static Said volume(String action, Volume volume) {
        return new Said(
                action,
                List.of("volume/" + volume.getName(), "node/" + volume.getNodeId()),
                "on node " + volume.getNodeId(),
                volume.getNamespace());
    }

    private static Stream<String> secretsOf(PodSpec spec) {
        return Bindings.secretsOf(spec).stream().map(secret -> "secret/" + secret);
    }
}
