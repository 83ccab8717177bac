package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import dev.stark.protocol.TerminalSize;
import java.util.List;
import org.jspecify.annotations.Nullable;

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

    /**
     * @param name null only for a {@link ServiceChange}, where it means the pack that the service has
     * @param version null for the highest
     */
    public static Workload ofPack(@Nullable String name, @Nullable String version) {
        Workload workload = new Workload();
        workload.json.put("packName", name).put("packVersion", version);
        return workload;
    }

    /** Needs a node that runs images. */
    public static Workload ofImage(ContainerImage image) {
        Workload workload = new Workload();
        workload.json.setAll(image.toJson());
        return workload;
    }

    /** For a {@link ServiceChange}: it runs what it ran. */
    public static Workload asItIs() {
        return new Workload();
    }

    /** The name of this container, in place of "main". */
    public Workload containerName(String name) {
        json.put("containerName", name);
        return this;
    }

    /** One more container. It needs an image and a name, and cannot have the settings of a pod, such as a node or labels. */
    public Workload container(Workload container) {
        json.withArrayProperty("containers").add(container.json.deepCopy());
        return this;
    }

    /** A container that runs to its end before the next init container, or else the others, start. */
    public Workload initContainer(Workload container) {
        json.withArrayProperty("initContainers").add(container.json.deepCopy());
        return this;
    }

    /**
     * For a container with both an image and a command.
     *
     * @param runtime image (the default); host, to run the command on the node's own programs; or auto, which keeps what an
     *     unchanged workload has, and otherwise takes the image if any node runs images
     */
    public Workload runtime(String runtime) {
        json.put("runtime", runtime);
        return this;
    }

    /** Ids in the image, or without one, of the node. Null leaves one as it is. */
    public Workload runAs(@Nullable Integer user, @Nullable Integer group) {
        json.put("runAsUser", user).put("runAsGroup", group);
        return this;
    }

    /** A group that all the pod's containers are in, and that owns its volumes and secret files. Needs an image. */
    public Workload fsGroup(int group) {
        json.put("fsGroup", group);
        return this;
    }

    /** @param field metadata.name, metadata.uid, spec.nodeName, status.podIP or status.hostIP */
    public Workload fieldVariable(String variable, String field) {
        json.withObjectProperty("fieldEnv").put(variable, field);
        return this;
    }

    public Workload mount(Mount mount) {
        json.withArrayProperty("volumeMounts").add(mount.toJson());
        return this;
    }

    /** Delivered as the secret's own injection says. */
    public Workload secret(String name) {
        json.withArrayProperty("secrets").add(name);
        return this;
    }

    /** One key of a secret, as a variable. */
    public Workload secretVariable(String variable, String secret, String key) {
        return secretVariable(variable, secret, key, false);
    }

    /** @param optional the variable is left out while the secret or the key does not exist */
    public Workload secretVariable(String variable, String secret, String key, boolean optional) {
        json.withArrayProperty("secretEnv")
                .addObject()
                .put("name", variable)
                .put("secret", secret)
                .put("key", key)
                .put("optional", optional);
        return this;
    }

    /** All keys of a secret, as variables that are the prefix and the key as it is spelled. */
    public Workload secretVariables(String secret, String prefix, boolean optional) {
        json.withArrayProperty("secretEnvFrom")
                .addObject()
                .put("secret", secret)
                .put("prefix", prefix)
                .put("optional", optional);
        return this;
    }

    /** One key of a ConfigMap, as a variable. For its keys as files, see {@link SecretDirectory#ofConfigMap}. */
    public Workload configVariable(String variable, String configMap, String key, boolean optional) {
        json.withArrayProperty("secretEnv")
                .addObject()
                .put("name", variable)
                .put("configMap", configMap)
                .put("key", key)
                .put("optional", optional);
        return this;
    }

    /** All keys of a ConfigMap, as variables. One that the container has from elsewhere, or from a later ConfigMap, is left out. */
    public Workload configVariables(String configMap, String prefix, boolean optional) {
        json.withArrayProperty("secretEnvFrom")
                .addObject()
                .put("configMap", configMap)
                .put("prefix", prefix)
                .put("optional", optional);
        return this;
    }

    /** All keys of a secret, as files. */
    public Workload secretFiles(String secret, String mountPath) {
        return secretFiles(new SecretDirectory(secret, mountPath));
    }

    public Workload secretFiles(SecretDirectory directory) {
        json.withArrayProperty("secretMounts").add(directory.toJson());
        return this;
    }

    /** A registry login, to pull the images with. Without an image, it becomes a config.json under $DOCKER_CONFIG. */
    public Workload pullSecret(String name) {
        json.withArrayProperty("pullSecrets").add(name);
        return this;
    }

    /** A variable that is not secret: it is stored in the clear. */
    public Workload variable(String name, String value) {
        json.withObjectProperty("env").put(name, value);
        return this;
    }

    /** Needs {@link #onNode}. */
    public Workload volume(String name, String mountPath) {
        return mount(Mount.ofVolume(name, mountPath));
    }

    /** A writable directory that lasts as long as the pod. */
    public Workload emptyDir(String mountPath) {
        json.withArrayProperty("emptyDirs").add(mountPath);
        return this;
    }

    /** @param policy always, on-failure, on-crash or never */
    public Workload restartPolicy(String policy) {
        json.put("restartPolicy", policy);
        return this;
    }

    /** @param action what a changed secret does to the process: auto, restart, none, or signal:HUP and the like */
    public Workload onChange(String action) {
        json.put("onChange", action);
        return this;
    }

    /** @param signal what asks the process to stop, in place of TERM: INT, QUIT and the like */
    public Workload stopSignal(String signal) {
        json.put("stopSignal", signal);
        return this;
    }

    /** The time between the stop signal and SIGKILL, in place of 30 s. */
    public Workload terminationGracePeriodSeconds(int seconds) {
        json.put("terminationGracePeriodSeconds", seconds);
        return this;
    }

    public Workload startupProbe(HealthProbe probe) {
        json.set("startupProbe", probe.toJson());
        return this;
    }

    public Workload livenessProbe(HealthProbe probe) {
        json.set("livenessProbe", probe.toJson());
        return this;
    }

    public Workload readinessProbe(HealthProbe probe) {
        json.set("readinessProbe", probe.toJson());
        return this;
    }

    /**
     * The first container takes its input from {@link PodsClient#attach}. Not for a service or a pack.
     *
     * @param terminal null for pipes
     */
    public Workload interactive(@Nullable TerminalSize terminal) {
        json.put("stdin", true).set("terminal", terminal == null ? null : Json.objectOf(terminal));
        return this;
    }

    /** 0 is no limit. */
    public Workload limitedTo(long millicores, long megabytes) {
        json.putObject("resourceLimits").put("cpu", millicores).put("memory", megabytes);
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

    /** @param strategy for a service: rolling (the default), or recreate, where all old pods end before a new one is made */
    public Workload strategy(String strategy) {
        json.put("strategy", strategy);
        return this;
    }

    /** For a service: it has no pods, until it is started, scaled, or applied without this. */
    public Workload stopped() {
        json.put("stopped", true);
        return this;
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }

    ObjectNode toJson(String namespace) {
        return toJson().put("namespace", namespace);
    }
}
