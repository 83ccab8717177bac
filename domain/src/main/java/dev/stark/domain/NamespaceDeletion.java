package dev.stark.domain;

import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.NamespaceContent;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.namespace.DeleteNamespace;
import dev.stark.schemas.namespace.DrainNamespace;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.namespace.NamespaceTerminating;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.ServiceDeleted;
import java.util.ArrayList;
import java.util.List;

/** Deletes a namespace with all that it holds. It lies above the features, as it reaches into each of them. */
final class NamespaceDeletion {
    /** How many things of each kind one command removes, which bounds the size of its transaction. */
    static final int DRAIN_BATCH = 500;

    /** One more than a refusal names, so that it can say "and more". */
    private static final int ENOUGH_TO_NAME = 6;

    private static final NamespaceContent<Service> SERVICES = new NamespaceContent<>(
            State::services,
            service -> "service " + quote(service.getName()),
            (service, changes) -> changes.emit(new ServiceDeleted(Services.ownerOf(service))));
    private static final NamespaceContent<Pod> PODS = new NamespaceContent<>(
            State::pods,
            pod -> "pod " + quote(pod.getId()),
            (pod, changes) -> changes.emit(new PodRemoved(pod.getId())));
    private static final NamespaceContent<Secret> SECRETS =
            new NamespaceContent<>(State::secrets, secret -> SecretNames.describe(secret.getName()), Secrets::remove);

    /** Their order matters, so {@link #drain} names them itself. Every other kind registers. */
    static final List<NamespaceContent<?>> BUILT_IN = List.of(SERVICES, PODS, SECRETS);

    private NamespaceDeletion() {}

    static void register(Handlers on) {
        on.decide(DeleteNamespace.class, (command, changes) -> delete(command, on.namespaceContents(), changes));
        on.decide(
                DrainNamespace.class,
                (command, changes) -> Namespaces.find(changes)
                        .map(namespace -> namespace.getTerminating()
                                ? drain(namespace, on.namespaceContents(), changes)
                                : Verdict.accept(namespace))
                        .orElseGet(() -> Namespaces.notFound(changes)));
    }

    private static Verdict delete(DeleteNamespace command, List<NamespaceContent<?>> otherKinds, Changes changes) {
        Namespace namespace = Namespaces.find(changes).orElse(null);
        if (namespace == null) {
            return Namespaces.notFound(changes);
        }
        if (namespace.getName().equals(Namespaces.DEFAULT)) {
            return Verdict.conflict("namespace \"default\" cannot be deleted");
        }
        List<String> contents = contents(otherKinds, changes);
        if (!contents.isEmpty() && !command.getIgnoreInUse() && !namespace.getTerminating()) {
            return Verdict.reject(Namespaces.stillHolds(namespace.getName(), contents));
        }
        return drain(namespace, otherKinds, changes);
    }

    /** A pod counts only if it is meant to run, and no service stands for it. */
    private static List<String> contents(List<NamespaceContent<?>> otherKinds, Changes changes) {
        List<String> contents = new ArrayList<>(SERVICES.labels(ENOUGH_TO_NAME, changes));
        contents.addAll(SECRETS.labels(ENOUGH_TO_NAME, changes));
        otherKinds.forEach(kind -> contents.addAll(kind.labels(ENOUGH_TO_NAME, changes)));
        changes.state().pods().scan(Table.key(changes.stream()), (key, pod) -> {
            if (pod.getOwner() == null && PodLifecycle.isLive(pod)) {
                contents.add(PODS.label().apply(pod));
            }
            return contents.size() < ENOUGH_TO_NAME;
        });
        return contents;
    }

    /** Services go first so that no pod is replaced, and secrets last so that no pod misses one. */
    private static Verdict drain(Namespace namespace, List<NamespaceContent<?>> otherKinds, Changes changes) {
        boolean empty = SERVICES.removeUpTo(DRAIN_BATCH, changes)
                && PODS.removeUpTo(DRAIN_BATCH, changes)
                && otherKinds.stream().allMatch(kind -> kind.removeUpTo(DRAIN_BATCH, changes))
                && SECRETS.removeUpTo(DRAIN_BATCH, changes);
        if (empty) {
            changes.emit(new NamespaceDeleted());
        } else if (!namespace.getTerminating()) {
            changes.emit(new NamespaceTerminating());
        }
        namespace.setTerminating(!empty);
        return Verdict.accept(namespace);
    }
}
