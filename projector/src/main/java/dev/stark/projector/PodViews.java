package dev.stark.projector;

import static java.util.stream.Collectors.joining;

import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodExecuted;
import dev.stark.schemas.pod.PodRestartAllowed;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSecretsApplied;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.store.Count;
import dev.stark.schemas.store.PodHistoryEntry;
import dev.stark.schemas.store.Pointer;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.BinaryOperator;

/** Keeps the indexes and the history of pods: what a pod's old row put there is taken out, and the new row's put in. */
final class PodViews {
    private static final int HISTORY_KEPT = 200;

    private final ViewTables views;

    PodViews(ViewTables views) {
        this.views = views;
    }

    void update(Optional<Pod> before, Optional<Pod> after, Event event) {
        // The commonest event changes no index.
        if (!(event.getBody() instanceof PodSecretsApplied)) {
            before.ifPresent(pod -> index(pod, Table::delete, ResourceAmounts::minus));
            after.ifPresent(pod -> index(
                    pod,
                    (table, key) -> table.put(key, new Pointer(Table.key(pod.getNamespace(), pod.getId()))),
                    ResourceAmounts::plus));
        }
        if (after.isPresent()) {
            addToHistory(after.get().getId(), entry(before.map(Pod::getCondition), after.get(), event));
        } else {
            before.ifPresent(pod -> deleteHistory(pod.getId()));
        }
    }

    private void index(Pod pod, BiConsumer<Table<Pointer>, String> mark, BinaryOperator<Resources> account) {
        mark.accept(views.podIds(), Table.key(pod.getId()));
        if (pod.getCondition().getStatus() == PodStatus.PENDING) {
            mark.accept(views.pendingPods(), Table.key(pod.getId()));
        }
        Instant stoppedAt = pod.getStoppedAt();
        if (stoppedAt != null) {
            mark.accept(views.finishedPods(), Table.key(Table.ordered(stoppedAt.toEpochMilli()), pod.getId()));
        }
        Placement placement = pod.getPlacement();
        if (placement != null) {
            mark.accept(views.podsOfNode(), Table.key(placement.getNodeId(), pod.getId()));
            if (!PodLifecycle.isFinished(pod) && pod.getSpec().getLocalRun()) {
                mark.accept(views.localRuns(), Table.key(pod.getId()));
            } else if (!PodLifecycle.isFinished(pod)) {
                String node = Table.key(placement.getNodeId());
                views.nodeLoads()
                        .put(
                                node,
                                account.apply(
                                        views.nodeLoads().get(node).orElseGet(ResourceAmounts::none),
                                        pod.getSpec().getRequests()));
            }
        }
    }

    private static PodHistoryEntry entry(Optional<PodCondition> before, Pod pod, Event event) {
        PodStatus previous = before.map(PodCondition::getStatus).orElse(null);
        boolean restarted = before.filter(
                        old -> old.getRestarts() < pod.getCondition().getRestarts())
                .isPresent();
        PodStatus status = pod.getCondition().getStatus();
        String action = previous == null
                ? "created"
                : restarted ? "restarted" : status.name().toLowerCase(Locale.ROOT);
        String reason = pod.getCondition().getMessage();
        if (event.getBody() instanceof PodScheduled scheduled) {
            reason = "on node " + scheduled.getPlacement().getNodeName();
        } else if (event.getBody() instanceof PodRestartAllowed) {
            action = "restart-allowed";
            reason = "its turn in a rolling restart";
        } else if (event.getBody() instanceof PodExecuted executed) {
            action = "exec";
            reason = executed.getCommand().get(0) + ", by " + event.getActor().getName();
        } else if (status == previous
                && !restarted
                && before.orElseThrow().getReady() != pod.getCondition().getReady()) {
            action = pod.getCondition().getReady() ? "ready" : "not-ready";
        } else if (event.getBody() instanceof PodSecretsApplied applied) {
            action = "secrets-applied";
            reason = applied.getHeld().stream()
                    .map(held -> held.getName() + " v" + held.getVersion())
                    .collect(joining(", "));
        }
        return new PodHistoryEntry(action, previous, status, reason, event.getTime());
    }

    private void addToHistory(UUID podId, PodHistoryEntry entry) {
        long number = views.podHistoryCounts()
                .get(Table.key(podId))
                .map(Count::getRows)
                .orElse(0L);
        views.podHistoryCounts().put(Table.key(podId), new Count(number + 1));
        views.podHistory().put(Table.key(podId, Table.ordered(number)), entry);
        if (number >= HISTORY_KEPT) {
            views.podHistory().delete(Table.key(podId, Table.ordered(number - HISTORY_KEPT)));
        }
    }

    private void deleteHistory(UUID podId) {
        views.podHistory().keys(Table.key(podId)).forEach(views.podHistory()::delete);
        views.podHistoryCounts().delete(Table.key(podId));
    }
}
