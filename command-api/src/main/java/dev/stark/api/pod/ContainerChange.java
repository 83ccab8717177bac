package dev.stark.api.pod;

import static dev.stark.api.pod.ContainerRequests.orEmpty;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.pod.Removals.Setting;
import dev.stark.domain.container.ImageName;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.SecretNames;
import dev.stark.schemas.Wire;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.Port;
import dev.stark.schemas.pod.ProcessSettings;
import dev.stark.schemas.pod.PullPolicy;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.VolumeInjection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of a {@link TemplateChange} that concerns one container, which it edits in place. A variable replaces any of its
 * name, and a mount any at its path. A list keeps its order, so that giving what is already there replaces no pod.
 */
final class ContainerChange {
    private final WorkloadRequest set;
    private final Removals remove;
    private final Set<Setting> unset;
    private final Faults faults;

    ContainerChange(WorkloadRequest set, Removals remove, Set<Setting> unset, Faults faults) {
        this.set = set;
        this.remove = remove;
        this.unset = unset;
        this.faults = faults;
    }

    /** A fault quotes an entry only if it looks like a name, as it may be a mistyped NAME=VALUE. */
    static <T> void removeEach(String field, @Nullable List<T> entries, Predicate<T> removed, Faults faults) {
        List<T> distinct = orEmpty(entries).stream().distinct().toList();
        for (T entry : distinct) {
            if (!removed.test(entry)) {
                String text = entry.toString();
                faults.invalid(
                        "remove." + field,
                        "the service has no "
                                + (text.matches("[A-Za-z0-9_./-]{1,128}") ? Rejections.quote(text) : "such entry"));
            }
        }
    }

    /** Nothing can be removed from the lists that Avro decodes. */
    static void makeEditable(Container container) {
        container.setSecrets(new ArrayList<>(container.getSecrets()));
        container.setMounts(new ArrayList<>(container.getMounts()));
        container.getProcess().setPorts(new ArrayList<>(container.getProcess().getPorts()));
    }

    boolean needsOneContainer() {
        return Stream.of(
                                set.command(),
                                set.env(),
                                set.secrets(),
                                set.secretEnv(),
                                set.secretEnvFrom(),
                                set.secretMounts(),
                                set.volumeMounts(),
                                set.emptyDirs(),
                                set.stopSignal(),
                                set.startupProbe(),
                                set.livenessProbe(),
                                set.readinessProbe(),
                                set.image(),
                                set.runAsUser(),
                                set.runAsGroup(),
                                set.ports(),
                                set.fieldEnv(),
                                remove.env(),
                                remove.mounts(),
                                remove.ports())
                        .anyMatch(Objects::nonNull)
                || hasImageSettings()
                || !ContainerRequests.limitsOf(set).equals(new WorkloadRequest.Amount(0, 0))
                || !unset.stream().allMatch(Setting::isOfThePod);
    }

    void removeSecrets(List<Container> from) {
        removeEach(
                "secrets",
                remove.secrets(),
                name -> !SecretNames.isConfigMap(name) && removeBindings(name, from),
                faults);
        removeEach(
                "configMaps", remove.configMaps(), name -> removeBindings(SecretNames.ofConfigMap(name), from), faults);
    }

    private static boolean removeBindings(String stored, List<Container> from) {
        boolean found = false;
        for (Container container : from) {
            found |= container
                    .getSecrets()
                    .removeIf(binding -> binding.getSecret().equals(stored));
        }
        return found;
    }

