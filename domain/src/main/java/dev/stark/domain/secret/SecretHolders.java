package dev.stark.domain.secret;

import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.secret.Secret;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * Which pods may have a secret's values. A pod holds the secrets of its own spec from when it is given a node until that
 * node says that it has ended, whatever becomes of its service meanwhile and whichever versions are destroyed.
 */
public final class SecretHolders {
    private SecretHolders() {}

    /** A finished pod among them is lost: it was given up while its node was silent, so its process may still run. */
    public static List<Pod> of(Secret secret, State state) {
        // In the order in which a pod passes through them, so that a reader whose rows change meanwhile misses none.
        Map<UUID, Pod> pods = new LinkedHashMap<>();
        Bindings.livePods(secret, state).forEach(pod -> pods.put(pod.getId(), pod));
        state.pods()
                .resolve(state.departingPods().list(Table.key(secret.getNamespace())))
                .forEach(pod -> pods.put(pod.getId(), pod));
        return pods.values().stream()
                .filter(pod -> pod.getPlacement() != null
                        && Bindings.secretsOf(pod.getSpec()).contains(secret.getName()))
                .toList();
    }
}
