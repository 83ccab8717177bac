package dev.stark.projector.recovery;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.external.ExternalService;
import dev.stark.schemas.pack.Pack;
import dev.stark.schemas.service.Service;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** In words, how one stream's recovered state falls behind read models that had seen more of it. */
final class Differences {
    private final State kept;
    private final State later;
    private final List<String> lines = new ArrayList<>();

    private Differences(State kept, State later) {
        this.kept = kept;
        this.later = later;
    }

    /** What {@link Revocations} takes away again is left out. */
    static List<String> of(String stream, State kept, State later) {
        Differences all = new Differences(kept, later);
        if (stream.equals(State.CLUSTER_STREAM)) {
            all.ofCluster();
        } else {
            all.ofNamespace(Table.key(stream));
        }
        return all.lines;
    }

    private void ofCluster() {
        missing(
                State::tokens,
                "",
                token -> token.getRevokedAt() != null
                        ? null
                        : "token " + Rejections.quote(token.getName()) + " is lost, and stops working");
        missing(State::nodes, "", node -> "node " + Rejections.quote(node.getName()) + " is lost, and must join again");
        compare(
                State::volumes,
                "",
                volume -> "the record of volume " + Rejections.quote(volume.getName()),
                volume -> volume);
        compare(
                State::packs,
                "",
                pack -> "pack " + Rejections.quote(pack.getRef().getName()),
                Pack::getRef);
    }

    private void ofNamespace(String key) {
        compare(State::namespaces, key, namespace -> "the namespace", namespace -> namespace);
        later.secrets().forEach(key, secret -> {
            String name = SecretNames.describe(secret.getName());
            int version = secret.getCurrent().getNumber();
            Optional<Integer> before = kept.secrets()
                    .get(key + Table.key(secret.getName()))
                    .filter(same -> same.getId().equals(secret.getId()))
                    .map(same -> same.getCurrent().getNumber());
            if (!before.equals(Optional.of(version))) {
                lines.add(before.map(number -> "%s goes back from version %d to %d".formatted(name, version, number))
                        .orElse(name + " is lost"));
            }
        });
        compare(State::services, key, service -> "service " + Rejections.quote(service.getName()), Service::getSpec);
        compare(
                State::externals,
                key,
                external -> "external service "
                        + Rejections.quote(external.getTarget().getName()),
                ExternalService::getTarget);
        missing(
                State::pods,
                key,
                pod -> PodLifecycle.isLive(pod) ? "pod " + pod.getId() + " is lost, and its node stops it" : null);
    }

    private <T extends SpecificRecord> void missing(
            Function<State, Table<T>> table, String leading, Function<T, @Nullable String> line) {
        for (String key : table.apply(later).keys(leading)) {
            if (table.apply(kept).get(key).isEmpty()) {
                Optional.ofNullable(line.apply(table.apply(later).require(key))).ifPresent(lines::add);
            }
        }
    }

    private <T extends SpecificRecord> void compare(
            Function<State, Table<T>> table, String leading, Function<T, String> name, Function<T, Object> content) {
        missing(table, leading, row -> name.apply(row) + " is lost");
        for (String key : table.apply(kept).keys(leading)) {
            T row = table.apply(kept).require(key);
            Optional<Object> then = table.apply(later).get(key).map(content);
            if (!then.equals(Optional.of(content.apply(row)))) {
                lines.add(name.apply(row)
                        + (then.isEmpty() ? " was deleted, and comes back" : " goes back to an earlier state"));
            }
        }
    }
}
