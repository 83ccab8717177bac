package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An image, and how it is run. What is not set here is as the image says. */
public final class ContainerImage {
    private final ObjectNode json = Json.object();

    /** @param reference such as nginx:1.27 or registry.example:5000/team/app:v2 */
    public ContainerImage(String reference) {
        json.put("image", reference);
    }

    private ContainerImage() {}

    /** For a {@link ServiceChange}: the image that the container has. */
    public static ContainerImage asItIs() {
        return new ContainerImage();
    }

    /** Replaces the image's entry point, and drops its arguments. */
    public ContainerImage command(List<String> command) {
        command.forEach(json.putArray("command")::add);
        return this;
    }

    /** Replaces the image's arguments. */
    public ContainerImage args(List<String> args) {
        args.forEach(json.putArray("args")::add);
        return this;
    }

    /** @param policy always, if-not-present or never. The default is always for the tag "latest", and otherwise if-not-present. */
    public ContainerImage pullPolicy(String policy) {
        json.put("imagePullPolicy", policy);
        return this;
    }

    public ContainerImage workingDir(String directory) {
        json.put("workingDir", directory);
        return this;
    }

    /** The container is not started if it would run as root. */
    public ContainerImage runAsNonRoot() {
        json.put("runAsNonRoot", true);
        return this;
    }

    public ContainerImage readOnlyRootFilesystem() {
        json.put("readOnlyRootFilesystem", true);
        return this;
    }

    /**
     * @param protocol tcp or udp
     * @param name what a selector's port mapping may call it
     * @param hostPort the port of the node to publish it on
     */
    public ContainerImage port(int containerPort, String protocol, @Nullable String name, @Nullable Integer hostPort) {
        json.withArrayProperty("ports")
                .addObject()
                .put("containerPort", containerPort)
                .put("protocol", protocol)
                .put("name", name)
                .put("hostPort", hostPort);
        return this;
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }
}
