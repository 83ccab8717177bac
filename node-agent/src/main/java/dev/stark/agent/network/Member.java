package dev.stark.agent.network;

import dev.stark.schemas.pod.Port;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A pod in its namespace's network.
 *
 * @param number makes its address and the name of its link
 * @param service the name of the service that owns it
 * @param ready whether it takes connections to the names that lead to it
 */
record Member(
        int number, Map<String, String> labels, @Nullable String service, List<Port> ports, boolean ready) {
    String address() {
        return Addresses.ofPod(number);
    }

    String link() {
        return "pod" + number;
    }

    Member withReady(boolean now) {
        return new Member(number, labels, service, ports, now);
    }

    /** @param target a number, or the name of one of its ports */
    Optional<Integer> port(String target) {
        return target.matches("[0-9]+")
                ? Optional.of(Integer.parseInt(target))
                : ports.stream()
                        .filter(port -> target.equals(port.getName()))
                        .map(Port::getContainerPort)
                        .findFirst();
    }
}
