package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.client.ContainerImage;
import dev.stark.client.Workload;
import dev.stark.domain.container.ImageName;
import dev.stark.domain.container.ProcessRules;
import dev.stark.domain.input.NameRule;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** One container of a pod. */
final class ContainerManifest {
    private static final String FIELDS = """
            name image imagePullPolicy command args env envFrom volumeMounts volumeDevices ports resources securityContext
            startupProbe livenessProbe readinessProbe lifecycle stdin=false tty=false
            terminationMessagePath=/dev/termination-log terminationMessagePolicy=File
            """;

    private final PodTemplate pod;
    private final Tree container;
    private final Findings findings;

    ContainerManifest(PodTemplate pod, Tree container, Findings findings) {
        this.pod = pod;
        this.container = container;
        this.findings = findings;
    }

    /** Whether it has an image that a node could pull. */
    static boolean hasImage(Tree container) {
        return container.get("image").ifText().flatMap(ImageName::parse).isPresent();
    }

    Workload workload() {
        boolean hasImage = hasImage(container);
        findings.understand(
                container,
                "",
                FIELDS + (hasImage ? " workingDir" : "") + (pod.isSidecar(container) ? " restartPolicy" : ""));
        ContainerVariables variables = new ContainerVariables(pod, container, findings);
        List<String> command = variables.expanded(container.get("command"));
        List<String> args = variables.expanded(container.get("args"));
        Workload workload = hasImage ? inImage(command, args) : onHost(command, args);
        container
                .get("name")
                .ifText()
                .filter(name -> !pod.hasOneContainer() || NameRule.DNS_LABEL.accepts(name))
                .ifPresent(workload::containerName);
        variables.addTo(workload);
        ContainerMounts mounts = new ContainerMounts(pod, variables, hasImage, findings);
        container.get("volumeMounts").items().forEach(mount -> mounts.add(mount, workload));
        new ContainerProbes(container, findings).addTo(workload);
        findings.understand(container.get("lifecycle"), "lifecycle.", "stopSignal");
        container.get("lifecycle.stopSignal").ifText().ifPresent(workload::stopSignal);
        readResources(workload);
        denyPrivileges(hasImage);
        return workload;
    }

    private Workload onHost(List<String> command, List<String> args) {
        boolean named = container.get("image").isPresent();
        if (command.isEmpty() || !pod.hasOneContainer()) {
            throw new Unsupported(
                    named
                            ? "a container's image is not a reference such as nginx:1.27"
                            : pod.hasOneContainer()
                                    ? "its container has no command and no image"
                                    : "it has several containers, so each needs an image");
        }
        if (named) {
            findings.warn("no image is run, as its name is not valid: the command runs with the node's own programs");
        }
        return Workload.ofCommand(Stream.concat(command.stream(), args.stream()).toList());
    }

    private Workload inImage(List<String> command, List<String> args) {
        ContainerImage image = new ContainerImage(container.get("image").text())
                .command(command)
                .args(args);
        container
                .get("imagePullPolicy")
                .ifText()
                .filter(policy -> !policy.isEmpty())
                .ifPresent(policy -> image.pullPolicy(PodTemplate.hyphenated(policy)));
        container
                .get("workingDir")
                .ifText()
                .filter(path -> !path.isEmpty())
                .ifPresent(path -> image.workingDir(path.replaceFirst("^/?", "/")));
        container.get("ports").items().forEach(port -> addPort(port, image));
        if (security("runAsNonRoot").flag()) {
            image.runAsNonRoot();
        }
        if (container.get("securityContext.readOnlyRootFilesystem").flag()) {
            image.readOnlyRootFilesystem();
        }
        Workload workload = Workload.ofImage(image)
                .runAs(
                        id("runAsUser", security("runAsUser"), findings).orElse(null),
                        id("runAsGroup", security("runAsGroup"), findings).orElse(null));
        return workload;
    }

    private void addPort(Tree port, ContainerImage image) {
        findings.understand(port, "ports.", "containerPort name hostPort protocol");
        String protocol = port.get("protocol").ifText().orElse("TCP").toLowerCase(Locale.ROOT);
        if (protocol.matches("tcp|udp")) {
            image.port(
                    port.get("containerPort").number(),
                    protocol,
                    port.get("name").ifText().orElse(null),
                    port.get("hostPort")
                            .ifNumber()
                            .filter(number -> number != 0)
                            .orElse(null));
        } else {
            findings.warn("port " + port.get("containerPort").number() + " is left out, as it is neither TCP nor UDP");
        }
    }

    /** The container's own setting, or else the pod's. */
    private Tree security(String field) {
        Tree own = container.get("securityContext." + field);
        return own.isPresent() ? own : pod.spec().get("securityContext." + field);
    }

    /** OpenShift's ids have ten digits. */
    static Optional<Integer> id(String field, Tree given, Findings findings) {
        if (given.ifText().orElse("").matches("[1-9][0-9]{9,}")
                || given.ifNumber().orElse(0) >= ProcessRules.IDS_IN_AN_IMAGE) {
            findings.warn(
                    field + " has no effect, as the highest id in an image is " + (ProcessRules.IDS_IN_AN_IMAGE - 1));
            return Optional.empty();
        }
        return given.ifNumber();
    }

    private void readResources(Workload workload) {
        Tree resources = container.get("resources");
        findings.understand(resources, "resources.", "requests limits");
        for (String side : List.of("requests", "limits")) {
            findings.understand(resources.get(side), "resources." + side + ".", "cpu memory");
        }
        workload.requesting(
                Quantities.millicores(resources.get("requests.cpu")),
                Quantities.megabytes(resources.get("requests.memory")));
        workload.limitedTo(
                Quantities.millicores(resources.get("limits.cpu")),
                Quantities.megabytes(resources.get("limits.memory")));
    }

    private void denyPrivileges(boolean hasImage) {
        Tree security = container.get("securityContext");
        findings.understand(
                security,
                "securityContext.",
                "privileged capabilities procMount=Default"
                        + (hasImage
                                ? " runAsUser runAsGroup runAsNonRoot readOnlyRootFilesystem allowPrivilegeEscalation=false seccompProfile"
                                : ""));
        if (hasImage) {
            findings.understand(security("seccompProfile"), "securityContext.seccompProfile.", "type=RuntimeDefault");
        }
        findings.understand(security.get("capabilities"), "securityContext.capabilities.", "add");
        if (security.get("privileged").flag()) {
            findings.deny("privileged");
        }
        security.get("capabilities.add")
                .items()
                .forEach(added -> findings.deny("the capability " + Findings.printable(added.text())));
        if (container.get("volumeDevices").hasContent()) {
            findings.deny("volumeDevices");
        }
    }
}
