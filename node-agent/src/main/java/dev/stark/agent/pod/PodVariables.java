package dev.stark.agent.pod;

import dev.stark.agent.image.PodFacts;
import dev.stark.agent.network.Addresses;
import dev.stark.agent.process.Programs;
import dev.stark.domain.external.ExternalServices;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.PodField;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** The variables of a container that are not secret. Its own win over those of the external services. */
final class PodVariables {
    private static final String LOOPBACK = "127.0.0.1";

    private PodVariables() {}

    static Map<String, String> onHost(
            PodFacts pod, Container container, List<ExternalTarget> externals, String node, String root) {
        Map<String, String> plain = new TreeMap<>(Map.of("PATH", Programs.PATH, "HOME", root + "/tmp"));
        plain.putAll(ExternalServices.variables(externals));
        addOwn(plain, pod, container, field -> valueOf(field, pod, node, LOOPBACK, LOOPBACK));
        plain.put("STARK_POD_ROOT", root);
        return plain;
    }

    /** In an image, "localhost" is the pod itself, so an external service there is given as the address that leads to the node. */
    static Map<String, String> inImage(
            PodFacts pod, Container container, List<ExternalTarget> externals, String node, String address) {
        Map<String, String> plain = new TreeMap<>(ExternalServices.variables(externals));
        plain.replaceAll((name, value) -> value.equals("localhost") || value.equals(LOOPBACK) ? Addresses.NODE : value);
        addOwn(plain, pod, container, field -> valueOf(field, pod, node, address, Addresses.NODE));
        plain.put("STARK_POD_ROOT", "");
        return plain;
    }

    private static void addOwn(
            Map<String, String> plain, PodFacts pod, Container container, Function<PodField, String> fields) {
        plain.putAll(container.getEnv());
        container.getProcess().getFieldEnv().forEach((name, field) -> plain.put(name, fields.apply(field)));
        plain.putAll(Map.of("STARK_POD_ID", pod.id().toString(), "STARK_POD_NAMESPACE", pod.namespace()));
    }

    private static String valueOf(PodField field, PodFacts pod, String node, String podAddress, String nodeAddress) {
        return switch (field) {
            case NAME -> pod.name();
            case UID -> pod.id().toString();
            case NODE_NAME -> node;
            case POD_IP -> podAddress;
            case HOST_IP -> nodeAddress;
            case UNKNOWN -> "";
        };
    }
}
