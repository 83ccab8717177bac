package dev.stark.projector.audit;

import static java.util.stream.Collectors.joining;

import dev.stark.domain.input.EnumNames;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.token.Tokens;
import dev.stark.protocol.audit.ReplayedItem;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.secret.KeyInfo;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Describes replayed state for people. */
final class Items {
    private Items() {}

    static void describe(State state, Instant at, Consumer<ReplayedItem> each) {
        emit(
                state.namespaces(),
                each,
                namespace -> item(
                        "namespace",
                        namespace.getName(),
                        namespace.getName(),
                        "pods",
                        namespace.getUsed().getPods()));
        emit(
                state.secrets(),
                each,
                secret -> item(
                        "secret",
                        secret.getNamespace(),
                        secret.getName(),
                        "version",
                        secret.getCurrent().getNumber(),
                        "type",
                        EnumNames.of(secret.getType()),
                        "keys",
                        secret.getCurrent().getKeys().stream()
                                .map(KeyInfo::getName)
                                .collect(joining(", "))));
        emit(
                state.services(),
                each,
                service -> item(
                        "service",
                        service.getNamespace(),
                        service.getName(),
                        "replicas",
                        service.getSpec().getReplicas(),
                        "runs",
                        Entries.program(service.getSpec().getTemplate()),
                        "secrets",
                        String.join(", ", Bindings.secretsOf(service.getSpec().getTemplate()))));
        emit(
                state.pods(),
                each,
                pod -> item(
                        "pod",
                        pod.getNamespace(),
                        pod.getId().toString(),
                        "status",
                        EnumNames.of(pod.getCondition().getStatus()),
                        "service",
                        Optional.ofNullable(pod.getOwner())
                                .map(Owner::getServiceName)
                                .orElse(""),
                        "node",
                        Optional.ofNullable(pod.getPlacement())
                                .map(Placement::getNodeName)
                                .orElse(""),
                        "holds",
                        PodLifecycle.isFinished(pod) ? "" : Entries.held(pod.getHeld())));
        emit(
                state.externals(),
                each,
                external -> item(
                        "external",
                        external.getNamespace(),
                        external.getTarget().getName(),
                        "at",
                        Entries.placeOf(external.getTarget())));
        emit(state.nodes(), each, node -> item("node", null, node.getName(), "id", node.getId()));
        emit(
                state.volumes(),
                each,
                volume -> item(
                        "volume",
                        volume.getNamespace(),
                        volume.getName(),
                        "node",
                        state.nodes().require(Table.key(volume.getNodeId())).getName()));
        emit(
                state.packs(),
                each,
                pack -> item(
                        "pack",
                        null,
                        pack.getRef().getName(),
                        "version",
                        pack.getRef().getVersion()));
        emit(
                state.tokens(),
                each,
                token -> item(
                        "token",
                        null,
                        token.getName(),
                        "role",
                        EnumNames.of(token.getRole()),
                        "in",
                        Entries.scopeOf(token),
                        "works",
                        Tokens.lapse(token, at).isEmpty()));
    }

    private static <T extends SpecificRecord> void emit(
            Table<T> table, Consumer<ReplayedItem> each, Function<T, ReplayedItem> describe) {
        table.forEach("", row -> each.accept(describe.apply(row)));
    }

    private static ReplayedItem item(String kind, @Nullable String namespace, String name, Object... namesAndValues) {
        Map<String, String> facts = new LinkedHashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            facts.put(namesAndValues[i].toString(), namesAndValues[i + 1].toString());
        }
        facts.values().removeIf(String::isEmpty);
        return new ReplayedItem(kind, namespace, name, facts);
    }
}
