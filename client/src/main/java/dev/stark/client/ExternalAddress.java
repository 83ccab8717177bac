package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.List;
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

    /** For a {@link Changeset}: the addresses that it has stay, with their port. A new one has none. */
    public static ExternalAddress asItIs() {
        return new ExternalAddress();
    }

    public ExternalAddress port(@Nullable Integer port) {
        json.put("port", port);
        return this;
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }
}