    /** @param first holds the pod's pull secrets */
    void applyTo(Container container, Container first) {
        ContainerRequests parser = new ContainerRequests(container.getLifecycle(), faults);
        unset.forEach(setting -> unset(setting, container));
        removeEach("env", remove.env(), name -> removeVariable(name, container), faults);
        removeEach(
                "mounts", remove.mounts(), path -> removeMount(path.replaceFirst("(?<=.)/$", ""), container), faults);
        removeEach(
                "ports",
                remove.ports(),
                number -> container.getProcess().getPorts().removeIf(port -> port.getContainerPort() == number),
                faults);

        Optional.ofNullable(set.command()).ifPresent(container::setCommand);
        changeImage(container);
        changeLifecycle(container.getLifecycle());
        Optional.ofNullable(set.runAsUser()).ifPresent(container.getProcess()::setUser);
        Optional.ofNullable(set.runAsGroup()).ifPresent(container.getProcess()::setGroup);
        orEmpty(set.ports())
                .forEach(port ->
                        putPort(parser.port(port), container.getProcess().getPorts()));
        requireNonNullElse(set.env(), Map.<String, String>of()).forEach((name, value) -> {
            removeVariable(name, container);
            container.getEnv().put(name, value);
        });
        parser.fieldEnv(set).forEach((name, field) -> {
            removeVariable(name, container);
            container.getProcess().getFieldEnv().put(name, field);
        });
        parser.bindings(set).forEach(binding -> putBinding(binding, binding.getPull() ? first : container));
        parser.mounts(set).forEach(mount -> putMount(mount, container));
    }

    private void unset(Setting setting, Container container) {
        ProcessSettings process = container.getProcess();
        Lifecycle lifecycle = container.getLifecycle();
        Optional<Image> image = Optional.ofNullable(process.getImage());
        switch (setting) {
            case IMAGE ->
                image.ifPresent(present -> {
                    container.setCommand(
                            container.getCommand().isEmpty()
                                    ? List.of()
                                    : Stream.concat(container.getCommand().stream(), present.getArgs().stream())
                                            .toList());
                    process.setImage(null);
                    lifecycle.setStopSignal(
                            lifecycle.getStopSignal().isEmpty() ? PodLifecycle.STOP_SIGNAL : lifecycle.getStopSignal());
                });
            case COMMAND -> container.setCommand(List.of());
            case ARGS -> image.ifPresent(present -> present.setArgs(List.of()));
            case WORKDIR -> image.ifPresent(present -> present.setWorkingDir(null));
            case RUN_AS_NON_ROOT -> image.ifPresent(present -> present.setRunAsNonRoot(false));
            case READ_ONLY_ROOT -> image.ifPresent(present -> present.setReadOnlyRoot(false));
            case USER -> {
                process.setUser(null);
                process.setGroup(null);
            }
            case STARTUP -> lifecycle.setStartup(null);
            case LIVENESS -> lifecycle.setLiveness(null);
            case READINESS -> lifecycle.setReadiness(null);
            case STOP_SIGNAL -> lifecycle.setStopSignal(image.isPresent() ? "" : PodLifecycle.STOP_SIGNAL);
            case CPU_LIMIT -> lifecycle.setCpuLimit(0);
            case MEMORY_LIMIT -> lifecycle.setMemoryLimit(0);
            case NODE, FS_GROUP, CPU, MEMORY -> {}
        }
    }

    private boolean hasImageSettings() {
        return set.args() != null
                || set.imagePullPolicy() != null
                || set.workingDir() != null
                || set.runAsNonRoot()
                || set.readOnlyRootFilesystem();
    }

    private void changeImage(Container container) {
        String reference = set.image();
        Image image = container.getProcess().getImage();
        if (image == null && reference != null) {
            PullPolicy usual =
                    ImageName.parse(reference).map(ImageName::defaultPullPolicy).orElse(PullPolicy.ALWAYS);
            image = new Image(reference, usual, List.of(), null, false, false);
            container.getProcess().setImage(image);
            if (container.getLifecycle().getStopSignal().equals(PodLifecycle.STOP_SIGNAL)) {
                container.getLifecycle().setStopSignal("");
            }
        }
        if (image == null) {
            if (hasImageSettings()) {
                faults.required(
                        "image",
                        "is required with args, imagePullPolicy, workingDir, runAsNonRoot or readOnlyRootFilesystem, as the service has none");
            }
            return;
        }
        Optional.ofNullable(reference).ifPresent(image::setReference);
        Optional.ofNullable(set.args()).ifPresent(image::setArgs);
        Optional.ofNullable(set.workingDir()).ifPresent(image::setWorkingDir);
        image.setPullPolicy(EnumNames.parse("imagePullPolicy", set.imagePullPolicy(), image.getPullPolicy(), faults));
        image.setRunAsNonRoot(image.getRunAsNonRoot() || set.runAsNonRoot());
        image.setReadOnlyRoot(image.getReadOnlyRoot() || set.readOnlyRootFilesystem());
    }

