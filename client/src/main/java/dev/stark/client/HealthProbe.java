package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.List;
import java.util.Map;

/** A check on a pod's process. By default it is made every 10 s, may take 1 s, and fails at the third miss in a row. */
public final class HealthProbe {
    private final ObjectNode json = Json.object();

    private HealthProbe(String kind, Map<String, ?> check) {
        json.putPOJO(kind, check);
    }

    /** Passes on a status from 200 to 399, on the node's loopback address. */
    public static HealthProbe http(int port, String path) {
        return new HealthProbe("httpGet", Map.of("port", port, "path", path));
    }

    public static HealthProbe tcp(int port) {
        return new HealthProbe("tcpSocket", Map.of("port", port));
    }

    /** Passes if the command, run in the pod, exits with 0. */
    public static HealthProbe exec(List<String> command) {
        return new HealthProbe("exec", Map.of("command", List.copyOf(command)));
    }

    public HealthProbe initialDelaySeconds(int seconds) {
        return with("initialDelaySeconds", seconds);
    }

    public HealthProbe periodSeconds(int seconds) {
        return with("periodSeconds", seconds);
    }

    public HealthProbe timeoutSeconds(int seconds) {
        return with("timeoutSeconds", seconds);
    }

    public HealthProbe failureThreshold(int count) {
        return with("failureThreshold", count);
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }

    private HealthProbe with(String field, int value) {
        json.put(field, value);
        return this;
    }
}
