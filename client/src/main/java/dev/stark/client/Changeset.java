package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Things as they are to be, whether or not they exist, for {@link StarkClient#apply}. It takes 1000, and 7 MiB as JSON. */
public final class Changeset {
    private final ObjectNode json = Json.object();

    /** Labels that it has already stay. */
    public Changeset namespace(String name, Map<String, String> labels) {
        json.withArrayProperty("namespaces").addObject().put("name", name).putPOJO("labels", labels);
        return this;
    }

    /** It gets these keys and no others. */
    public Changeset secret(String namespace, String name, String type, SecretChange content) {
        return add("secrets", content.toJson().put("namespace", namespace).put("type", type), name);
    }

    /** It gets these keys and no others. */
    public Changeset configMap(String namespace, String name, SecretChange content) {
        return add("configMaps", content.toJson().put("namespace", namespace), name);
    }

    public Changeset externalService(String namespace, String name, ExternalAddress address) {
        return add("externalServices", address.toJson().put("namespace", namespace), name);
    }

    /** @param replicas null keeps the number that it has; 0 means one pod on each matching node */
    public Changeset service(String namespace, String name, @Nullable Integer replicas, Workload workload) {
        return add("services", workload.toJson(namespace).put("replicas", replicas), name);
    }

    /** A pod of this name that is meant to run is replaced if it differs. One that has finished runs again. */
    public Changeset pod(String namespace, String name, Workload workload) {
        return add("pods", workload.toJson(namespace), name);
    }

    /** A {@link #pod} that does not run again once it has finished, unless it differs. Its record is kept until it is removed. */
    public Changeset job(String namespace, String name, Workload workload) {
        return add("jobs", workload.toJson(namespace), name);
    }

    /**
     * A volume of the namespace. A new one goes to an online node that suits the workloads here that mount it. They need no
     * {@link Workload#onNode}: they run where it is.
     */
    public Changeset volume(String namespace, String name, boolean exclusive) {
        return add("volumes", Json.object().put("namespace", namespace).put("exclusive", exclusive), name);
    }

    ObjectNode toJson() {
        return json;
    }

    private Changeset add(String list, ObjectNode item, String name) {
        json.withArrayProperty(list).add(item.put("name", name));
        return this;
    }
}
