package dev.stark.domain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.decision.Decision;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Isolation;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.ReportPod;
import dev.stark.schemas.pod.Rollout;
import dev.stark.schemas.secret.CreateSecret;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.UpdateSecret;
import dev.stark.schemas.secret.VolumeInjection;
import dev.stark.schemas.secret.WrappedKey;
import dev.stark.schemas.service.AdjustService;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.PutService;
import dev.stark.schemas.service.ServiceSpec;
import dev.stark.schemas.service.Strategy;
import dev.stark.schemas.store.StreamHead;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** Given earlier commands, when a command, then events or a rejection. */
public final class Scenario {
    public final BufferedRows rows = BufferedRows.empty();
    public final State state = new State(rows);
    public Instant now = Instant.parse("2030-01-01T00:00:00Z");
    /** The scheduler too sends reports, for a silent node. */
    public ActorKind reporter = ActorKind.NODE;

    private final Decider decider = new Decider();
    private long attempts;
    private String stream = "default";

    public Scenario() {
        accept(new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()));
    }

    public static Injection env(String prefix) {
        return new Injection(new EnvInjection(prefix, Map.of(), false));
    }

    public static Injection files(String path) {
        return new Injection(new VolumeInjection(path, Map.of()));
    }

    public static KeyInfo key(String name) {
        return new KeyInfo(name, 8, true, 1);
    }

    public static PodSpec spec(String... secrets) {
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setSecrets(Stream.of(secrets).map(Bindings::whole).toList());
        spec.setRequests(new Resources(100L, 64L, 1L));
        return spec;
    }

    public static PodCondition condition(PodStatus status, int restarts, Rollout rollout) {
        return new PodCondition(
                status,
                "",
                restarts,
                Isolation.NONE,
                status == PodStatus.RUNNING,
                "",
                List.of(),
                rollout,
                null,
                null,
                List.of());
    }

    public static Candidate node(String name, long freePods) {
        return new Candidate(
                new Placement(UUID.nameUUIDFromBytes(name.getBytes(UTF_8)), name, ByteBuffer.allocate(32)),
                new Resources(100_000L, 100_000L, freePods),
                0L,
                List.of());
    }

    public static CreateSecret createSecret(String name, Injection injection, KeyInfo... keys) {
        return new CreateSecret(SecretType.OPAQUE, proposed(UUID.randomUUID(), name, 1, injection, keys));
    }

    public static CreateService createService(String name, int replicas, PodSpec spec, Candidate... nodes) {
        return new CreateService(
                new Owner(UUID.randomUUID(), name),
                new ServiceSpec(replicas, false, "private", spec, Strategy.ROLLING, false),
                List.of(nodes));
    }

    public static AdjustService adjustService(Owner service, Integer replicas, Boolean paused, List<Candidate> nodes) {
        return new AdjustService(service, replicas, paused, nodes, null, null, null);
    }

    public static PutService putService(String name, Integer replicas, PodSpec template, List<Candidate> nodes) {
        return new PutService(name, replicas, template, nodes, Strategy.ROLLING, false);
    }

    public UpdateSecret updateSecret(String name, Injection injection, KeyInfo... keys) {
        Secret secret = state.secrets().require(Table.key(stream, name));
        int version = secret.getCurrent().getNumber();
        return new UpdateSecret(
                name, secret.getId(), version, proposed(secret.getId(), name, version + 1, injection, keys), null);
    }

    public Scenario in(String name) {
        stream = name;
        return this;
    }

    /** Applies the events through {@code evolve}, as a replay would, not through the decision's own draft. */
    public Decision when(SpecificRecord body) {
        Decision decision = rehearse(body);
        for (Event event : decision.events()) {
            decider.evolve(state, event);
            state.heads().put(Table.key(stream), new StreamHead(event.getSequence(), new Tag(), event.getTime()));
        }
        return decision;
    }

    /** Decides and applies nothing. Ids are counted, so that a seeded history is the same each time. */
    public Decision rehearse(SpecificRecord body) {
        return decider.decide(
                rows,
                new Command(
                        UUID.randomUUID(),
                        new UUID(0, ++attempts),
                        stream,
                        new Actor(body instanceof ReportPod ? reporter : ActorKind.SYSTEM, "s", "s"),
                        now,
                        now,
                        null,
                        body,
                        new Tag()));
    }

    /** Returns the kinds of the events. */
    public List<String> accept(SpecificRecord body) {
        Decision decision = when(body);
        assertThat(decision.verdict()).isInstanceOf(Verdict.Accept.class);
        return decision.events().stream()
                .map(event -> event.getBody().getClass().getSimpleName())
                .toList();
    }

    public Rejection reject(SpecificRecord body, RejectionCode code) {
        Decision decision = when(body);
        assertThat(decision.verdict()).isInstanceOf(Verdict.Reject.class);
        assertThat(decision.events()).isEmpty();
        assertThat(decision.keys()).isEmpty();
        Rejection rejection = ((Verdict.Reject) decision.verdict()).rejection();
        assertThat(rejection.getCode()).as(rejection.getMessage()).isEqualTo(code);
        return rejection;
    }

    public List<Pod> pods() {
        return state.pods().list(Table.key(stream));
    }

    public List<Pod> livePods() {
        return pods().stream().filter(PodLifecycle::isLive).toList();
    }

    public List<String> report(Pod pod, PodStatus status) {
        return report(pod, condition(status, 0, Rollout.SETTLED));
    }

    public List<String> report(Pod pod, PodCondition condition) {
        return accept(new ReportPod(pod.getId(), pod.getPlacement().getNodeId(), condition, List.of()));
    }

    private static ProposedVersion proposed(UUID id, String name, int number, Injection injection, KeyInfo... keys) {
        return new ProposedVersion(
                new EncryptedVersion(
                        id,
                        name,
                        SecretVersion.newBuilder()
                                .setNumber(number)
                                .setKeys(List.of(keys))
                                .setInjection(injection)
                                .build(),
                        ByteBuffer.allocate(0)),
                new WrappedKey("m", ByteBuffer.allocate(0)));
    }
}
