package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where an external service is. */
public final class ExternalAddress {
    private final ObjectNode json = Json.object();

    private ExternalAddress() {}

    /** A name in the DNS, which each node looks up. */
    public static ExternalAddress ofHost(String externalName) {
        ExternalAddress address = new ExternalAddress();
        address.json.put("externalName", externalName);
        return address;
    }

    public static ExternalAddress ofIps(List<String> ips) {
        ExternalAddress address = new ExternalAddress();
        ips.forEach(address.json.putArray("addresses")::add);
        return address;
    }

    /** The ready pods that have an image and these labels, and are on the same node as the pod that connects. */
    public static ExternalAddress ofPods(Map<String, String> selector) {
        ExternalAddress address = new ExternalAddress();
        selector.forEach(address.json.putObject("selector")::put);
        return address;
    }

    /** For a {@link Changeset}: the addresses that it has stay, with their port. A new one has none. */
    public static ExternalAddress asItIs() {
        return new ExternalAddress();
    }

    public ExternalAddress port(@Nullable Integer port) {
        json.put("port", port);
        return this;
    }

    /**
     * For {@link #ofPods}, where otherwise each port leads to the same port of a pod.
     *
     * @param protocol tcp or udp
     * @param targetPort a number, or the name of a container's port
     */
    public ExternalAddress mapPort(int port, String protocol, String targetPort) {
        json.withArrayProperty("ports")
                .addObject()
                .put("port", port)
                .put("protocol", protocol)
                .put("targetPort", targetPort);
        return this;
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }
}