    private void changeLifecycle(Lifecycle lifecycle) {
        Optional.ofNullable(ProbeRequest.parse("startupProbe", set.startupProbe(), faults))
                .ifPresent(lifecycle::setStartup);
        Optional.ofNullable(ProbeRequest.parse("livenessProbe", set.livenessProbe(), faults))
                .ifPresent(lifecycle::setLiveness);
        Optional.ofNullable(ProbeRequest.parse("readinessProbe", set.readinessProbe(), faults))
                .ifPresent(lifecycle::setReadiness);
        Optional.ofNullable(set.stopSignal())
                .ifPresent(signal -> lifecycle.setStopSignal(signal.replaceFirst("^SIG", "")));
        WorkloadRequest.Amount limits = ContainerRequests.limitsOf(set);
        lifecycle.setCpuLimit(limits.cpu() == 0 ? lifecycle.getCpuLimit() : limits.cpu());
        lifecycle.setMemoryLimit(limits.memory() == 0 ? lifecycle.getMemoryLimit() : limits.memory());
    }

    private static void putPort(Port port, List<Port> ports) {
        ports.stream()
                .filter(present ->
                        present.getContainerPort() == port.getContainerPort() && present.getUdp() == port.getUdp())
                .findFirst()
                .ifPresentOrElse(
                        present -> {
                            Optional.ofNullable(port.getName()).ifPresent(present::setName);
                            Optional.ofNullable(port.getHostPort()).ifPresent(present::setHostPort);
                        },
                        () -> ports.add(port));
    }

    private static void putBinding(SecretBinding binding, Container container) {
        if (!container.getSecrets().contains(binding)) {
            variableOf(binding).ifPresent(name -> removeVariable(name, container));
            pathOf(binding).ifPresent(path -> removeMount(path, container));
            container.getSecrets().add(binding);
        }
    }

    private static void putMount(VolumeMount mount, Container container) {
        boolean isThere = container.getMounts().stream().anyMatch(present -> {
            VolumeMount unbound = Wire.decode(VolumeMount.class, Wire.encode(present));
            unbound.setOwnVolume(false);
            unbound.setExclusive(false);
            return unbound.equals(mount);
        });
        if (!isThere) {
            removeMount(mount.getMountPath(), container);
            container.getMounts().add(mount);
        }
    }

    private static boolean removeVariable(String name, Container container) {
        boolean plain = container.getEnv().remove(name) != null;
        boolean field = container.getProcess().getFieldEnv().remove(name) != null;
        return container.getSecrets().removeIf(binding -> variableOf(binding).equals(Optional.of(name)))
                || plain
                || field;
    }

    private static boolean removeMount(String path, Container container) {
        boolean directory =
                container.getMounts().removeIf(mount -> mount.getMountPath().equals(path));
        return container.getSecrets().removeIf(binding -> pathOf(binding).equals(Optional.of(path))) || directory;
    }

    /** Present if the binding is of one key as one variable. */
    private static Optional<String> variableOf(SecretBinding binding) {
        Injection injection = binding.getInjection();
        return injection != null && injection.getMode() instanceof EnvInjection env
                ? env.getKeyMapping().values().stream().findFirst()
                : Optional.empty();
    }

    private static Optional<String> pathOf(SecretBinding binding) {
        Injection injection = binding.getInjection();
        return injection != null && injection.getMode() instanceof VolumeInjection files
                ? Optional.of(files.getMountPath())
                : Optional.empty();
    }
}
