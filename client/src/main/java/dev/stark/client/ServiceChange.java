package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;

/** A change of a service, for {@link ServicesClient#update}. Removals come first, and what is not named stays as it is. */
public final class ServiceChange {
    private final ObjectNode json = Json.object();

    /**
     * @param settings usually begun with {@link Workload#asItIs}. Its {@link Workload#containerName} chooses the container, for the
     *     removals too. A variable replaces any of its name, and a mount any at its path. An amount of 0 stays as it is
     */
    public ServiceChange set(Workload settings) {
        json.set("set", settings.toJson());
        return this;
    }

    /** Starts a stopped service. 0 means one pod on each matching node. */
    public ServiceChange replicas(int replicas) {
        json.put("replicas", replicas);
        return this;
    }

    /** @param strategy rolling or recreate */
    public ServiceChange strategy(String strategy) {
        json.put("strategy", strategy);
        return this;
    }

    /** Whether plain, from a key of a secret, or from a field. */
    public ServiceChange removeVariable(String name) {
        removals().withArrayProperty("env").add(name);
        return this;
    }

    /** However it is used, and from every container unless one is named. */
    public ServiceChange removeSecret(String name) {
        removals().withArrayProperty("secrets").add(name);
        return this;
    }

    /** As {@link #removeSecret}. */
    public ServiceChange removeConfigMap(String name) {
        removals().withArrayProperty("configMaps").add(name);
        return this;
    }

    /** Of a volume, an empty directory or a secret. */
    public ServiceChange removeMount(String path) {
        removals().withArrayProperty("mounts").add(path);
        return this;
    }

    public ServiceChange removePort(int containerPort) {
        removals().withArrayProperty("ports").add(containerPort);
        return this;
    }

    public ServiceChange removeLabel(String name) {
        removals().withArrayProperty("labels").add(name);
        return this;
    }

    public ServiceChange removeNodeSelector(String name) {
        removals().withArrayProperty("nodeSelector").add(name);
        return this;
    }

    /** @param setting goes back to its default. It is named as the CLI's option is, such as liveness or memory-limit */
    public ServiceChange unset(String setting) {
        removals().withArrayProperty("settings").add(setting);
        return this;
    }

    ObjectNode toJson() {
        return json;
    }

    private ObjectNode removals() {
        return json.withObjectProperty("remove");
    }
}
