package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.List;

/** What a pod, or each pod of a service, runs and where. */
public final class Workload {
    private final ObjectNode json = Json.object();

    private Workload() {}

    /** A program and its arguments. No shell is involved. */
    public static Workload ofCommand(List<String> command) {
        Workload workload = new Workload();
        command.forEach(workload.json.putArray("command")::add);
        return workload;
    }

    /** Delivered as the secret's own injection says. */
    public Workload secret(String name) {
        json.withArrayProperty("secrets").add(name);
        return this;
    }

    public Workload onNode(String nameOrId) {
        json.put("nodeId", nameOrId);
        return this;
    }

    public Workload onNodesLabelled(String name, String value) {
        json.withObjectProperty("scheduling").withObjectProperty("nodeSelector").put(name, value);
        return this;
    }

    /** What it counts for against its node's capacity and its namespace's quota. */
    public Workload requesting(long millicores, long megabytes) {
        json.putObject("resourceRequests").put("cpu", millicores).put("memory", megabytes);
        return this;
    }

    public Workload label(String name, String value) {
        json.withObjectProperty("labels").put(name, value);
        return this;
    }

    ObjectNode toJson(String namespace) {
        return json.deepCopy().put("namespace", namespace);
    }
}
